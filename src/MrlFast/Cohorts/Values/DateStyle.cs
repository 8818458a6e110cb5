using System.Globalization;

namespace MrlFast.Cohorts.Values;

/// <summary>How a table writes its dates, where their spelling does not say.</summary>
/// <param name="Order">Of dates such as 03/04/2015. Null if the table has none.</param>
/// <param name="Epoch">If dates are counts of days: the day 0, in days since 1970.</param>
internal sealed record DateStyle(DateOrder? Order, int? Epoch)
{
    /// <summary>Dates outside these years are codes for "unknown" or "not yet", as 9999-12-31 is.</summary>
    public const int FirstYear = 1700;
    public const int LastYear = 2200;

    private const double SecondsInYear = TimeUnits.DaysInYear * WrittenDate.SecondsInDay;

    public static DateStyle Unknown { get; } = new(null, null);

    /// <summary>
    /// The style that --date-format names: dmy, a pattern such as dd/mm/yyyy or %d/%m/%Y, or a program.
    /// </summary>
    public static DateStyle Named(string? format)
    {
        string word = format?.Trim().ToLowerInvariant() ?? "";
        return word switch
        {
            _ when format is null => Unknown,
            "excel" => new(null, -25_569),
            "sas" or "stata" => new(null, -3653),
            "r" or "unix" => new(null, 0),
            "iso" => new(DateOrder.Year, null),
            "day-first" or "dayfirst" => new(DateOrder.Day, null),
            "month-first" or "monthfirst" => new(DateOrder.Month, null),
            _ => new(OrderOf(word), null),
        };
    }

    /// <summary>A date as a calendar year with a fraction, which is what a covariate holds.</summary>
    public static double Year(double seconds) => 1970 + seconds / SecondsInYear;

    /// <summary>The day of a <see cref="Year"/>, in ISO 8601.</summary>
    public static string Text(double year)
    {
        double days = Math.Round((Math.Clamp(year, FirstYear, LastYear) - 1970) * TimeUnits.DaysInYear);
        return DateTime.UnixEpoch.AddDays(days).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
    }

    public static bool IsUsable(double seconds) => Year(seconds) is >= FirstYear and <= LastYear;

    /// <summary>The seconds since 1970 of a cell that is not missing, or NaN if it is no date in this style.</summary>
    public double Seconds(double number, string? text) =>
        WrittenDate.Of(number, text)?.Seconds(Order) ?? (Epoch + number) * WrittenDate.SecondsInDay ?? double.NaN;

    private static DateOrder OrderOf(string pattern)
    {
        // %b is a month's name, and the minutes of a time of day come after the date's three parts.
        string parts = string.Concat(pattern.Replace('b', 'm').Where("dmy".Contains).Distinct());
        return parts switch
        {
            "dmy" => DateOrder.Day,
            "mdy" => DateOrder.Month,
            "ymd" => DateOrder.Year,
            _ => throw new InputException(
                $"--date-format is dmy, mdy or ymd, a pattern such as dd/mm/yyyy, or for counts of days excel, sas, "
                    + $"stata or r. It is not {CellText.Quote(pattern)}."
            ),
        };
    }
}
