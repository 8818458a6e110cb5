namespace MrlFast.Cohorts;

/// <summary>How a cohort's rows make up its subjects, when --id says so.</summary>
/// <param name="Rows">All the rows.</param>
/// <param name="EventRows">Those that end in the event.</param>
/// <param name="Switchers">The subjects with rows in both arms.</param>
/// <param name="Overlapping">The subjects whose rows overlap in time.</param>
/// <param name="Multiplicity">
/// The rows that are at risk at once for one subject, on average. It is 1 if none overlap.
/// </param>
/// <param name="RepeatedEvents">The subjects with more than one event.</param>
/// <param name="CompetingEvents">The subjects with a competing event.</param>
internal sealed record SubjectRows(
    long Rows,
    long EventRows,
    long Switchers,
    long Overlapping,
    double Multiplicity,
    long RepeatedEvents,
    long CompetingEvents
)
{
    private const int BothArms = 3;

    /// <summary>
    /// Whether a subject's rows repeat information. If they do not, they are pieces of one martingale, and its
    /// increments are uncorrelated however the follow-up is cut.
    /// </summary>
    public bool AreDependent => Overlapping > 0 || RepeatedEvents > 0;

    /// <param name="subjects">The roster's.</param>
    /// <param name="rows">The totals over rows.</param>
    public static SubjectRows Of(RosterEntry[] subjects, CohortTotals rows)
    {
        double followUp = subjects.Sum(subject => subject.FollowUp);
        double distinct = subjects.Sum(subject =>
            subject.Overlaps ? subject.LastExit - subject.FirstEntry : subject.FollowUp
        );
        return new(
            rows.Count,
            rows.EventCount,
            subjects.Count(subject => subject.Arms == BothArms),
            subjects.Count(subject => subject.Overlaps),
            distinct > 0 ? followUp / distinct : 1,
            subjects.Count(subject => subject.Events > 1),
            subjects.Count(subject => subject.Competing)
        );
    }

    /// <summary>The totals with subjects counted in place of rows. One who changes arm counts in both.</summary>
    public CohortTotals Recount(RosterEntry[] subjects, CohortTotals rows)
    {
        Amounts InArm(int arm) =>
            new(
                subjects.Count(subject => (subject.Arms >> arm & 1) != 0),
                subjects.Count(subject => (subject.EventArms >> arm & 1) != 0),
                rows.Arms[arm].PersonTime / Multiplicity
            );

        return rows with
        {
            Arms = [InArm(0), InArm(1)],
            Count = subjects.Length,
            EventCount = subjects.Count(subject => subject.Events > 0),
        };
    }
}
