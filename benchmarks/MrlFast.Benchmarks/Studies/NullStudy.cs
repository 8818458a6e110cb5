using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>How often a treatment that does nothing is found to do something, when the confounders interact.</summary>
internal static class NullStudy
{
    /// <summary>Prints a line for each world. The repeats' seeds count up from <paramref name="firstSeed"/>.</summary>
    public static void Run(int repeats, int subjects, int firstSeed, IReadOnlyList<World> worlds, bool allModifiers)
    {
        Console.WriteLine("world     bias/sd  bias/se  effect  change  heterogeneity  patients  band  shift  warned");
        foreach (var world in worlds)
        {
            var options = allModifiers ? world.Options with { Modifiers = null } : world.Options;
            var results = Repeats.Fit(
                repeats,
                repeat => world.Simulate(subjects, firstSeed + repeat - 1),
                options,
                model => NullResult.Of(model, world)
            );
            double bias = results.Average(result => result.Average);
            double spread = Math.Sqrt(results.Sum(result => Math.Pow(result.Average - bias, 2)) / (repeats - 1));
            double Share(Func<NullResult, bool> holds) => results.Average(result => holds(result) ? 1.0 : 0);
            Console.WriteLine(
                $"{world.Name, -9} {bias / spread, 7:F2} {bias / results.Average(result => result.Error), 8:F2} "
                    + $"{Share(result => result.Tests.NoEffect < 0.05), 7:P1} "
                    + $"{Share(result => result.Tests.NoChangeOverTime < 0.05), 7:P1} "
                    + $"{Share(result => result.Tests.NoHeterogeneity < 0.05), 14:P1} "
                    + $"{results.Average(result => result.Coverage), 9:P1} {Share(result => result.BandHolds), 5:P0} "
                    + $"{results.Average(result => result.Check.Shift), 6:F1} "
                    + $"{Share(result => result.Check.ImbalanceRemains), 7:P0}"
            );
        }
    }
}
