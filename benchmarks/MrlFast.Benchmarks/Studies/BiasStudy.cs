using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>How much confounding the default nuisance functions leave in the headline.</summary>
internal static class BiasStudy
{
    /// <summary>
    /// Prints each world's mean in standard errors, and each cohort's with the bias that its fit owned to.
    /// </summary>
    public static void Run(int repeats, int subjects, int firstSeed, IReadOnlyList<World> worlds)
    {
        foreach (var world in worlds)
        {
            var results = Enumerable
                .Range(firstSeed, repeats)
                .Select(seed => HeadlineBias.Measure(world, subjects, seed))
                .ToList();
            var cohorts = results.Select(result =>
                $"{result.Bias, 5:F2} ({result.Check.Imbalance:F2}{(result.Check.ImbalanceRemains ? ", warned" : "")})"
            );
            Console.WriteLine(
                $"{world.Name, -10} {results.Average(result => result.Bias), 5:F2}   {string.Join("  ", cohorts)}"
            );
        }
    }
}
