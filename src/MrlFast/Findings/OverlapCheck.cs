using MrlFast.Cohorts;
using MrlFast.Populations;

namespace MrlFast.Findings;

/// <summary>
/// The one causal assumption that data can check: both arms are present, at entry and for as long as the effect is
/// read.
/// </summary>
internal sealed class OverlapCheck
{
    /// <summary>The subjects in the histograms of the propensity.</summary>
    private const int SampleSize = 4000;

    private const int HistogramBins = 20;

    private readonly CohortProfile profile;
    private readonly bool dose;
    private readonly Overlap atEntry;

    /// <summary>The last of the counted times at which both arms have enough at risk, or else the first.</summary>
    private readonly int lastWithEnough;

    /// <summary>The same, without a break since the start. Null if an arm has too few at the start.</summary>
    private readonly int? endOfRun;

    private readonly SharedFollowUp shared;

    public OverlapCheck(CohortProfile profile, Overlap atEntry, FitOptions options, PassReport passes)
    {
        (this.profile, this.atEntry) = (profile, atEntry);
        dose = options.Dose;

        double[] times = passes.AtRisk.Times;
        long[] control = passes.AtRisk.AtRisk(0);
        long[] treated = passes.AtRisk.AtRisk(1);
        shared = new(times, control, treated);
        lastWithEnough = Enumerable.Range(0, times.Length).LastOrDefault(shared.HasEnough);
        bool mayMove = options is { Method: FitMethod.Adaptive, Entry: not null, Start: null };
        double? laterStart = mayMove ? shared.LaterStart() : null;
        double earliest = options.Entry is null ? 0 : profile.FirstEntry;
        Start = options.Start ?? laterStart ?? earliest;
        StartWasMoved = laterStart is not null;
        endOfRun = shared.EndOfRun(Start);

        long[][] histograms = Histograms();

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
            IsPoor = options.Method == FitMethod.Adaptive && atEntry.Of(Population.All).IsPoor,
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
        var (regions, decidedShare, isPoor) = atEntry.Of(Population.All);
        foreach (var column in regions.GroupBy(region => region.Covariate))
        {
            yield return new Separation(
                profile.Covariates[column.Key],
                [.. column.Select(region => region.Description.Values)]
            );
        }

        if (isPoor && !dose)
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

    /// <summary>Per arm, a simple random sample's propensities in equal bins from 0 to 1.</summary>
    private long[][] Histograms()
    {
        var drawn = profile.Sample.Uniform(SampleSize).Owners.ToArray().ToHashSet();
        var sample = atEntry.Sample;
        long[][] histograms = [new long[HistogramBins], new long[HistogramBins]];
        foreach (int i in Enumerable.Range(0, sample.Count).Where(i => drawn.Contains(sample.Owners[i])))
        {
            int bin = Math.Min((int)(atEntry.Propensities[i] * HistogramBins), HistogramBins - 1);
            histograms[(int)sample.Treatments[i]][bin]++;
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
