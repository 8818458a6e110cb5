using System.Globalization;
using System.Text.RegularExpressions;

namespace MrlFast.Cohorts.Values;

/// <summary>Which part of a date comes first.</summary>
internal enum DateOrder
{
    Day,
    Month,
    Year,
}

/// <summary>A date's three numbers as they were written, and its time of day.</summary>
/// <param name="First">The first number, or a month's if it was named.</param>
/// <param name="Second">The next.</param>
/// <param name="Third">The last.</param>
/// <param name="Order">Null unless the spelling shows it, as a leading year or a month's name does.</param>
/// <param name="HasShortYear">Whether the year has only two digits.</param>
/// <param name="Clock">Seconds after midnight, less any zone's offset.</param>
internal readonly partial record struct WrittenDate(
    int First,
    int Second,
    int Third,
    DateOrder? Order,
    bool HasShortYear,
    double Clock
)
{
    public const double SecondsInDay = 86_400;

    /// <summary>A year of two digits lies in the century from this one.</summary>
    public const int FirstShortYear = 1940;

    private const int Months = 12;

    private static readonly string[] MonthNames = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;
    private static readonly int FirstOf1970 = new DateOnly(1970, 1, 1).DayNumber;

    /// <summary>The order that alone makes it a date, as for 20/05/2015. Null if the spelling has its own.</summary>
    public DateOrder? ImpliedOrder =>
        Order is not null || HasShortYear || First > Months == Second > Months ? null
        : First > Months ? DateOrder.Day
        : DateOrder.Month;

    /// <summary>
    /// Reads 2015-05-20, 20/05/2015, 5.20.15, 20may2015, 20-MAY-15 or May 20, 2015, each with any time of day. Null if
    /// the text is a date in no order.
    /// </summary>
    public static WrittenDate? Parse(string text)
    {
        var rest = text.AsSpan().Trim();
        var first = Part.Take(ref rest);
        char separator = TakeSeparator(ref rest);
        var second = Part.Take(ref rest);
        bool separatorsAgree = TakeSeparator(ref rest) == separator && (separator is '-' or '/' or '.');
        var third = Part.Take(ref rest);

        bool yearLeads = first.Digits == 4;
        bool isShaped =
            (first.IsMonth || first.IsShort || yearLeads)
            && (second.IsShort || (second.IsMonth && !first.IsMonth))
            && (yearLeads ? third.IsShort : third.Digits is 2 or 4)
            && (separatorsAgree || first.IsMonth || second.IsMonth);
        if (!isShaped || ClockOf(rest) is not { } clock)
        {
            return null;
        }

        DateOrder? order =
            yearLeads ? DateOrder.Year
            : first.IsMonth ? DateOrder.Month
            : second.IsMonth ? DateOrder.Day
            : null;
        var date = new WrittenDate(first.Value, second.Value, third.Value, order, !yearLeads && third.IsShort, clock);
        return date.IsPossible() ? date : null;
    }

    /// <summary>Reads 20150520, or 20052015 with the year last. Null for any other number.</summary>
    public static WrittenDate? OfDigits(double number)
    {
        if (number is not (>= 1_000_000 and < 100_000_000) || !double.IsInteger(number))
        {
            return null;
        }

        // The two never clash, since 19 and 20 are no months.
        static bool IsRecent(int year) => year is >= 1900 and < 2100;
        int digits = (int)number;
        var yearFirst = new WrittenDate(digits / 10_000, digits / 100 % 100, digits % 100, DateOrder.Year, false, 0);
        var yearLast = new WrittenDate(digits / 1_000_000, digits / 10_000 % 100, digits % 10_000, null, false, 0);
        return IsRecent(yearFirst.First) && yearFirst.IsPossible() ? yearFirst
            : IsRecent(yearLast.Third) && yearLast.IsPossible() ? yearLast
            : null;
    }

    /// <summary>A cell's text or digits as a date, or null.</summary>
    public static WrittenDate? Of(double number, string? text) =>
        text is null ? OfDigits(number) : Parse(text) ?? OfDigits(CellText.Parse(text));

    /// <summary>Seconds since 1970, or NaN if there is no such day.</summary>
    /// <param name="assumed">The order, for a spelling that does not show it.</param>
    public double Seconds(DateOrder? assumed)
    {
        var (year, month, day) = (Order ?? assumed) switch
        {
            DateOrder.Day => (Third, Second, First),
            DateOrder.Month => (Third, First, Second),
            DateOrder.Year => (First, Second, Third),
            _ => (0, 0, 0),
        };
        if (HasShortYear)
        {
            year += year < FirstShortYear % 100 ? 2000 : 1900;
        }

        bool exists = year > 0 && month is >= 1 and <= Months && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return exists ? (new DateOnly(year, month, day).DayNumber - FirstOf1970) * SecondsInDay + Clock : double.NaN;
    }

    /// <summary>Skips what lies between two parts, and gives its first character.</summary>
    private static char TakeSeparator(ref ReadOnlySpan<char> rest)
    {
        if (rest is not ['-' or '/' or '.' or ',' or ' ', ..])
        {
            return '\0';
        }

        char separator = rest[0];
        rest = rest[1..].TrimStart(' ');
        return separator;
    }

    /// <summary>The seconds that follow a date, or null if something else does.</summary>
    private static double? ClockOf(ReadOnlySpan<char> rest)
    {
        if (rest is "" or " 00:00:00" or "T00:00:00")
        {
            return 0;
        }

        if (TimeOfDay().Match(rest.ToString()) is not { Success: true } match)
        {
            return null;
        }

        double Number(string name) =>
            match.Groups[name] is { Success: true } group ? CellText.Parse(group.Value.Replace(',', '.')) : 0;
        double hours = Number("hours");
        if (match.Groups["half"] is { Success: true } half)
        {
            hours = hours % 12 + (half.ValueSpan is "p" or "P" ? 12 : 0);
        }

        double offset = (60 * Number("zoneHours") + Number("zoneMinutes")) * (match.Groups["west"].Success ? -1 : 1);
        return 60 * (60 * hours + Number("minutes") - offset) + Number("seconds");
    }

    [GeneratedRegex(
        @"^(T|:|,? +)(?<hours>[01]?[0-9]|2[0-4]):(?<minutes>[0-5][0-9])(:(?<seconds>[0-6][0-9]([.,][0-9]+)?))?"
            + @" ?((?<half>[AaPp])[Mm])? ?(Z|UTC|GMT)?"
            + @"((\+|(?<west>-))(?<zoneHours>[01][0-9])(:?(?<zoneMinutes>[0-5][0-9]))?)?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex TimeOfDay();

    private bool IsPossible() =>
        !double.IsNaN(Seconds(DateOrder.Day))
        || !double.IsNaN(Seconds(DateOrder.Month))
        || !double.IsNaN(Seconds(DateOrder.Year));

    /// <summary>A number with so many digits, or a month's name, or with neither nothing usable.</summary>
    private readonly record struct Part(int Value, int Digits, bool IsMonth)
    {
        private const int MostDigits = 4;
        private const int ShortestName = 3;

        public bool IsShort => Digits is 1 or 2;

        public static Part Take(ref ReadOnlySpan<char> rest)
        {
            bool isNumber = rest.Length > 0 && char.IsAsciiDigit(rest[0]);
            int length = 0;
            while (length < rest.Length && (isNumber ? char.IsAsciiDigit(rest[length]) : char.IsLetter(rest[length])))
            {
                length++;
            }

            var word = rest[..length];
            rest = rest[length..];
            if (isNumber)
            {
                return length > MostDigits ? default : new(int.Parse(word, NumberStyles.None, null), length, false);
            }

            for (int month = 0; month < Months && length >= ShortestName; month++)
            {
                if (MonthNames[month].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
                {
                    return new(month + 1, 0, IsMonth: true);
                }
            }

            return default;
        }
    }
}
