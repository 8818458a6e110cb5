using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// All that is kept of the subjects: a capped random sample of those with an event, and one of the others.
/// Sampling the two apart keeps enough events to learn a hazard from when they are rare.
/// </summary>
/// <param name="Events">In order of priority.</param>
/// <param name="Others">In order of priority.</param>
/// <param name="EventCount">In the whole cohort.</param>
/// <param name="OtherCount">In the whole cohort.</param>
/// <param name="Hash">Gives the folds and the priorities.</param>
internal sealed record TrainingSample(Subjects Events, Subjects Others, long EventCount, long OtherCount, RowHash Hash)
{
    /// <summary>The least share of a draw that goes to events, if there are so many.</summary>
    private const double LeastEventShare = 0.5;

    /// <summary>
    /// At most <paramref name="size"/> subjects, each as likely as any other: the whole cohort, if it is no larger.
    /// </summary>
    public Subjects Uniform(int size)
    {
        // Merging the two strata by priority gives the lowest priorities of the whole cohort.
        int count = Math.Min(size, Events.Count + Others.Count);
        int events = 0;
        int others = 0;
        while (events + others < count)
        {
            if (PriorityAt(Events, events) < PriorityAt(Others, others))
            {
                events++;
            }
            else
            {
                others++;
            }
        }

        return Join([.. Enumerable.Range(0, events)], [.. Enumerable.Range(0, others)]);
    }

    /// <summary>
    /// At most <paramref name="size"/> subjects from outside a fold (−1 for none), of whom events are at least half if
    /// there are so many. The weights undo that, and are scaled so that the events' sum to their effective number.
    /// </summary>
    public Subjects Draw(int size, int withoutFold)
    {
        int[] events = Outside(Events, withoutFold);
        int[] others = Outside(Others, withoutFold);

        // Estimates of how many of each the whole cohort has outside the fold.
        double cohortEvents = (double)EventCount * events.Length / Math.Max(1, Events.Count);
        double cohortOthers = (double)OtherCount * others.Length / Math.Max(1, Others.Count);

        // Each stratum takes up any room that the other cannot fill.
        double eventShare = Math.Max(LeastEventShare, cohortEvents / (cohortEvents + cohortOthers));
        int eventsWanted = Math.Max(size - others.Length, (int)(size * eventShare));
        int eventCount = Math.Min(events.Length, eventsWanted);
        int otherCount = Math.Min(others.Length, size - eventCount);
        var drawn = Join(events.AsSpan(0, eventCount), others.AsSpan(0, otherCount));

        var weights = drawn.Weights;
        if (eventCount == 0)
        {
            Scale(weights, EffectiveScale(weights));
            return drawn;
        }

        double subjectsPerEvent = cohortEvents / eventCount;
        double subjectsPerOther = cohortOthers / otherCount;
        double eventScale = EffectiveScale(weights[..eventCount]);
        Scale(weights[..eventCount], eventScale);
        Scale(weights[eventCount..], eventScale * subjectsPerOther / subjectsPerEvent);
        return drawn;
    }

    /// <summary>Σω / Σω², which makes weights ω sum to Kish's effective number of observations, (Σω)² / Σω².</summary>
    private static double EffectiveScale(ReadOnlySpan<double> weights)
    {
        double sum = 0;
        foreach (double weight in weights)
        {
            sum += weight;
        }

        return sum / VectorKernels.Best.Dot(weights, weights);
    }

    private static void Scale(Span<double> weights, double scale)
    {
        foreach (ref double weight in weights)
        {
            weight *= scale;
        }
    }

    /// <summary>A stratum that has run out comes last.</summary>
    private ulong PriorityAt(Subjects stratum, int index) =>
        index < stratum.Count ? Hash.Priority((long)stratum.Rows[index]) : ulong.MaxValue;

    private int[] Outside(Subjects stratum, int fold) =>
        [.. Enumerable.Range(0, stratum.Count).Where(i => Hash.Fold((long)stratum.Rows[i]) != fold)];

    private Subjects Join(ReadOnlySpan<int> events, ReadOnlySpan<int> others)
    {
        var joined = new Subjects(events.Length + others.Length, Events.CovariateCount);
        joined.Append(Events, events);
        joined.Append(Others, others);
        return joined;
    }
}
