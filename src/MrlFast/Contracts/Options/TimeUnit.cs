using System.Diagnostics;

namespace MrlFast;

/// <summary>The unit of a cohort's times.</summary>
public enum TimeUnit
{
    /// <summary>Days.</summary>
    Days,

    /// <summary>Weeks of 7 days.</summary>
    Weeks,

    /// <summary>Twelfths of a year.</summary>
    Months,

    /// <summary>Years of 365.25 days.</summary>
    Years,
}

/// <summary>Conversions between the units.</summary>
internal static class TimeUnits
{
    public const double DaysInYear = 365.25;

    public static double Days(this TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Days => 1,
            TimeUnit.Weeks => 7,
            TimeUnit.Months => DaysInYear / 12,
            TimeUnit.Years => DaysInYear,
            _ => throw new UnreachableException(),
        };

    public static double PerYear(this TimeUnit unit) => DaysInYear / unit.Days();
}
