using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>Samples one stratum of a cohort: the subjects who have the event, or the others.</summary>
internal interface IStratumSampler
{
    void Add(Subjects batch);

    /// <summary>All ranks' sample: subjects in order of priority, and each one's rows in order of time.</summary>
    /// <param name="share">This rank's.</param>
    /// <param name="population">The subjects in the stratum.</param>
    Subjects Finish(CohortShare share, long population);
}

/// <summary>Samples a stratum in which each row is a subject. The number of those may be known.</summary>
internal sealed class RowSampler(bool cases, int size, int covariates, RowHash hash, long? subjects = null)
    : IStratumSampler
{
    private readonly Reservoir reservoir = new(size, covariates, hash, subjects);

    public void Add(Subjects batch)
    {
        ReadOnlySpan<double> events = batch.Events;
        ReadOnlySpan<double> owners = batch.Owners;
        for (int i = 0; i < batch.Count; i++)
        {
            if (events[i] > 0 == cases)
            {
                reservoir.Offer(batch, i, hash.Priority((long)owners[i]));
            }
        }
    }

    public Subjects Finish(CohortShare share, long population) =>
        share.Merge(reservoir.Finish(), population, size, hash);
}
