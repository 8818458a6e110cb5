using System.Diagnostics;
using MrlFast.Benchmarks.Cohorts;
using MrlFast.Boosting;

namespace MrlFast.Benchmarks.Studies;

/// <summary>Boosting beside splines on 50 confounders whose products drive both the treatment and the hazard.</summary>
internal static class BoostingStudy
{
    public static void Run(int repeats)
    {
        var options = new FitOptions
        {
            Modifiers = ["x1", "x2", "x5"],
            Factors = [.. Enumerable.Range(1, 8).Select(k => $"x{6 * k}")],
        };
        foreach (var learner in new[] { NuisanceLearner.Splines, BoostedNuisance.Learner })
        {
            var results = Enumerable
                .Range(1, repeats)
                .Select(seed =>
                {
                    long start = Stopwatch.GetTimestamp();
                    var model = MartingaleRLearner.Fit(
                        WideCohort.Simulate(50_000, 50, seed, interactions: true),
                        options with
                        {
                            Nuisance = learner,
                        }
                    );
                    return (Seconds: Stopwatch.GetElapsedTime(start).TotalSeconds, Rmse: WideCohort.Rmse(model));
                })
                .ToArray();
            Console.WriteLine(
                $"{learner.Name, -9} median RMSE {Repeats.Median(results.Select(result => result.Rmse)):F3}, median "
                    + $"time {Repeats.Median(results.Select(result => result.Seconds)):F1} s"
            );
        }
    }
}
