using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>How often the intervals of --missing keep hold the truth, with a confounder 30% missing.</summary>
internal static class MissingStudy
{
    private const int Subjects = 2000;

    /// <summary>Prints a line for each kind of effect. The seeds count up from the first.</summary>
    public static void Run(int repeats, int firstSeed)
    {
        Console.WriteLine("effect      population  bias, points  recorded: hazard, risk  lacking: hazard, risk");
        (string Name, MissingMarker World)[] worlds = [("ratio 0.7", new(0.7, 0)), ("adds 0.05", new(1, 0.05))];
        foreach (var (name, world) in worlds)
        {
            var scores = Repeats.Fit(
                repeats,
                repeat => world.Simulate(Subjects, firstSeed + repeat - 1),
                MissingMarker.Options,
                world.Score
            );
            string Shares(Func<MissingCoverage, (double Hazard, double Risk)> of) =>
                $"{scores.Average(score => of(score).Hazard), 15:P1} {scores.Average(score => of(score).Risk), 7:P1}";
            Console.WriteLine(
                $"{name, -11} {scores.Average(score => score.Population), 10:P1} "
                    + $"{100 * scores.Average(score => score.Error), 13:F2} "
                    + $"{Shares(score => score.Recorded)}{Shares(score => score.Lacking)}"
            );
        }
    }
}
