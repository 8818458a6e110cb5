using MrlFast.Cohorts;
using MrlFast.Estimators.Ratios;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Shrinkage;

namespace MrlFast.Findings;

/// <summary>Decides which warnings and notices a fit gets, and in what order.</summary>
internal static class Remarks
{
    /// <summary>Intervals and tests rest on a normal approximation, which is rough with fewer events.</summary>
    private const int EnoughEvents = 50;

    /// <summary>With fewer, a standard error is uncertain by over a fifth of itself.</summary>
    private const int EnoughClusters = 14;

    /// <summary>Reasons to doubt part of the result.</summary>
    public static IEnumerable<Remark> Warnings(CohortProfile profile, PassReport passes, OverlapCheck overlap)
    {
        foreach (var warning in overlap.Warnings().Concat(WeightCheck.Warnings(profile.Totals)))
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

    /// <summary>Reasons to doubt that come from confounding, and from how rows make up subjects and clusters.</summary>
    public static IEnumerable<Remark> OfDesign(
        CohortProfile profile,
        AdjustmentCheck? adjustment,
        Uncertainty uncertainty
    )
    {
        if (adjustment is { ImbalanceRemains: true })
        {
            yield return new RemainingImbalance(adjustment);
        }

        if (profile.Clusters is { } clusters && uncertainty.DegreesOfFreedom + 1 < EnoughClusters)
        {
            yield return new FewClusters(clusters, uncertainty.DegreesOfFreedom + 1);
        }

        if (profile.SubjectRows is { Overlapping: > 0 } rows)
        {
            yield return new OverlappingRows(rows.Overlapping);
        }
    }

    /// <summary>Notices of what the risks lack, or why there are none.</summary>
    public static IEnumerable<Remark> OfRisks(CohortProfile profile, FitOptions options, HazardEstimate? hazards)
    {
        if (options is { Method: FitMethod.Adaptive, Dose: true, Doses: null })
        {
            yield return new NoDosesToCompare();
        }

        if (hazards is { Plan: { Scale: EffectScale.Ratio, GivesDifferences: false } })
        {
            yield return new SeparateDifference();
        }

        if (hazards is { Competing: null } && profile.CompetingEvents > 0)
        {
            yield return new UnsampledCompeting(profile.CompetingEvents);
        }
    }

    /// <summary>What the fit settled after the data had been read.</summary>
    public static IEnumerable<Remark> Notices(
        CohortProfile profile,
        WorkingModels nuisance,
        FitRun run,
        OverlapCheck overlap
    )
    {
        if (overlap.StartWasMoved)
        {
            yield return new MovedStart(profile.TimeName, overlap.Start);
        }

        if (profile.HasNearTies)
        {
            yield return new SnappedTimes();
        }

        if (profile.Rounded is { } rounded)
        {
            yield return new SpreadTimes(rounded.Step, rounded.Rule, IsAssumed: run.Options.Rounded is null);
        }

        if (nuisance.DirectForCensoring)
        {
            yield return new DirectRoute();
        }

        if (profile.SubjectRows is { Switchers: > 0 } changing)
        {
            yield return new ChangingTreatment(changing.Switchers);
        }

        if (profile.SubjectRows is { RepeatedEvents: > 0 } repeating)
        {
            yield return new RepeatedEvents(repeating.RepeatedEvents, repeating.EventRows);
        }

        long zeroFollowUps = profile.Totals.ZeroFollowUps;
        if (zeroFollowUps > 0)
        {
            yield return new ZeroFollowUps(zeroFollowUps);
        }

        foreach (string reason in SolverSearch.Default.PassedOver)
        {
            yield return new PassedOverLibrary(reason, run.Solver.Name);
        }
    }
}
