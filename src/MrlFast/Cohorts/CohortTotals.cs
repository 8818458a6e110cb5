namespace MrlFast.Cohorts;

/// <summary>Subjects, events and person-time, with or without the sampling weights.</summary>
internal readonly record struct Amounts(double Subjects, double Events, double PersonTime)
{
    public static Amounts operator +(Amounts a, Amounts b) =>
        new(a.Subjects + b.Subjects, a.Events + b.Events, a.PersonTime + b.PersonTime);
}

/// <summary>Exact counts and extremes over a cohort, or over one rank's part of it.</summary>
/// <param name="Arms">The control and the treated arm, without weights. With a dose, all is in the first.</param>
/// <param name="Weighted">Both arms together, with the sampling weights.</param>
/// <param name="Weights">The sampling weights of each of the <paramref name="Arms"/>.</param>
/// <param name="ZeroFollowUps">The subjects who leave at the time at which they enter.</param>
/// <param name="Extents">Per row of <see cref="Subjects.Values"/>. The event's row has the times of events.</param>
internal sealed record CohortTotals(
    IReadOnlyList<Amounts> Arms,
    Amounts Weighted,
    IReadOnlyList<WeightSums> Weights,
    long ZeroFollowUps,
    IReadOnlyList<Extent> Extents
)
{
    /// <summary>The subjects. It is less than the arms' sum if some have rows in both.</summary>
    public long Count { get; init; } = (long)(Arms[0].Subjects + Arms[1].Subjects);

    /// <summary>The subjects who have the event.</summary>
    public long EventCount { get; init; } = (long)(Arms[0].Events + Arms[1].Events);

    public bool WeightsDiffer => Extents[SubjectBlock.Weight].Low < Extents[SubjectBlock.Weight].High;

    /// <summary>The totals of two parts of a cohort together.</summary>
    public CohortTotals Plus(CohortTotals other) =>
        new(
            [Arms[0] + other.Arms[0], Arms[1] + other.Arms[1]],
            Weighted + other.Weighted,
            [Weights[0] + other.Weights[0], Weights[1] + other.Weights[1]],
            ZeroFollowUps + other.ZeroFollowUps,
            [.. Extents.Zip(other.Extents, (mine, theirs) => mine.With(theirs))]
        );
}
