namespace MrlFast.Cohorts;

/// <summary>Which column of the table plays which part. An absent optional column is −1.</summary>
internal sealed record ColumnRoles(
    int Time,
    int Event,
    int Treatment,
    int Entry,
    int Weights,
    int Id,
    int Cluster,
    ColumnRoles.Candidate[] Covariates,
    string[] Notices
)
{
    /// <summary>Room beyond the limit on covariates for columns that turn out to be identifiers or unnamed.</summary>
    private const int SpareColumns = 10;

    /// <summary>The most column names that an error lists.</summary>
    private const int MostNamesListed = 30;

    public static ColumnRoles Resolve(Table table, FitOptions options)
    {
        int time = FindOptional(table, options.Time, "--time");
        int status = FindOptional(table, options.Event, "--event");
        int treatment = FindOptional(table, options.Treatment, "--treatment");
        int entry = FindOptional(table, options.Entry, "--entry");
        int weights = FindOptional(table, options.Weights, "--weights");
        int id = FindOptional(table, options.Id, "--id");
        int cluster = FindOptional(table, options.Cluster, "--cluster");
        int[] parts = [time, status, treatment, entry, weights, id, cluster == id ? -1 : cluster];
        int[] followUp = Array.FindAll(parts, column => column >= 0);

        int[] factors = FindAll(table, options.Factors, "--factors");
        int[] modifiers = FindAll(table, options.Modifiers ?? [], "--modifiers");
        int[] named = [.. FindAll(table, options.Covariates ?? [], "--covariates").Union(modifiers)];
        RequireOnePartEach(table, [.. followUp, .. named]);

        var notices = new List<string>();
        int[] requested = [.. named, .. factors];
        int[] covariates = options.Covariates is null ? DefaultCovariates(table, followUp, requested, notices) : named;
        RequireFactorsAmong(table, factors, covariates);
        RequireUniqueNames(table, covariates);

        var candidates = Array.ConvertAll(covariates, column => new Candidate(
            column,
            IsModifier: options.Modifiers is null || modifiers.Contains(column),
            IsFactor: factors.Contains(column),
            Named: requested.Contains(column)
        ));
        RequireAtMost(candidates.Length, Limits.Covariates, "covariates", "--covariates");
        RequireAtMost(
            candidates.Count(candidate => candidate.IsModifier),
            Limits.Modifiers,
            "modifiers",
            "--modifiers"
        );
        RequireSampleFits(options.NuisanceSample, candidates.Length);
        return new(time, status, treatment, entry, weights, id, cluster, candidates, [.. notices]);
    }

    /// <summary>The column with this name, or failing that the one that differs only in letter case.</summary>
    /// <param name="table">The source.</param>
    /// <param name="name">The column's name.</param>
    /// <param name="fix">The advice that ends the error if there is no such column.</param>
    public static int Find(Table table, string name, string fix)
    {
        var matches = BestMatches(table, name);

        if (matches.Count == 0)
        {
            string names = CellText.List(table.Columns, MostNamesListed);
            throw new InputException(
                $"The header has no column {CellText.Quote(name)}. Its columns are {names}. {fix}"
            );
        }

        Limits.Require(
            matches.Count == 1,
            $"The header has {matches.Count} columns called {CellText.Quote(name)}. Rename or remove all but one."
        );
        return matches[0];
    }

    /// <summary>The column that <see cref="Find"/> gives, or −1 where it would refuse.</summary>
    public static int FindOnly(Table table, string name) => BestMatches(table, name) is [int only] ? only : -1;

    private static List<int> BestMatches(Table table, string name)
    {
        var exact = Matches(table, name.Trim(), StringComparison.Ordinal);
        return exact.Count > 0 ? exact : Matches(table, name.Trim(), StringComparison.OrdinalIgnoreCase);
    }

    private static List<int> Matches(Table table, string name, StringComparison comparison) =>
        [.. Enumerable.Range(0, table.Columns.Count).Where(column => table.Columns[column].Equals(name, comparison))];

    private static int FindOptional(Table table, string? name, string option) =>
        name is null ? -1 : Find(table, name, $"Name the right column with {option}.");

    private static int[] FindAll(Table table, IEnumerable<string> names, string option) =>
        [.. names.Select(name => Find(table, name, $"Correct {option}.")).Distinct()];

    /// <summary>
    /// Every column without another part, except the identifiers and unnamed ones that are not requested.
    /// </summary>
    private static int[] DefaultCovariates(Table table, int[] followUp, int[] requested, List<string> notices)
    {
        int[] others = [.. Enumerable.Range(0, table.Columns.Count).Except(followUp)];
        RequireAtMost(others.Length, Limits.Covariates + SpareColumns, "covariates", "--covariates");
        int[] unused = IdentifierSearch.UnusedColumns(table, [.. others.Except(requested)], notices);
        return [.. others.Except(unused)];
    }

    private static void RequireOnePartEach(Table table, int[] columns)
    {
        foreach (var (column, parts) in columns.CountBy(column => column))
        {
            Limits.Require(
                parts == 1,
                $"Column {CellText.Quote(table.Columns[column])} is given two parts. "
                    + "Time, event, treatment, entry, weights, id, cluster and covariates must be different columns."
            );
        }
    }

    private static void RequireFactorsAmong(Table table, int[] factors, int[] covariates)
    {
        foreach (int factor in factors)
        {
            Limits.Require(
                covariates.Contains(factor),
                $"--factors names {CellText.Quote(table.Columns[factor])}, which is not a covariate. "
                    + "Add it to --covariates, or take it out of --factors."
            );
        }
    }

    /// <summary>A name must find its column again in the data for predictions.</summary>
    private static void RequireUniqueNames(Table table, int[] covariates)
    {
        foreach (int column in covariates)
        {
            _ = Find(table, table.Columns[column], fix: "");
        }
    }

    private static void RequireAtMost(int count, int limit, string what, string option) =>
        Limits.Require(
            count <= limit,
            $"The fit would need {count} {what}, and the limit is {Math.Min(limit, Limits.Covariates)}. "
                + $"Choose fewer with {option}."
        );

    private static void RequireSampleFits(int sampleSize, int covariates)
    {
        // The sample of events, that of the others, and the uniform one.
        const long Samples = 3;
        const double GigabytesPerValue = 8e-9;
        long values = Samples * sampleSize * (SubjectBlock.FirstCovariate + covariates + 1);
        double needed = GigabytesPerValue * values;
        double limit = GigabytesPerValue * Limits.SampleValues;
        Limits.Require(
            values <= Limits.SampleValues,
            Invariant($"A training sample of {sampleSize:N0} subjects with {covariates} covariates would need ")
                + Invariant($"{needed:F1} GB, and the limit is {limit:F1} GB. Lower --nuisance-sample.")
        );
    }

    /// <summary>
    /// A column that becomes a covariate unless the scan finds it constant, or an identifier that was not
    /// <paramref name="Named"/>.
    /// </summary>
    public sealed record Candidate(int Column, bool IsModifier, bool IsFactor, bool Named);
}
