using System.Text.RegularExpressions;

namespace MrlFast.Cohorts.Values;

/// <summary>A length of time, in the unit in which it was written.</summary>
/// <param name="Amount">The number of units.</param>
/// <param name="DaysInUnit">
/// The unit. It is a day for a mixture of units, and for what a machine wrote in ISO 8601.
/// </param>
internal readonly partial record struct Duration(double Amount, double DaysInUnit)
{
    private const string Number = @"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?";

    private static readonly (string Name, double Seconds)[] Units =
    [
        ("years", TimeUnits.DaysInYear * WrittenDate.SecondsInDay),
        ("months", TimeUnit.Months.Days() * WrittenDate.SecondsInDay),
        ("weeks", 7 * WrittenDate.SecondsInDay),
        ("days", WrittenDate.SecondsInDay),
        ("hours", 3600),
        ("minutes", 60),
        ("seconds", 1),
    ];

    /// <summary>Reads "1603 days", "2.5 weeks", pandas' "3 days 12:00:00", "36:00:00", or ISO's "P3DT12H".</summary>
    public static Duration? Parse(string text)
    {
        var match = text.AsSpan().TrimStart('-') is ['P', ..] ? Iso().Match(text) : Words().Match(text.Trim());
        if (!match.Success)
        {
            return null;
        }

        double seconds = 0;
        var parts = new List<Duration>();
        foreach (var (name, unit) in Units)
        {
            if (match.Groups[name] is { Success: true } group)
            {
                parts.Add(new(CellText.Parse(group.Value), unit / WrittenDate.SecondsInDay));
                seconds += parts[^1].Amount * unit;
            }
        }

        if (parts.Count == 0 || double.IsNaN(seconds))
        {
            return null;
        }

        bool keepsUnit = parts.Count == 1 && !match.Groups["clock"].Success;
        var length = keepsUnit ? parts[0] : new(seconds / WrittenDate.SecondsInDay, 1);
        return match.Groups["minus"].Success ? length with { Amount = -length.Amount } : length;
    }

    /// <summary>The plural, such as "hours".</summary>
    public static string UnitName(double daysInUnit) =>
        Units.MinBy(unit => Math.Abs(unit.Seconds / WrittenDate.SecondsInDay - daysInUnit)).Name;

    public double In(double daysInUnit) => daysInUnit == DaysInUnit ? Amount : Amount * DaysInUnit / daysInUnit;

    [GeneratedRegex(
        $"^(?<minus>-)?P((?<years>{Number})Y)?((?<months>{Number})M)?((?<weeks>{Number})W)?((?<days>{Number})D)?"
            + $"((?<clock>T)((?<hours>{Number})H)?((?<minutes>{Number})M)?((?<seconds>{Number})S)?)?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Iso();

    /// <summary>A negative number of days has a clock that counts forward, as in "-1 days +23:00:00".</summary>
    [GeneratedRegex(
        $"^((?<years>-?{Number}) ?years?,? ?)?((?<months>-?{Number}) ?months?,? ?)?((?<weeks>-?{Number}) ?weeks?,? ?)?"
            + $"((?<days>-?{Number}) ?days?,? ?)?((?<hours>-?{Number}) ?hours?|(?<minutes>-?{Number}) ?min(ute)?s?"
            + $"|(?<seconds>-?{Number}) ?sec(ond)?s?"
            + $@"|\+?(?<hours>[0-9]+):(?<minutes>[0-5][0-9]):(?<seconds>{Number}))?$",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Words();
}
