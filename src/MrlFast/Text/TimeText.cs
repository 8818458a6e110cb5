using MrlFast.Numerics;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>Times in a reader's words.</summary>
internal static class TimeText
{
    /// <summary>Such as "5 years" or "30 days". Without a unit, the column's name and the number.</summary>
    public static string Of(ModelSummary summary, double time)
    {
        if (summary.Unit is not { } unit)
        {
            return $"{summary.Time} {Sentences.StartTime(time)}";
        }

        double years = time / unit.PerYear();
        if (IsWhole(years))
        {
            return Amount(Math.Round(years), TimeUnit.Years);
        }

        bool inMonths = unit == TimeUnit.Years && years < 1 && IsWhole(12 * years);
        return inMonths ? Amount(Math.Round(12 * years), TimeUnit.Months) : Amount(time, unit);
    }

    /// <summary>The same for a table, where the number alone will do without a unit.</summary>
    public static string Short(ModelSummary summary, double time) =>
        summary.Unit is null ? Sentences.StartTime(time) : Of(summary, time);

    /// <summary>What a length of time is counted in: "days", or "units of" the column.</summary>
    public static string Unit(ModelSummary summary) =>
        summary.Unit is { } unit ? DeclaredOption.Spell(unit)! : $"units of {summary.Time}";

    private static string Amount(double amount, TimeUnit unit)
    {
        string plural = DeclaredOption.Spell(unit)!;
        return $"{Number(amount)} {(amount == 1 ? plural[..^1] : plural)}";
    }

    private static bool IsWhole(double value) =>
        value > 0 && Math.Abs(value - Math.Round(value)) <= RoundTimes.Tolerance * value;
}
