using System.Text.RegularExpressions;
using MrlFast.Cohorts.Values;
using static MrlFast.CellText;

namespace MrlFast.Cohorts.Guards;

/// <summary>
/// Finds, from their names and first values, the columns that only label rows or subjects, so that they do not become
/// covariates by default. <see cref="SerialNumbers"/> finds those whose names say nothing.
/// </summary>
/// <param name="table">The source.</param>
/// <param name="options">May say already which rows belong together.</param>
/// <param name="notices">Gains a line for each column that is left out, unless it has neither name nor values.</param>
/// <param name="warnings">Gains a line for each that repeats, if nothing allows for that.</param>
internal sealed partial class IdentifierSearch(
    Table table,
    FitOptions options,
    List<string> notices,
    List<string> warnings
)
{
    /// <summary>Repeats are looked for in this many rows, which bounds the time and the memory.</summary>
    private const int RowsSearched = 100_000;

    /// <summary>With fewer different values, a column names groups whatever it is called.</summary>
    private const int FewestSubjects = 10;

    /// <summary>With more rows to a value, a column such as "ward_id" may name groups and not subjects.</summary>
    private const int MostRowsOfSubject = 5;

    /// <summary>The share of a row index's steps that go up. It starts again in each part of a table.</summary>
    private const double LeastRisingShare = 0.9;

    public static string Notice(string name) =>
        $"Column {Quote(name)} looks like an identifier, and is left out. Name it in --id if a subject has several "
        + "rows, or in --covariates to use it.";

    /// <summary>Null if the options allow for rows that belong together.</summary>
    public static string? RepeatWarning(string name, FitOptions options) =>
        options.Id is null && options.Cluster is null
            ? $"The identifier {Quote(name)} repeats, but each row is taken as a subject of its own, so counts and "
                + "intervals may be wrong. Name it in --id, or in --cluster if it stands for groups of subjects."
            : null;

    /// <summary>Whether whole numbers under a name such as "hospital_id" stand for more than a few groups.</summary>
    public static bool IsGroupCode(string name, ColumnPreview preview) =>
        preview.Distinct.Count >= FewestSubjects && KeyName().IsMatch(name) && HasNoFractions(preview);

    public bool LeavesOut(int column, ColumnPreview preview)
    {
        string name = table.Columns[column];
        if (name.Length == 0)
        {
            notices.AddRange(preview.Values.Count > 0 ? [$"Column {column + 1} has no name, and is left out."] : []);
            return true;
        }

        if (IndexName().IsMatch(name) || (CounterName().IsMatch(name) && Rises(preview)))
        {
            notices.Add(
                $"Column {Quote(name)} looks like an index of the rows, and is left out. Name it in --id if it tells "
                    + "subjects apart, or in --covariates to use it."
            );
            return true;
        }

        if (!IsIdentifier(name, preview))
        {
            return false;
        }

        notices.Add(Notice(name));
        if (RepeatWarning(name, options) is { } warning && Repeats(column))
        {
            warnings.Add(warning);
        }

        return true;
    }

    private static bool HasNoFractions(ColumnPreview preview) =>
        preview.Distinct.All(value => !value.IsNumber || double.IsInteger(value.Number));

    private static bool Rises(ColumnPreview preview)
    {
        var values = preview.Values;
        int rising = Enumerable
            .Range(1, Math.Max(0, values.Count - 1))
            .Count(k => values[k].Number > values[k - 1].Number);
        return values.Count >= Limits.MinSubjects
            && HasNoFractions(preview)
            && rising >= LeastRisingShare * values.Count;
    }

    private static bool IsIdentifier(string name, ColumnPreview preview)
    {
        var (filled, distinct) = (preview.Values.Count, preview.Distinct.Count);
        if (filled < Limits.MinSubjects || distinct < FewestSubjects || !HasNoFractions(preview))
        {
            return false;
        }

        bool isOfSubjects =
            distinct > Limits.Levels || (distinct >= Limits.MinSubjects && MostRowsOfSubject * distinct >= filled);
        if (SubjectName().IsMatch(name) || (KeyName().IsMatch(name) && isOfSubjects))
        {
            return true;
        }

        return distinct == filled && (RowName().IsMatch(name) || HoldsLabels(preview));
    }

    /// <summary>Words, or digits that a format with types stores as text of one width.</summary>
    private static bool HoldsLabels(ColumnPreview preview)
    {
        // Misread numbers must stay in, so that the scan reports them as a fault.
        static bool IsWord(ColumnPreview.Value value) => !value.IsNumber && !Measurement().IsMatch(value.Code!);
        var widths = preview.Distinct.Select(value => (value.Code ?? Format(value.Number)).Length).Distinct();
        bool areLabels = preview.Distinct.All(IsWord) || (preview.HasNumbersAsText && widths.Count() == 1);
        return areLabels && !preview.HasDates && !preview.HasDurations;
    }

    /// <summary>What pandas and Dask call an index that has no name.</summary>
    [GeneratedRegex(
        @"^(Unnamed: ?[0-9]+([._][0-9a-z_]+)*|Unnamed\.\.[0-9.]+|__index_level_[0-9]+__|__null_dask_index__)$"
    )]
    private static partial Regex IndexName();

    /// <summary>What pandas, R, Spark and SAS call an index, and what a covariate may be called too.</summary>
    [GeneratedRegex(
        @"^(index|df_index|level_[0-9]|x(\.?[0-9])?|v1|var1|\.\.\.[0-9]|_c0|_n_?|obs)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex CounterName();

    [GeneratedRegex("^(row_?(names?|num(ber)?)?|index|level_0|key)$", RegexOptions.IgnoreCase)]
    private static partial Regex RowName();

    /// <summary>A usual name for the identifier of a person.</summary>
    [GeneratedRegex(
        @"^([pe]?id|usubjid|lopnr|pnr|mrn|seqn|patient|subject"
            + @"|(pat(ient)?|pt|subj(ect)?|person|participant|individual|member|enrol|case)"
            + "[_. -]?(id|no|nr|num(ber)?|key))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex SubjectName();

    /// <summary>A name such as "ward_no", "wardId" or "id_ward".</summary>
    [GeneratedRegex("[_. -](?i:id|no|nr)$|[a-z](Id|ID)$|^(?i:id)[_. -]")]
    private static partial Regex KeyName();

    /// <summary>A number that was not read as one, such as "1,5" or "12 kg".</summary>
    [GeneratedRegex(@"^[-+\u2212$€£]?\d+([.,'\s]\d+)+\s*\S{0,6}$|^\d+\s+\S{1,6}$")]
    private static partial Regex Measurement();

    private bool Repeats(int column)
    {
        var seen = new HashSet<double>();
        int rows = 0;
        foreach (var block in table.Read([column]))
        {
            var cells = block.Columns[0];
            for (int row = 0; row < block.Count; row++)
            {
                if (++rows > RowsSearched)
                {
                    return false;
                }

                double key = cells.IsMissing(row) ? double.NaN : RowKey.Of(cells, row);
                if (!double.IsNaN(key) && !seen.Add(key))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
