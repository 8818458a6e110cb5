using MrlFast.Numerics;
using static MrlFast.CellText;

namespace MrlFast.Cohorts.Values;

/// <summary>What the columns of exits, entries and origins hold, and the unit that follows from it.</summary>
/// <param name="Kind">Null if the times are plain numbers, or differences of such.</param>
/// <param name="DaysInUnit">Null if the unit is not known.</param>
/// <param name="Notice">What the user should know of it.</param>
internal sealed record TimeSettlement(ValueKind? Kind, double? DaysInUnit, string? Notice)
{
    /// <param name="table">Gives the columns' names.</param>
    /// <param name="roles">Their parts.</param>
    /// <param name="previews">Their first values.</param>
    /// <param name="options">May name an origin, a unit and a style of dates.</param>
    public static TimeSettlement Of(
        Table table,
        ColumnRoles roles,
        Dictionary<int, ColumnPreview> previews,
        FitOptions options
    )
    {
        int[] columns = roles.Entry < 0 ? [roles.Time] : [roles.Time, roles.Entry];
        string time = Quote(table.Columns[roles.Time]);
        double? named = options.Unit?.Days();
        if (options.Origin is not null)
        {
            return FromOrigin(time, previews[roles.Time], previews.GetValueOrDefault(roles.Origin), options);
        }

        foreach (int column in columns.Where(column => previews[column].HasDates))
        {
            throw NeedsOrigin(table, roles, column, previews[column]);
        }

        foreach (int column in columns.Where(column => previews[column].HasDurations))
        {
            double unit = named ?? previews[column].DaysInUnit;
            string notice =
                $"Column {Quote(table.Columns[column])} holds durations. Times are in {Duration.UnitName(unit)}.";
            return new(ValueKind.Duration, unit, notice);
        }

        return new(null, named, null);
    }

    /// <summary>The unit, if it is one that has a name in the output.</summary>
    public TimeUnit? Unit =>
        Enum.GetValues<TimeUnit>().Where(unit => unit.Days() == DaysInUnit).Cast<TimeUnit?>().FirstOrDefault();

    private static TimeSettlement FromOrigin(
        string time,
        ColumnPreview exits,
        ColumnPreview? origins,
        FitOptions options
    )
    {
        string counted = $"Time runs from {Quote(options.Origin!)} to {time}";
        double unit = options.Unit?.Days() ?? 1;
        bool areWritten = origins is null || new[] { exits, origins }.Any(own => own.HasTextDates || own.HasDigitDates);
        if (areWritten || DateStyle.Named(options.DateFormat).Epoch is not null)
        {
            return new(ValueKind.Date, unit, $"{counted}, in {Duration.UnitName(unit)}.");
        }

        // The difference of two serial dates is in days, whichever program's they are.
        double[] numbers = Quantiles.Sorted([
            .. exits.Values.Where(value => value.IsNumber).Select(value => value.Number),
        ]);
        return numbers.Length > 0 && Quantiles.Of(numbers, 0.5) is > DateStyle.LastYear and < TimeReader.LargestSerial
            ? new(ValueKind.Date, unit, $"{counted}, in {Duration.UnitName(unit)}. Both are taken as counts of days.")
            : new(null, options.Unit?.Days(), $"{counted}. They hold no dates, so it is in their own unit.");
    }

    private static InputException NeedsOrigin(Table table, ColumnRoles roles, int column, ColumnPreview preview)
    {
        var first = preview.Values[0];
        string form = preview.HasTextDates ? "" : " written as numbers (yyyymmdd or the like)";
        string fix =
            roles.Entry < 0
                ? "Name the column with the date of time zero in --origin."
                : $"Name the date of time zero with --origin: to count from {Quote(table.Columns[roles.Entry])}, give "
                    + "that column to --origin in place of --entry.";
        return new(
            $"Column {Quote(table.Columns[column])} holds dates{form}, such as "
                + $"{Quote(first.Code ?? Format(first.Number))}, and no lengths of follow-up. {fix}"
        );
    }
}
