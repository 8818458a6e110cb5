using MrlFast.Cohorts;
using MrlFast.Numerics;
using MrlFast.Text;

namespace MrlFast.Findings;

/// <summary>
/// The rule for ties is that times are taken as recorded: all events at a time count at that time, and everyone who
/// leaves then was at risk up to it. Rounding therefore shifts the time at risk, and this says when that matters.
/// </summary>
internal static class Ties
{
    /// <summary>The share of those at risk who have the event within one recorded step.</summary>
    private const double Coarse = 0.05;

    public static string? Notice(CohortProfile profile) =>
        profile.Totals.ZeroFollowUps == 0
            ? null
            : $"{CellText.Count(profile.Totals.ZeroFollowUps, "subject")} had a follow-up of zero. "
                + "An event there counts, with no time at risk.";

    public static string? Warning(CohortProfile profile)
    {
        double[] times = profile.EventTimes;
        double step =
            times.Length < 2
                ? profile.LastExit - profile.FirstEntry
                : Quantiles.Of(
                    Quantiles.Sorted([.. times.Skip(1).Zip(times, (later, earlier) => later - earlier)]),
                    0.5
                );
        return 2 * times.Length > profile.Sample.Events.Count || step * profile.EventRate < Coarse
            ? null
            : $"Times are coarse: they move in steps of {Wording.Number(step)}, and about "
                + $"{Wording.Percent(1 - Math.Exp(-step * profile.EventRate))} of those at risk have the event in "
                + "one step. "
                + "They are taken as recorded, which distorts the effect, most of all if they were rounded down. "
                + "Use finer times, or the middle of each interval.";
    }
}
