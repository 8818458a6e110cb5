using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Studies;

/// <summary>What weighing both scales costs in the paper's scenarios, whose effects are all additive.</summary>
internal static class ScaleStudy
{
    /// <summary>
    /// Prints a line of means for each scenario. The seeds count up from <paramref name="firstSeed"/>.
    /// </summary>
    public static void Run(int repeats, int subjects, int firstSeed)
    {
        Console.WriteLine("scenario  difference    auto  over difference  difference covers  auto covers  weight");
        foreach (var scenario in Scenario.All)
        {
            var points = new TestPoints(scenario);
            var results = Repeats.Fit(
                repeats,
                repeat => scenario.Simulate(subjects, firstSeed + repeat - 1),
                new(),
                model =>
                    (
                        Difference: Score(DifferenceAlone(model), points),
                        Auto: Score(model, points),
                        model.Summary.Scale!.RatioWeight
                    )
            );
            double difference = results.Average(result => result.Difference.Error);
            double auto = results.Average(result => result.Auto.Error);
            Console.WriteLine(
                $"{scenario.Name, -8} {difference, 11:F4} {auto, 7:F4} {auto / difference, 16:F3} "
                    + $"{results.Average(result => result.Difference.Coverage), 18:P1} "
                    + $"{results.Average(result => result.Auto.Coverage), 12:P1} "
                    + $"{results.Average(result => result.RatioWeight), 7:F2}"
            );
        }
    }

    /// <summary>A model holds the very fit that --scale difference gives.</summary>
    private static EffectModel DifferenceAlone(EffectModel model) =>
        new(model.Fitted with { Hazards = null }, model.Coding);

    private static (double Error, double Coverage) Score(EffectModel model, TestPoints points)
    {
        Estimate[] estimates = [.. model.Predict(points.Table).Select(effect => effect.HazardDifference)];
        return (points.Rmse(estimates.Select(estimate => estimate.Value)), points.Coverage(estimates));
    }
}
