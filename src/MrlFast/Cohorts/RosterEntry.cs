namespace MrlFast.Cohorts;

/// <summary>What is kept of all the rows with one key: of one subject, or of one cluster.</summary>
/// <param name="Key">The <see cref="RowKey"/> that they share.</param>
/// <param name="Cluster">Their cluster's key, or NaN if they disagree.</param>
/// <param name="FirstEntry">The earliest of their entries.</param>
/// <param name="LastExit">The latest of their exits.</param>
/// <param name="FollowUp">The sum of their times at risk.</param>
/// <param name="FirstRows">How many of them start at <paramref name="FirstEntry"/>.</param>
/// <param name="Events">How many end in the event.</param>
/// <param name="Arms">Bit 0 if one is a control's, and bit 1 if one is treated. Any dose sets bit 0.</param>
/// <param name="EventArms">The same for the rows that end in the event.</param>
/// <param name="Competing">Whether one ends in a competing event.</param>
internal readonly record struct RosterEntry(
    double Key,
    double Cluster,
    double FirstEntry,
    double LastExit,
    double FollowUp,
    int FirstRows,
    int Events,
    byte Arms,
    byte EventArms,
    bool Competing
)
{
    /// <summary>The relative error within which sums of times are equal.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>Whether the rows hold more time at risk than fits between their first entry and last exit.</summary>
    public bool Overlaps => FollowUp > LastExit - FirstEntry + Tolerance * LastExit;

    public static RosterEntry Of(double key, Subjects batch, int index, bool dose)
    {
        double entry = batch.Entries[index];
        double exit = batch.Exits[index];
        int events = (int)batch.Events[index];
        byte arm = (byte)(dose ? 1 : 1 << (int)batch.Treatments[index]);
        bool competing = batch.Endings[index] == Ending.Competing;
        return new(
            key,
            batch.Clusters[index],
            entry,
            exit,
            exit - entry,
            1,
            events,
            arm,
            (byte)(arm * events),
            competing
        );
    }

    public RosterEntry Plus(RosterEntry other)
    {
        double firstEntry = Math.Min(FirstEntry, other.FirstEntry);
        return new(
            Key,
            Cluster == other.Cluster ? Cluster : double.NaN,
            firstEntry,
            Math.Max(LastExit, other.LastExit),
            FollowUp + other.FollowUp,
            (FirstEntry == firstEntry ? FirstRows : 0) + (other.FirstEntry == firstEntry ? other.FirstRows : 0),
            Events + other.Events,
            (byte)(Arms | other.Arms),
            (byte)(EventArms | other.EventArms),
            Competing || other.Competing
        );
    }
}
