using MrlFast.Cohorts;
using MrlFast.Equations;

namespace MrlFast.Findings;

/// <summary>Decides which warnings and notices a fit gets, and in what order.</summary>
internal static class Remarks
{
    /// <summary>Intervals and tests rest on a normal approximation, which is rough with fewer events.</summary>
    private const int EnoughEvents = 50;

    /// <summary>Reasons to doubt part of the result.</summary>
    public static IEnumerable<Remark> Warnings(CohortProfile profile, PassReport passes, OverlapCheck overlap)
    {
        foreach (var warning in overlap.Warnings())
        {
            yield return warning;
        }

        if (Ties.Check(profile) is { } coarseTimes)
        {
            yield return coarseTimes;
        }

        if (profile.Totals.EventCount < EnoughEvents)
        {
            yield return new FewEvents(profile.Totals.EventCount);
        }

        if (profile.Totals.WeightsDiffer && !passes.UsedResiduals)
        {
            yield return new UnequalStreamWeights();
        }
    }

    /// <summary>What the fit settled after the data had been read.</summary>
    public static IEnumerable<Remark> Notices(FitContext context)
    {
        if (context.Nuisance.DirectForCensoring)
        {
            yield return new DirectRoute();
        }

        long zeroFollowUps = context.Profile.Totals.ZeroFollowUps;
        if (zeroFollowUps > 0)
        {
            yield return new ZeroFollowUps(zeroFollowUps);
        }
    }
}
