using MrlFast.Cohorts.Values;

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
    int Origin,
    ColumnRoles.Candidate[] Covariates
)
{
    /// <summary>Room beyond the limit on covariates for columns that turn out to be identifiers or unnamed.</summary>
    private const int SpareColumns = 10;

    /// <summary>The most column names that an error lists.</summary>
    private const int MostNamesListed = 30;

    /// <summary>The columns that are no candidates.</summary>
    public int[] FollowUp =>
        [.. new[] { Time, Event, Treatment, Entry, Weights, Id, Cluster }.Where(column => column >= 0).Distinct()];

    /// <summary>From the names alone. The default covariates still have any identifiers among them.</summary>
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
        int origin = FindOrigin(table, options.Origin);
        int[] origins = origin < 0 ? [] : [origin];

        int[] factors = FindAll(table, options.Factors, "--factors");
        int[] modifiers = FindAll(table, options.Modifiers ?? [], "--modifiers");
        int[] named = [.. FindAll(table, options.Covariates ?? [], "--covariates").Union(modifiers)];
        int[] excluded = FindExcluded(table, options.Exclude, named);
        RequireOnePartEach(table, [.. followUp, .. named.Union(origins)]);

        int[] others =
        [
            .. Enumerable.Range(0, table.Columns.Count).Except([.. followUp, .. excluded, .. origins.Except(named)]),
        ];
        int[] covariates = options.Covariates is null ? others : named;
        RequireAtMost(covariates.Length, Limits.Covariates + SpareColumns, "covariates", "--covariates");
        RequireFactorsAmong(table, factors, covariates);

        Candidate CandidateOf(int column) =>
            new(
                column,
                IsModifier: options.Modifiers is null || modifiers.Contains(column),
                IsFactor: factors.Contains(column)
            )
            {
                Named = named.Contains(column) || factors.Contains(column),
                IsDefault = !named.Contains(column),
            };
        var onlyOrigins = origins
            .Except(covariates)
            .Select(column => new Candidate(column, IsModifier: false, IsFactor: false) { IsOnlyOrigin = true });
        return new(
            time,
            status,
            treatment,
            entry,
            weights,
            id,
            cluster,
            origin,
            [.. covariates.Select(CandidateOf), .. onlyOrigins]
        );
    }

    /// <summary>For the candidates that are left when the identifiers have gone.</summary>
    public void RequireWithinLimits(Table table, FitOptions options)
    {
        RequireUniqueNames(table, Array.ConvertAll(Covariates, candidate => candidate.Column));
        RequireAtMost(
            Covariates.Count(candidate => !candidate.IsOnlyOrigin),
            Limits.Covariates,
            "covariates",
            "--covariates"
        );
        RequireAtMost(
            Covariates.Count(candidate => candidate.IsModifier),
            Limits.Modifiers,
            "modifiers",
            "--modifiers"
        );
        RequireSampleFits(options.NuisanceSample, Covariates.Length);
    }

    /// <summary>
    /// The column with this name, or failing that the one that differs only in letter case, or invisibly.
    /// </summary>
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
        var exact = Matches(table, column => column == name.Trim());
        if (exact.Count > 0)
        {
            return exact;
        }

        string wanted = LabelText.Canonical(name);
        var alike = Matches(table, column => LabelText.Canonical(column) == wanted);
        return alike.Count > 0
            ? alike
            : Matches(table, column => LabelText.Canonical(column).Equals(wanted, StringComparison.OrdinalIgnoreCase));
    }

    private static List<int> Matches(Table table, Func<string, bool> isWanted) =>
        [.. Enumerable.Range(0, table.Columns.Count).Where(column => isWanted(table.Columns[column]))];

    private static int FindOptional(Table table, string? name, string option) =>
        name is null ? -1 : Find(table, name, $"Name the right column with {option}.");

    private static int[] FindAll(Table table, IEnumerable<string> names, string option) =>
        [.. names.Select(name => Find(table, name, $"Correct {option}.")).Distinct()];

    /// <summary>It is −1 also for one date that is time zero for all.</summary>
    private static int FindOrigin(Table table, string? name) =>
        name is not null && BestMatches(table, name).Count == 0 && WrittenDate.Parse(name) is not null
            ? -1
            : FindOptional(table, name, "--origin");

    private static int[] FindExcluded(Table table, IEnumerable<string> names, int[] named)
    {
        int[] excluded = FindAll(table, names, "--exclude");
        Limits.Require(
            !excluded.Intersect(named).Any(),
            $"--exclude names {CellText.List(excluded.Intersect(named).Select(column => table.Columns[column]))}, "
                + "and so "
                + "does --covariates or --modifiers. Take it out of one of them."
        );
        return excluded;
    }

    private static void RequireOnePartEach(Table table, int[] columns)
    {
        foreach (var (column, parts) in columns.CountBy(column => column))
        {
            Limits.Require(
                parts == 1,
                $"Column {CellText.Quote(table.Columns[column])} is given two parts. "
                    + "Time, event, treatment, entry, origin, weights, id, cluster and covariates must be different "
                    + "columns."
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

    /// <summary>A column that becomes a covariate unless the scan finds it constant, or an identifier.</summary>
    public sealed record Candidate(int Column, bool IsModifier, bool IsFactor)
    {
        /// <summary>Whether any option names it, so that it is no identifier.</summary>
        public bool Named { get; init; }

        /// <summary>Whether nobody chose it as a covariate, so that it may be the outcome by oversight.</summary>
        public bool IsDefault { get; init; }

        /// <summary>The origin is checked and sampled with the covariates, even where it is not to be one.</summary>
        public bool IsOnlyOrigin { get; init; }

        /// <summary>As <see cref="Covariate.MissingOf"/>.</summary>
        public string? MissingOf { get; init; }

        /// <summary>Its levels in an earlier fit of the same cohort.</summary>
        public IReadOnlyList<string>? KnownLevels { get; init; }
    }
}
