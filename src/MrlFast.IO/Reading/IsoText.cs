using System.Globalization;

namespace MrlFast.IO.Reading;

/// <summary>
/// Spells a file's own dates, times and durations as ISO 8601 does, so that all formats give the same cells. Every
/// value has a spelling, since a column that a fit does not use must not stop it.
/// </summary>
internal static class IsoText
{
    public const long NanosecondsPerSecond = 1_000_000_000;
    public const long SecondsPerDay = 86_400;
    public const long NanosecondsPerDay = SecondsPerDay * NanosecondsPerSecond;

    /// <summary>The Gregorian calendar repeats after 400 years, which have so many days.</summary>
    private const int DaysPerCycle = 146_097;
    private const int YearsPerCycle = 400;

    private static readonly DateOnly Epoch = new(1970, 1, 1);

    /// <summary>The days from 1970-01-01 to a date.</summary>
    public static int DayOf(int year, int month, int day) => new DateOnly(year, month, day).DayNumber - Epoch.DayNumber;

    /// <summary>2015-05-20, from the days since 1970. A year beyond 0 to 9999 has a sign.</summary>
    public static string Date(long day)
    {
        long cycles = Math.DivRem(day, DaysPerCycle, out long rest);
        var date = Epoch.AddDays((int)rest);
        if (cycles == 0)
        {
            return date.ToString("O", CultureInfo.InvariantCulture);
        }

        long year = date.Year + YearsPerCycle * cycles;
        return FormattableString.Invariant($"{(year > 9999 ? "+" : "")}{year:0000}-{date:MM-dd}");
    }

    /// <summary>
    /// 2015-05-20T13:05:00, from the nanoseconds since 1970. An instant ends in Z. Any other midnight is its date
    /// alone.
    /// </summary>
    public static string Timestamp(Int128 nanoseconds, bool isInstant = false)
    {
        var (day, time) = Int128.DivRem(nanoseconds, NanosecondsPerDay);
        if (time < 0)
        {
            (day, time) = (day - 1, time + NanosecondsPerDay);
        }

        string date = Date((long)day);
        return time == 0 && !isInstant ? date : $"{date}T{TimeOfDay((long)time)}{(isInstant ? "Z" : "")}";
    }

    public static string Timestamp(DateTime time) => Timestamp(Nanoseconds(time - DateTime.UnixEpoch));

    /// <summary>13:05:00, from the nanoseconds since midnight. What does not fit in a day is a duration.</summary>
    public static string TimeOfDay(Int128 nanoseconds)
    {
        if (nanoseconds < 0 || nanoseconds >= NanosecondsPerDay)
        {
            return Duration(nanoseconds);
        }

        var (seconds, fraction) = Math.DivRem((long)nanoseconds, NanosecondsPerSecond);
        return FormattableString.Invariant(
            $"{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60:00}{Fraction(fraction)}"
        );
    }

    /// <summary>P1603D for whole days, and else seconds, as in PT86400.5S.</summary>
    public static string Duration(Int128 nanoseconds)
    {
        string sign = nanoseconds < 0 ? "-" : "";
        var (seconds, fraction) = Int128.DivRem(Int128.Abs(nanoseconds), NanosecondsPerSecond);
        return fraction == 0 && seconds % SecondsPerDay == 0
            ? FormattableString.Invariant($"{sign}P{seconds / SecondsPerDay}D")
            : FormattableString.Invariant($"{sign}PT{seconds}{Fraction((long)fraction)}S");
    }

    public static Int128 Nanoseconds(TimeSpan span) => (Int128)span.Ticks * TimeSpan.NanosecondsPerTick;

    private static string Fraction(long nanoseconds) =>
        nanoseconds == 0 ? "" : "." + nanoseconds.ToString("D9", CultureInfo.InvariantCulture).TrimEnd('0');
}
