namespace MrlFast.Tests.Support;

/// <summary>
/// A cohort with interacting confounders, in 40 hospitals, that is larger than its training sample. Each subject has
/// two rows that lie far apart, so they fall in different blocks and on different ranks.
/// </summary>
internal static class ClusteredCohort
{
    private const int Subjects = 7000;

    public static FitOptions Options =>
        new()
        {
            Modifiers = ["age"],
            Entry = "start",
            Id = "patient",
            Cluster = "hospital",
            NuisanceSample = 3000,
        };

    /// <summary><see cref="Options"/> on the command line.</summary>
    public static string[] Flags =>
        "--modifiers age --entry start --id patient --cluster hospital --nuisance-sample 3000".Split(' ');

    public static MemoryTable Simulate()
    {
        var subjects = NullWorlds.Named("kidney").Simulate(Subjects, seed: 1);
        double[] exits = subjects.Column("time");
        double[] events = subjects.Column("event");
        return subjects
            .InMemory([.. Enumerable.Range(0, 2 * Subjects).Select(row => row % Subjects)])
            .With("patient", row => row % Subjects)
            .With("hospital", row => row % Subjects % 40)
            .With("start", row => row < Subjects ? 0 : exits[row - Subjects] / 2)
            .With("time", row => row < Subjects ? exits[row] / 2 : exits[row - Subjects])
            .With("event", row => row < Subjects ? 0 : events[row - Subjects]);
    }
}
