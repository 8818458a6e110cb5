using static MrlFast.CellText;

namespace MrlFast.Cohorts.Values;

/// <summary>
/// How a cohort's cells became numbers and levels, beyond what a table's reader does. A model keeps it, so that
/// predictions and reports read their data alike.
/// </summary>
/// <param name="Rules">For the columns that need one.</param>
/// <param name="Dates">How dates are written.</param>
/// <param name="Origin">The column of time zero.</param>
/// <param name="OriginDate">Or the one date that is time zero for all, in seconds since 1970.</param>
/// <param name="DaysInUnit">The unit of the times, if it is known.</param>
/// <param name="KeepsMissing">Whether rows that lack a covariate are kept.</param>
internal sealed record ValueReading(
    ColumnRule[] Rules,
    DateStyle Dates,
    string? Origin,
    double? OriginDate,
    double? DaysInUnit,
    bool KeepsMissing
)
{
    /// <summary>Takes every cell as it comes.</summary>
    public static ValueReading Plain { get; } = new([], DateStyle.Unknown, null, null, null, KeepsMissing: false);

    public ColumnRule RuleFor(string column) =>
        Array.Find(Rules, rule => rule.Column.Equals(column, StringComparison.Ordinal)) ?? new(column, []);

    public bool CountsFromOrigin() => Origin is not null || OriginDate is not null;

    /// <summary>
    /// The same with more codes for a missing value, as --na gives them, in the columns with these names.
    /// </summary>
    public ValueReading WithCodes(Table table, IReadOnlyList<string>? items, IEnumerable<string> columns)
    {
        var codes = new MissingCodes(table, items);
        ColumnRule Widened(ColumnRule rule) =>
            rule with
            {
                MissingCodes = [.. rule.MissingCodes, .. codes.For(ColumnRoles.FindOnly(table, rule.Column))],
            };
        return this with { Rules = [.. columns.Distinct().Select(RuleFor).Select(Widened)] };
    }

    /// <summary>
    /// A covariate's cells, with dates as calendar years and durations as numbers. A cell that is neither, where it
    /// should be, becomes text.
    /// </summary>
    public Cells Values(ColumnRule rule, Cells cells, int count)
    {
        cells = rule.WithoutCodes(cells, count);
        return rule.Kind switch
        {
            ValueKind.Date => Years(rule, cells, count),
            ValueKind.Duration => Lengths(cells, count, rule.DaysInUnit),
            _ => cells,
        };
    }

    /// <summary>The cells with each duration as a number of units. Numbers are in that unit already.</summary>
    public static Cells Lengths(Cells cells, int count, double daysInUnit)
    {
        var (numbers, texts) = cells.ToArrays(count);
        for (int row = 0; row < count; row++)
        {
            if (cells.Text(row) is { } text)
            {
                numbers[row] = Duration.Parse(text)?.In(daysInUnit) ?? double.NaN;
            }

            texts[row] = double.IsNaN(numbers[row]) ? texts[row] : null;
        }

        return new(numbers, texts);
    }

    /// <summary>The error for a cell that is not what its column's <see cref="ColumnRule.Kind"/> needs.</summary>
    public InputException Unreadable(string column, ValueKind kind, string cell, string place)
    {
        var date = WrittenDate.Of(double.NaN, cell);
        string asMissing = $"name it in --na if it means unknown";
        string fault =
            kind == ValueKind.Duration ? $"is no duration. Correct it, {asMissing}, or name the column in --factors."
            : date is null ? $"is no date. Correct it, or {asMissing}. Counts of days need --date-format."
            : !double.IsNaN(date.Value.Seconds(Dates.Order)) ? $"is no usable date. Correct it, or {asMissing}."
            : Dates.Order is not { } order ? "is a date that needs its order named with --date-format."
            : $"is no date with the {DeclaredOption.Spell(order)} first. "
                + "Write all dates one way, or correct --date-format.";
        return new($"Column {Quote(column)} has {Quote(cell)} on {place}, which {fault}");
    }

    private Cells Years(ColumnRule rule, Cells cells, int count)
    {
        double[] missingDates = rule.MissingDates(Dates);
        var (years, texts) = (new double[count], new string?[count]);
        for (int row = 0; row < count; row++)
        {
            double seconds = Dates.Seconds(cells.Numbers[row], cells.Text(row));
            bool isMissing = cells.IsMissing(row) || missingDates.Contains(seconds) && !double.IsNaN(seconds);
            bool isUsable = !isMissing && DateStyle.IsUsable(seconds);
            years[row] = isUsable ? DateStyle.Year(seconds) : double.NaN;
            texts[row] = isUsable || isMissing ? null : Label(cells, row);
        }

        return new(years, texts);
    }
}
