using MrlFast.Kernels;
using MrlFast.Numerics;
using MrlFast.Simulation;
using MrlFast.Text;

namespace MrlFast.FrontEnd.Studies;

/// <summary>
/// The paper's simulation study: each learner on the same cohorts, scored on one fixed test cohort for each scenario.
/// </summary>
internal sealed record Study(Scenario[] Scenarios, int[] Sizes, int Repeats, string[] Learners)
{
    /// <summary>For each thread: enough to even out the scenarios' different costs.</summary>
    private const int RepeatsInRound = 15;

    /// <summary>
    /// The repeats that lack a learner, and those learners. Low repeats come first, so that a stopped study is even.
    /// </summary>
    public (StudyRepeat Repeat, string[] Learners)[] Pending(StudyFile file)
    {
        Limits.Require(
            Scenarios.Length > 0 && Learners.Length > 0 && Learners.All(StudyRepeat.Learners.Contains),
            $"Name at least one scenario, and --learners from {string.Join(", ", StudyRepeat.Learners)}."
        );
        Limits.Require(Sizes.Length > 0 && Sizes.Min() >= 100, "--sizes must each be at least 100.");
        Limits.Require(Repeats is >= 1 and <= 100_000, "--repeats must be from 1 to 100000.");
        return
        [
            .. Enumerable
                .Range(1, Repeats)
                .SelectMany(number =>
                    Scenarios
                        .Reverse()
                        .SelectMany(scenario => Sizes.Select(size => new StudyRepeat(scenario.Name, size, number)))
                )
                .Select(repeat =>
                    (repeat, Learners: Array.FindAll(Learners, learner => double.IsNaN(Score(file, repeat, learner))))
                )
                .Where(item => item.Learners.Length > 0),
        ];
    }

    /// <summary>
    /// Runs what the file lacks, and returns the number of those repeats. Only the first rank has the file, and the
    /// others report to it after each round.
    /// </summary>
    public int Run(
        StudyFile? file,
        Team team,
        int threads,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation
    )
    {
        var workers = new Workers(threads, cancellation);
        var pending = team.Gather(file is null ? [] : Pending(file))[0];
        var points = Scenarios.ToDictionary(scenario => scenario.Name, scenario => new TestPoints(scenario));
        int done = 0,
            roundSize = team.Size == 1 ? int.MaxValue : RepeatsInRound * team.Gather(workers.Threads).Sum();
        void Record(StudyRepeat repeat, double[] scores)
        {
            file?.Add(repeat, scores);
            progress?.Report(
                new("Fitting simulated cohorts", (double)Interlocked.Increment(ref done) / pending.Length)
            );
        }

        file?.Tidy();
        foreach (var round in pending.Chunk(roundSize))
        {
            var mine = round.Where((_, i) => i % team.Size == team.Rank).ToArray();
            var results = workers.Map(mine.Length, i =>
            {
                double[] scores = mine[i]
                    .Repeat.Run(mine[i].Learners, points[mine[i].Repeat.Scenario], workers.Cancellation);
                Record(mine[i].Repeat, scores);
                return (mine[i].Repeat, Scores: scores);
            });
            team.Gather(results)
                .Skip(1)
                .SelectMany(others => others)
                .ToList()
                .ForEach(result => Record(result.Repeat, result.Scores));
        }

        file?.Tidy();
        return pending.Length;
    }

    /// <summary>One score of each repeat, in ascending order.</summary>
    public double[] Scores(StudyFile file, Scenario scenario, int size, string name) =>
        Quantiles.Sorted([
            .. Enumerable.Range(1, Repeats).Select(number => Score(file, new(scenario.Name, size, number), name)),
        ]);

    public string Describe(StudyFile file)
    {
        bool hasCoverage = Learners.Contains(StudyRepeat.Adaptive);
        string title = $"Median RMSE of the hazard difference over {CellText.Count(Repeats, "repeat")}";
        List<string> header = ["scenario", "n", .. Learners];
        if (hasCoverage)
        {
            title += ", and the mean coverage of 95% intervals";
            header.Add(StudyRepeat.Coverage);
        }

        var rows = Scenarios.SelectMany(scenario => Sizes.Select(size => Row(file, scenario, size, hasCoverage)));
        return $"{title}\n{Wording.Columns([ [.. header], .. rows ])}";
    }

    private string[] Row(StudyFile file, Scenario scenario, int size, bool hasCoverage)
    {
        List<string> cells = [scenario.Name, Wording.Number(size)];
        foreach (string learner in Learners)
        {
            cells.Add(Wording.Number(Quantiles.Of(Scores(file, scenario, size, learner), 0.5)));
        }

        if (hasCoverage)
        {
            cells.Add(Wording.Number(Scores(file, scenario, size, StudyRepeat.Coverage).Average()));
        }

        return [.. cells];
    }

    private static double Score(StudyFile file, StudyRepeat repeat, string name) =>
        file.Rows.GetValueOrDefault(repeat)?[Array.IndexOf(StudyRepeat.Scores, name)] ?? double.NaN;
}
