using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Studies;

/// <summary>Whether training the nuisance functions on capped samples costs accuracy at a million subjects.</summary>
internal static class CapsStudy
{
    public static void Run()
    {
        Console.WriteLine("scenario seed  RMSE, estimated  RMSE, true nuisance  ratio");
        foreach (var scenario in new[] { Scenario.Named("C"), Scenario.Named("E") })
        {
            var points = new TestPoints(scenario);
            for (int seed = 1; seed <= 3; seed++)
            {
                double Error(NuisanceLearner? nuisance) =>
                    points.Rmse(
                        MartingaleRLearner
                            .Fit(
                                scenario.Simulate(1_000_000, seed),
                                new() { Method = FitMethod.Ridge, Nuisance = nuisance }
                            )
                            .Predict(points.Table)
                            .Select(effect => effect.HazardDifference.Value)
                    );
                double estimated = Error(null),
                    oracle = Error(NuisanceLearner.Oracle(scenario));
                Console.WriteLine(
                    $"{scenario.Name, 8} {seed, 4} {estimated, 16:F4} {oracle, 20:F4} {estimated / oracle, 6:F3}"
                );
            }
        }
    }
}
