using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>What one rank gathers as its subjects stream past: their totals, a sample and a fingerprint.</summary>
internal sealed class CohortSurvey
{
    private readonly FitOptions options;
    private readonly RowHash hash;
    private readonly TotalsCounter counter;
    private readonly Reservoir events;
    private readonly Reservoir others;

    public CohortSurvey(int covariates, FitOptions options)
    {
        this.options = options;
        hash = new(options.Seed, options.Folds);
        counter = new(covariates, options.Dose);
        events = new(options.NuisanceSample, covariates, hash);
        others = new(options.NuisanceSample, covariates, hash);
    }

    public CohortTotals Totals => counter.Totals;

    /// <summary>A hash of every value, if there is a checkpoint to match it with.</summary>
    public ulong Fingerprint { get; private set; }

    public void Add(Subjects batch)
    {
        counter.Add(batch);
        if (options.Checkpoint is not null)
        {
            Fingerprint = RowHash.Absorb(Fingerprint, batch);
        }

        ReadOnlySpan<double> hasEvent = batch.Events;
        ReadOnlySpan<double> rows = batch.Rows;
        for (int i = 0; i < batch.Count; i++)
        {
            var stratum = hasEvent[i] > 0 ? events : others;
            stratum.Offer(batch, i, hash.Priority((long)rows[i]));
        }
    }

    /// <summary>
    /// The whole cohort's sample, from every rank's. <paramref name="totals"/> are the whole cohort's.
    /// </summary>
    public TrainingSample Sample(CohortShare share, CohortTotals totals)
    {
        long otherCount = totals.Count - totals.EventCount;
        var sampledEvents = share.Merge(events.Finish(), totals.EventCount, options.NuisanceSample, hash);
        var sampledOthers = share.Merge(others.Finish(), otherCount, options.NuisanceSample, hash);
        return new(sampledEvents, sampledOthers, totals.EventCount, otherCount, hash);
    }
}
