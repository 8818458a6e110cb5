using System.Text.RegularExpressions;

namespace MrlFast.Cohorts;

/// <summary>Which column of the table plays which part. An absent optional column is −1.</summary>
internal sealed partial record ColumnRoles(
    int Time,
    int Event,
    int Treatment,
    int Entry,
    int Weights,
    ColumnRoles.Candidate[] Covariates,
    string[] Notices
)
{
    /// <summary>Identifiers are judged on this many rows, however the source cuts its blocks.</summary>
    private const int PreviewRows = 1000;

    public static ColumnRoles Resolve(Table table, FitOptions options)
    {
        int Optional(string? name, string option) =>
            name is null ? -1 : Find(table, name, $"Name the right column with {option}.");
        int[] All(IEnumerable<string> names, string option) =>
            [.. names.Select(name => Find(table, name, $"Correct {option}.")).Distinct()];
        int[] roles =
        [
            Optional(options.Time, "--time"),
            Optional(options.Event, "--event"),
            Optional(options.Treatment, "--treatment"),
            Optional(options.Entry, "--entry"),
            Optional(options.Weights, "--weights"),
        ];
        int[] factors = All(options.Factors, "--factors"),
            modifiers = All(options.Modifiers ?? [], "--modifiers");
        int[] named = [.. All(options.Covariates ?? [], "--covariates").Union(modifiers)];
        foreach (
            var twice in roles
                .Where(column => column >= 0)
                .Concat(named)
                .CountBy(column => column)
                .Where(pair => pair.Value > 1)
        )
        {
            throw new InputException(
                $"Column {CellText.Quote(table.Columns[twice.Key])} is given two parts. "
                    + "Time, event, treatment, entry, weights and covariates must be different columns."
            );
        }

        var notices = new List<string>();
        int[] covariates = named;
        if (options.Covariates is null)
        {
            int[] others = [.. Enumerable.Range(0, table.Columns.Count).Except(roles)];
            RequireAtMost(others.Length, Limits.Covariates + 10, "covariates", "--covariates");
            int[] unused = Unused(table, [.. others.Except(named).Except(factors)], notices);
            covariates = [.. others.Except(unused)];
        }

        foreach (int column in factors.Except(covariates))
        {
            throw new InputException(
                $"--factors names {CellText.Quote(table.Columns[column])}, which is not a covariate. "
                    + "Add it to --covariates, or take it out of --factors."
            );
        }

        // A name must find its column again in the data for predictions.
        Array.ForEach(covariates, column => Find(table, table.Columns[column], ""));
        RequireAtMost(covariates.Length, Limits.Covariates, "covariates", "--covariates");
        RequireAtMost(
            options.Modifiers is null ? covariates.Length : modifiers.Length,
            Limits.Modifiers,
            "modifiers",
            "--modifiers"
        );
        long values = 3L * options.NuisanceSample * (covariates.Length + 6);
        Limits.Require(
            values <= Limits.SampleValues,
            Invariant(
                $"A training sample of {options.NuisanceSample:N0} subjects with {covariates.Length} covariates would need {8e-9 * values:F1} GB, and the limit is {8e-9 * Limits.SampleValues:F1} GB. Lower --nuisance-sample."
            )
        );
        return new(
            roles[0],
            roles[1],
            roles[2],
            roles[3],
            roles[4],
            Array.ConvertAll(covariates, c => new Candidate(
                c,
                options.Modifiers is null || modifiers.Contains(c),
                factors.Contains(c),
                options.Covariates is not null || named.Contains(c) || factors.Contains(c)
            )),
            [.. notices]
        );
    }

    /// <summary>The column with this name, or failing that the one that differs only in letter case.</summary>
    public static int Find(Table table, string name, string fix)
    {
        foreach (
            var comparison in (ReadOnlySpan<StringComparison>)
                [StringComparison.Ordinal, StringComparison.OrdinalIgnoreCase]
        )
        {
            int[] matches =
            [
                .. Enumerable
                    .Range(0, table.Columns.Count)
                    .Where(column => table.Columns[column].Equals(name.Trim(), comparison)),
            ];
            Limits.Require(
                matches.Length < 2,
                $"The header has {matches.Length} columns called {CellText.Quote(name)}. Rename or remove all but one."
            );
            if (matches.Length == 1)
            {
                return matches[0];
            }
        }

        throw new InputException(
            $"The header has no column {CellText.Quote(name)}. Its columns are {CellText.List(table.Columns, 30)}. "
                + $"{fix}"
        );
    }

    public static string IdentifierNotice(string name) =>
        $"Column {CellText.Quote(name)} looks like an identifier, and is left out. Name it in --covariates to use it.";

    private static void RequireAtMost(int count, int limit, string what, string option) =>
        Limits.Require(
            count <= limit,
            $"The fit would need {count} {what}, and the limit is {Math.Min(limit, Limits.Covariates)}. "
                + $"Choose fewer with {option}."
        );

    /// <summary>
    /// Unnamed columns, and identifiers: all different, and either text, or whole numbers under a name such as "id".
    /// </summary>
    private static int[] Unused(Table table, int[] columns, List<string> notices)
    {
        var seen = Array.ConvertAll(columns, _ => new HashSet<string>());
        int[] filled = new int[columns.Length],
            texts = new int[columns.Length],
            fractions = new int[columns.Length];
        int rows = 0;
        foreach (var block in table.Read(columns))
        {
            int count = Math.Min(block.Count, PreviewRows - rows);
            for (int c = 0; c < columns.Length; c++)
            {
                var cells = block.Columns[c];
                for (int row = 0; row < count && fractions[c] == 0; row++)
                {
                    if (!cells.IsMissing(row))
                    {
                        filled[c]++;
                        seen[c].Add(CellText.Label(cells, row));
                        texts[c] += cells.Text(row) is null ? 0 : 1;
                        fractions[c] += cells.Text(row) is null && !double.IsInteger(cells.Numbers[row]) ? 1 : 0;
                    }
                }
            }

            if ((rows += count) == PreviewRows)
            {
                break;
            }
        }

        var unused = new List<int>();
        for (int c = 0; c < columns.Length; c++)
        {
            string name = table.Columns[columns[c]];
            bool distinct = fractions[c] == 0 && filled[c] >= Limits.MinSubjects && seen[c].Count == filled[c];

            // Numbers that were not read as such, like "1,5" or "12 kg", are a fault to report and no identifier.
            bool words = texts[c] == filled[c] && !seen[c].Any(text => Measurement().IsMatch(text));
            if (name.Length == 0 || (distinct && (words || IdentifierName().IsMatch(name))))
            {
                unused.Add(columns[c]);
                notices.AddRange(
                    name.Length > 0 ? [IdentifierNotice(name)]
                    : filled[c] > 0 ? [$"Column {columns[c] + 1} has no name, and is left out."]
                    : []
                );
            }
        }

        return [.. unused];
    }

    [GeneratedRegex(
        @"^(?i:p?id|pat(ient)?_?id|subj(ect)?_?id|usubjid|patient|subject|lopnr|mrn|row_?(names?|num(ber)?)?|index|key)$|[_. -](?i:id|no|nr)$|[a-z](Id|ID)$|^(?i:id)[_. -]"
    )]
    private static partial Regex IdentifierName();

    [GeneratedRegex(@"^[-+\u2212$€£]?\d+([.,'\s]\d+)+\s*\S{0,6}$|^\d+\s+\S{1,6}$")]
    private static partial Regex Measurement();

    /// <summary>
    /// A column that becomes a covariate unless the scan finds it constant, or an identifier that was not
    /// <paramref name="Named"/>.
    /// </summary>
    public sealed record Candidate(int Column, bool IsModifier, bool IsFactor, bool Named);
}
