using System.Text.RegularExpressions;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>
/// Stata, SAS and SPSS store a date as a number, and only its display format says so. For such a format, each method
/// gives the function from a finite number to its <see cref="IsoText"/>. For any other it gives null.
/// </summary>
internal static partial class Calendars
{
    private const int FirstYear = 1960;
    private const long NanosecondsPerMillisecond = 1_000_000;

    /// <summary>Some 30 million years. A number beyond it is no date, and is handed over as it is.</summary>
    private const double MostSeconds = 1e15;

    /// <summary>Stata and SAS count from here.</summary>
    private static readonly int Day1960 = IsoText.DayOf(FirstYear, 1, 1);

    /// <summary>SPSS counts from the eve of the Gregorian calendar.</summary>
    private static readonly int Day1582 = IsoText.DayOf(1582, 10, 14);

    /// <summary>The days that followed a leap second, as IERS Bulletin C announced them.</summary>
    private static readonly int[] AfterLeapSeconds =
    [
        .. new[] { 1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015 }
            .Select(year => IsoText.DayOf(year, 7, 1))
            .Concat(
                new[]
                {
                    1973,
                    1974,
                    1975,
                    1976,
                    1977,
                    1978,
                    1979,
                    1980,
                    1988,
                    1990,
                    1991,
                    1996,
                    1999,
                    2006,
                    2009,
                    2017,
                }.Select(year => IsoText.DayOf(year, 1, 1))
            )
            .Order(),
    ];

    /// <summary>A week, month, quarter or half-year becomes its first day. A year stays a number.</summary>
    public static Func<double, string>? Stata(string format) =>
        format.Replace("%-", "%") switch
        {
            ['%', 't', 'd', ..] or ['%', 'd', ..] => Days,
            ['%', 't', 'c', ..] => milliseconds => Seconds(milliseconds / 1000, Day1960),
            ['%', 't', 'C', ..] => milliseconds => Seconds(WithoutLeapSeconds(milliseconds / 1000), Day1960),
            ['%', 't', 'w', ..] => weeks => Period(weeks, perYear: 52),
            ['%', 't', 'm', ..] => months => Period(months, perYear: 12),
            ['%', 't', 'q', ..] => quarters => Period(quarters, perYear: 4),
            ['%', 't', 'h', ..] => halves => Period(halves, perYear: 2),
            _ => null,
        };

    public static Func<double, string>? Sas(string format) =>
        NameOf(format) switch
        {
            var name when SasTimestamp().IsMatch(name) => seconds => Seconds(seconds, Day1960),
            var name when SasDate().IsMatch(name) => Days,
            "TIME" or "HHMM" or "HOUR" or "MMSS" => Duration,
            "TOD" or "TIMEAMPM" or "E8601TM" or "B8601TM" or "IS8601TM" => TimeOfDay,
            _ => null,
        };

    public static Func<double, string>? Spss(string format) =>
        NameOf(format) switch
        {
            "DATE" or "ADATE" or "EDATE" or "JDATE" or "SDATE" or "QYR" or "MOYR" or "WKYR" or "DATETIME" or "YMDHMS" =>
                seconds => Seconds(seconds, Day1582),
            "TIME" or "DTIME" or "MTIME" => Duration,
            _ => null,
        };

    /// <summary>A format of SAS or SPSS without its width and decimals: DATE for date9.</summary>
    public static string NameOf(string format) => format.AsSpan().TrimEnd("0123456789. ").ToString().ToUpperInvariant();

    private static string Days(double days) => Seconds(days * IsoText.SecondsPerDay, Day1960);

    private static string Seconds(double seconds, int firstDay) =>
        Spell(seconds, time => IsoText.Timestamp(time + (Int128)firstDay * IsoText.NanosecondsPerDay));

    private static string Duration(double seconds) => Spell(seconds, IsoText.Duration);

    private static string TimeOfDay(double seconds) => Spell(seconds, IsoText.TimeOfDay);

    /// <summary>To the millisecond, since a double holds the seconds since 1582 to little more.</summary>
    private static string Spell(double seconds, Func<Int128, string> fromNanoseconds) =>
        Math.Abs(seconds) < MostSeconds
            ? fromNanoseconds((Int128)(long)Math.Round(seconds * 1000) * NanosecondsPerMillisecond)
            : CellText.Format(seconds);

    /// <summary>Stata's year has 52 weeks, of which the last is longer.</summary>
    private static string Period(double periods, int perYear)
    {
        double years = Math.Floor(periods / perYear);
        if (FirstYear + years is < 1 or > 9999)
        {
            return CellText.Format(periods);
        }

        int year = FirstYear + (int)years;
        int period = Math.Min((int)(periods - years * perYear), perYear - 1);
        return IsoText.Date(
            perYear == 52 ? IsoText.DayOf(year, 1, 1) + 7 * period : IsoText.DayOf(year, 1 + 12 / perYear * period, 1)
        );
    }

    private static double WithoutLeapSeconds(double seconds)
    {
        foreach (int day in AfterLeapSeconds)
        {
            if (seconds < (day - Day1960) * IsoText.SecondsPerDay)
            {
                break;
            }

            seconds--;
        }

        return seconds;
    }

    [GeneratedRegex(
        "^(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(E|B|IS)8601(D[TNZX]|LX)|NLDATM[A-Z]*|EURDFDT)$"
    )]
    private static partial Regex SasTimestamp();

    [GeneratedRegex(
        "^(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]|WEEK[UVW]|JULIAN|JULDAY"
            + "|DAY|DOWNAME|WEEKDAY|MONTH|MONNAME|QTRR?|YEAR|(E|B|IS)8601DA|NLDATE[A-Z]*|NENGO|MINGUO"
            + "|EURDF(DD|DE|DN|DWN|MN|MY|WDX|WKX))$"
    )]
    private static partial Regex SasDate();
}
