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
    /// <summary>
    /// At most <paramref name="size"/> subjects, each as likely as any other: the whole cohort, if it is no larger.
    /// </summary>
    public Subjects Uniform(int size)
    {
        int events = 0,
            others = 0;
        ulong Next(Subjects stratum, int index) =>
            index < stratum.Count ? Hash.Priority((long)stratum.Rows[index]) : ulong.MaxValue;
        while (events + others < Math.Min(size, Events.Count + Others.Count))
        {
            _ = Next(Events, events) < Next(Others, others) ? events++ : others++;
        }

        return Join([.. Enumerable.Range(0, events)], [.. Enumerable.Range(0, others)]);
    }

    /// <summary>
    /// At most <paramref name="size"/> subjects from outside a fold (−1 for none), of whom events are at least half if
    /// there are so many. The weights undo that, and are scaled so that the events' sum to their effective number.
    /// </summary>
    public Subjects Draw(int size, int withoutFold)
    {
        int[] events = Outside(Events, withoutFold),
            others = Outside(Others, withoutFold);
        double eventTotal = (double)EventCount * events.Length / Math.Max(1, Events.Count),
            otherTotal = (double)OtherCount * others.Length / Math.Max(1, Others.Count);
        int eventCount = Math.Min(
            events.Length,
            Math.Max(size - others.Length, (int)(size * Math.Max(0.5, eventTotal / (eventTotal + otherTotal))))
        );
        int otherCount = Math.Min(others.Length, size - eventCount);
        var drawn = Join(events.AsSpan(0, eventCount), others.AsSpan(0, otherCount));

        var weights = drawn.Weights;
        var reference = eventCount > 0 ? weights[..eventCount] : weights;
        double sum = 0;
        foreach (double weight in reference)
        {
            sum += weight;
        }

        double scale = sum / VectorKernels.Best.Dot(reference, reference);
        double otherScale = eventCount > 0 ? scale * (otherTotal / otherCount) / (eventTotal / eventCount) : scale;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] *= i < eventCount ? scale : otherScale;
        }

        return drawn;
    }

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
