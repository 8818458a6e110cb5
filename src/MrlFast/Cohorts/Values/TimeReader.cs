using static MrlFast.CellText;

namespace MrlFast.Cohorts.Values;

/// <summary>Turns a column of exits or entries into times: dates less their origin, or durations in one unit.</summary>
/// <param name="reading">Gives the origin, the unit and the style of dates.</param>
/// <param name="column">The column's name in the fit.</param>
/// <param name="isEntry">An entry before the origin is at risk from time 0. An exit before it is an error.</param>
internal sealed class TimeReader(ValueReading reading, string column, bool isEntry)
{
    /// <summary>A count of days since any program's day 0 is smaller, and a date in eight digits is larger.</summary>
    public const double LargestSerial = 1e6;

    private readonly ColumnRule rule = reading.RuleFor(column);
    private readonly ColumnRule originRule = reading.RuleFor(reading.Origin ?? "");

    /// <summary>A row that lacks its origin gets the time 0, and is left to the check of that column.</summary>
    /// <param name="block">Has the cells.</param>
    /// <param name="cells">The column's.</param>
    /// <param name="origins">Those of <see cref="ValueReading.Origin"/>, if there is such a column.</param>
    public Cells Read(TableBlock block, Cells cells, Cells? origins)
    {
        cells = rule.WithoutCodes(cells, block.Count);
        if (!reading.CountsFromOrigin())
        {
            bool mayHaveDurations = reading.DaysInUnit is not null && cells.Numbers.Contains(double.NaN);
            return mayHaveDurations ? ValueReading.Lengths(cells, block.Count, reading.DaysInUnit!.Value) : cells;
        }

        var exits = Moments(block, rule, cells);
        var starts = origins is { } own ? Moments(block, originRule, originRule.WithoutCodes(own, block.Count)) : null;
        var times = new double[block.Count];
        for (int row = 0; row < times.Length; row++)
        {
            var (exit, start) = (exits[row], starts?[row] ?? new(reading.OriginDate!.Value, IsDate: true));
            if (double.IsNaN(exit.Value) || double.IsNaN(start.Value))
            {
                times[row] = double.IsNaN(exit.Value) ? double.NaN : 0;
                continue;
            }

            if (exit.IsDate != start.IsDate)
            {
                var (name, stray) = exit.IsDate ? (originRule.Column, origins!.Value) : (column, cells);
                throw reading.Unreadable(name, ValueKind.Date, Label(stray, row), block.Locate(row));
            }

            double elapsed = (exit.Value - start.Value) / (exit.IsDate ? WrittenDate.SecondsInDay : 1);
            if (elapsed < 0 && !isEntry)
            {
                throw BeforeOrigin(block, cells, origins, row);
            }

            times[row] = Math.Max(0, elapsed) / (rule.Kind == ValueKind.Date ? reading.DaysInUnit ?? 1 : 1);
        }

        return new(times);
    }

    /// <summary>Where the times are no dates, such as ages or calendar years, each number stands for itself.</summary>
    private Moment[] Moments(TableBlock block, ColumnRule own, Cells cells)
    {
        bool areDates = rule.Kind == ValueKind.Date;
        double[] missingDates = own.MissingDates(reading.Dates);
        var moments = new Moment[block.Count];
        for (int row = 0; row < moments.Length; row++)
        {
            double number = cells.Numbers[row];
            double seconds = areDates ? reading.Dates.Seconds(number, cells.Text(row)) : double.NaN;
            bool isDate = !double.IsNaN(seconds);
            bool isUsable = isDate
                ? DateStyle.IsUsable(seconds)
                : Math.Abs(number) < (areDates ? LargestSerial : Limits.Magnitude);
            moments[row] =
                cells.IsMissing(row) || (isDate && missingDates.Contains(seconds)) ? new(double.NaN, IsDate: false)
                : isUsable ? new(isDate ? seconds : number, isDate)
                : throw Unusable(own.Column, Label(cells, row), block.Locate(row));
        }

        return moments;
    }

    private InputException Unusable(string name, string cell, string place) =>
        rule.Kind == ValueKind.Date
            ? reading.Unreadable(name, ValueKind.Date, cell, place)
            : new($"Column {Quote(name)} has {Quote(cell)} on {place}, where the fit's times are numbers. Correct it.");

    private InputException BeforeOrigin(TableBlock block, Cells cells, Cells? origins, int row)
    {
        string origin = origins is { } own ? $" {Quote(Label(own, row))} in column {Quote(originRule.Column)}" : "";
        return new(
            $"Column {Quote(column)} has {Quote(Label(cells, row))} on {block.Locate(row)}, which is before the "
                + $"origin{origin}. Correct it. With --origin, --time is the date of exit, and no length of follow-up."
        );
    }

    /// <summary>A date in seconds since 1970, or else a number as it was written. NaN is missing.</summary>
    private readonly record struct Moment(double Value, bool IsDate);
}
