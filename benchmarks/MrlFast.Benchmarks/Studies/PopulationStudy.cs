using System.Globalization;
using MrlFast.Benchmarks.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Benchmarks.Studies;

/// <summary>The population's risk difference against the truth, and how often the test of targeting rejects.</summary>
/// <param name="peoplePath">The file that r/people.R wrote.</param>
/// <param name="subjects">In each cohort.</param>
internal sealed class PopulationStudy(string peoplePath, int subjects)
{
    /// <summary>Each fit adds a line to the results' file, so a study that was stopped goes on from there.</summary>
    public void Run(string resultsPath, int repeats, int firstSeed, string[] names)
    {
        var results = File.Exists(resultsPath) ? File.ReadLines(resultsPath).Select(Result.Parse).ToList() : [];
        Console.WriteLine("cell              truth   bias     sd     se  covers  targeting");
        foreach (var cell in Cells().Where(cell => names.Length == 0 || names.Contains(cell.Name)))
        {
            var seeds = Enumerable.Range(firstSeed, repeats);
            int[] left =
            [
                .. seeds.Except(results.Where(result => result.Cell == cell.Name).Select(result => result.Seed)),
            ];
            new Workers(Environment.ProcessorCount).For(left.Length, k =>
            {
                var result = Fit(cell, left[k]);
                lock (results)
                {
                    results.Add(result);
                    File.AppendAllLines(resultsPath, [result.Line]);
                }
            });
            Print(cell, results.FindAll(result => result.Cell == cell.Name && seeds.Contains(result.Seed)));
        }
    }

    /// <summary>In percentage points.</summary>
    private static void Print(Cell cell, List<Result> results)
    {
        double truth = cell.World.TrueRisk(1) - cell.World.TrueRisk(0);
        double mean = results.Average(result => result.Difference.Value);
        double spread = Math.Sqrt(
            results.Sum(result => Math.Pow(result.Difference.Value - mean, 2)) / (results.Count - 1)
        );
        double error = results.Average(result => result.Difference.Upper - result.Difference.Lower) / (2 * 1.96);
        double Share(Func<Result, bool> holds) => results.Average(result => holds(result) ? 1.0 : 0);
        Console.WriteLine(
            $"{cell.Name, -16} {100 * truth, 6:F2} {100 * (mean - truth), 6:F2} {100 * spread, 6:F2} "
                + $"{100 * error, 6:F2} "
                + $"{Share(result => result.Difference.Lower <= truth && truth <= result.Difference.Upper), 7:P0} "
                + $"{Share(result => result.TargetingP < 0.05), 10:P0}"
        );
    }

    private IEnumerable<Cell> Cells()
    {
        var mortality = MortalityWorld.All(peoplePath);
        foreach (var world in (World[])[.. mortality, NullWorlds.Named("frailty"), new CancerWorld()])
        {
            yield return new(world.Name, world, Learner: null);
        }

        yield return new("wrong-hazard", mortality[0], WrongModels.Hazard);
        yield return new("wrong-propensity", mortality[0], WrongModels.Propensity);
        yield return new("both-wrong", mortality[0], WrongModels.Both);
    }

    /// <summary>
    /// The population's risks do not use the fitted effect, so a spoilt cell fits only a constant one.
    /// </summary>
    private Result Fit(Cell cell, int seed)
    {
        var options = cell.World.Options with { At = [cell.World.ScoredTime], Threads = 1 };
        options = cell.Learner is null
            ? options
            : options with
            {
                Nuisance = cell.Learner,
                Modifiers = [],
                ConstantInTime = true,
            };

        // Worlds with one seed would share their random numbers, and so their luck.
        var cohort = cell.World.Simulate(subjects, seed + (long)(RowHash.OfText(cell.World.Name) >> 2));
        var summary = MartingaleRLearner.Fit(cohort, options).Summary;
        if (summary.Population is not { Kind: Population.All })
        {
            throw new InvalidOperationException($"Cohort {seed} of {cell.Name} has no risks for all its subjects.");
        }

        var effect = summary.PopulationEffects.Single(effect => effect.Time == cell.World.ScoredTime);
        return new(cell.Name, seed, effect.RiskDifference, summary.Targeting!.PValue);
    }

    private sealed record Cell(string Name, World World, NuisanceLearner? Learner);

    private sealed record Result(string Cell, int Seed, Estimate Difference, double TargetingP)
    {
        public string Line =>
            FormattableString.Invariant(
                $"{Cell},{Seed},{Difference.Value},{Difference.Lower},{Difference.Upper},{TargetingP}"
            );

        public static Result Parse(string line)
        {
            string[] cells = line.Split(',');
            double[] numbers = Array.ConvertAll(cells[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture));
            return new(cells[0], (int)numbers[0], new(numbers[1], numbers[2], numbers[3]), numbers[4]);
        }
    }
}
