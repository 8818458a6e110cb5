using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Findings;

/// <summary>
/// Where times are taken as recorded, all events at a time count at that time, and everyone who leaves then was at
/// risk up to it. Rounding therefore shifts the time at risk, and this says when that matters.
/// </summary>
internal static class Ties
{
    /// <summary>The cumulative hazard over one recorded step from which times count as coarse.</summary>
    private const double CoarseHazard = 0.05;

    /// <summary>Null unless many events are tied and a step holds much of the hazard.</summary>
    public static CoarseTimes? Check(CohortProfile profile)
    {
        if (!LatticeSearch.TiesAreCommon(profile))
        {
            return null;
        }

        double step = RecordedStep(profile);
        double stepHazard = step * profile.EventRate;
        return stepHazard < CoarseHazard ? null : new(step, Share: 1 - Math.Exp(-stepHazard));
    }

    /// <summary>The median gap between distinct event times. With only one such time, the whole follow-up.</summary>
    private static double RecordedStep(CohortProfile profile) =>
        profile.EventTimes.Length < 2
            ? profile.LastExit - profile.FirstEntry
            : Quantiles.Of(Quantiles.SortedGaps(profile.EventTimes), 0.5);
}
