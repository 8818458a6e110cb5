using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Nuisance;

namespace MrlFast.Findings;

/// <summary>
/// The one causal assumption that data can check: both arms are present, at entry and for as long as the effect is
/// read.
/// </summary>
internal sealed class OverlapCheck
{
    /// <summary>A propensity outside these all but decides the treatment.</summary>
    public const double LowPropensity = 0.01;
    public const double HighPropensity = 0.99;

    /// <summary>Overlap is poor when more than this share of subjects have such a propensity.</summary>
    private const double PoorShare = 0.1;

    /// <summary>Enough to know that share to about half a percentage point.</summary>
    private const int SampleSize = 4000;

    private const int HistogramBins = 20;

    private readonly CohortProfile profile;
    private readonly bool dose;
    private readonly double split;

    /// <summary>Of a sample, at entry.</summary>
    private readonly double[] propensities;

    /// <summary>The last of the counted times at which both arms have enough at risk, or else the first.</summary>
    private readonly int lastWithEnough;

    /// <summary>The same, without a break since the start. Null if an arm has too few at the start.</summary>
    private readonly int? endOfRun;

    private readonly SharedFollowUp shared;

    public OverlapCheck(CohortProfile profile, CrossFitting nuisance, FitOptions options, PassReport passes)
    {
        this.profile = profile;
        dose = options.Dose;
        split = passes.AtRisk.Split;

        double[] times = passes.AtRisk.Times;
        long[] control = passes.AtRisk.AtRisk(0);
        long[] treated = passes.AtRisk.AtRisk(1);
        lastWithEnough = LastWithEnough(control, treated);

        shared = new(times, control, treated);
        bool mayMove = options is { Method: FitMethod.Adaptive, Entry: not null, Start: null };
        double? laterStart = mayMove ? shared.LaterStart() : null;
        double earliest = options.Entry is null ? 0 : profile.FirstEntry;
        Start = options.Start ?? laterStart ?? earliest;
        StartWasMoved = laterStart is not null;
        endOfRun = shared.EndOfRun(Start);

        var sample = profile.Sample.Uniform(SampleSize);
        propensities = nuisance.Propensities(sample, sample.Entries, profile.Sample.Hash);
        long[][] histograms = Histograms(sample.Treatments);

        Summary = new()
        {
            Times = times,
            ControlAtRisk = control,
            TreatedAtRisk = treated,
            ControlPropensities = histograms[0],
            TreatedPropensities = histograms[1],
            TooFewFrom = lastWithEnough + 1 < times.Length ? times[lastWithEnough] : null,
            BoundedPropensities = passes.Bounded.Propensities,
            BoundedHazards = passes.Bounded.Hazards,
        };
    }

    public OverlapSummary Summary { get; }

    /// <summary>The time from which effects are cumulated.</summary>
    public double Start { get; }

    /// <summary>Whether the fit chose a start after the earliest entry.</summary>
    public bool StartWasMoved { get; }

    /// <summary>
    /// Where the average effect ends: where an arm first has too few after the start. If it has too few at the start,
    /// the whole curve is an extrapolation, and runs until an arm runs out for good.
    /// </summary>
    public double End => Summary.Times[endOfRun ?? lastWithEnough];

    public IEnumerable<Remark> Warnings()
    {
        foreach (var separation in SeparationCheck.Of(profile, split))
        {
            yield return separation;
        }

        int decided = propensities.Count(propensity => propensity is < LowPropensity or > HighPropensity);
        double decidedShare = (double)decided / propensities.Length;
        if (!dose && decidedShare > PoorShare)
        {
            yield return new PoorOverlap(decidedShare);
        }

        if (shared.BetterStart(Start) is { } better)
        {
            yield return new ThinStart(profile.TimeName, Start, better);
        }

        if (endOfRun is { } end && end < lastWithEnough)
        {
            yield return new GapInRisk(profile.TimeName, End, SmallerArm(end + 1));
        }

        if (Summary.TooFewFrom is { } time)
        {
            yield return new TooFewAtRisk(profile.TimeName, time, SmallerArm(lastWithEnough + 1));
        }
    }

    private static int LastWithEnough(long[] control, long[] treated)
    {
        int last = control.Length - 1;
        while (last > 0 && Math.Min(control[last], treated[last]) < NumbersAtRisk.FewestInCohort)
        {
            last--;
        }

        return last;
    }

    /// <summary>Per arm, the sample's propensities in equal bins from 0 to 1.</summary>
    private long[][] Histograms(ReadOnlySpan<double> treatments)
    {
        long[][] histograms = [new long[HistogramBins], new long[HistogramBins]];
        for (int i = 0; i < treatments.Length; i++)
        {
            int arm = treatments[i] > split ? 1 : 0;
            int bin = Math.Min((int)(propensities[i] * HistogramBins), HistogramBins - 1);
            histograms[arm][bin]++;
        }

        return histograms;
    }

    private ComparedArm SmallerArm(int timeIndex)
    {
        if (Summary.TreatedAtRisk[timeIndex] < Summary.ControlAtRisk[timeIndex])
        {
            return dose ? ComparedArm.HighDose : ComparedArm.Treated;
        }

        return dose ? ComparedArm.LowDose : ComparedArm.Control;
    }
}
