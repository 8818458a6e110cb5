using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>What one rank gathers as its rows stream past: their totals, a sample and a fingerprint.</summary>
internal sealed class CohortSurvey
{
    private readonly FitOptions options;
    private readonly RowHash hash;
    private readonly TotalsCounter counter;

    /// <summary>Those who have the event, and then the others.</summary>
    private readonly IStratumSampler[] strata;

    public CohortSurvey(int covariates, FitOptions options, Roster roster)
    {
        this.options = options;
        hash = new(options.Seed, options.Folds);
        counter = new(covariates, options.Dose);
        IStratumSampler Sampler(bool cases) =>
            roster.Ids is { } ids
                ? new SubjectSampler(ids.Entries, cases, options.NuisanceSample, covariates, hash)
                : new RowSampler(cases, options.NuisanceSample, covariates, hash);
        strata = [Sampler(cases: true), Sampler(cases: false)];
    }

    /// <summary>Over rows.</summary>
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

        foreach (var stratum in strata)
        {
            stratum.Add(batch);
        }
    }

    /// <summary>
    /// The whole cohort's sample, from every rank's. <paramref name="totals"/> are the whole cohort's.
    /// </summary>
    public TrainingSample Sample(CohortShare share, CohortTotals totals)
    {
        long others = totals.Count - totals.EventCount;
        return new(
            strata[0].Finish(share, totals.EventCount),
            strata[1].Finish(share, others),
            totals.EventCount,
            others,
            hash
        );
    }
}
