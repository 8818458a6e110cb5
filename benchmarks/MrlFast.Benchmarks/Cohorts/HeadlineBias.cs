using MrlFast.Numerics;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// The headline's bias in standard errors, as its distance from the headline under the true nuisance functions on the
/// same cohort. That removes most of the noise.
/// </summary>
internal static class HeadlineBias
{
    /// <summary>The headline does not use the fitted effect, so that is only a constant.</summary>
    public static (double Bias, AdjustmentCheck Check) Measure(World world, int subjects, int seed)
    {
        var options = world.Options with
        {
            Modifiers = [],
            ConstantInTime = true,
            At = [world.ScoredTime],
            Population = Population.All,
        };
        var cohort = InMemory(world.Simulate(subjects, seed + (long)(RowHash.OfText(world.Name) >> 2)));
        var fitted = MartingaleRLearner.Fit(cohort, options).Summary;
        var truth = MartingaleRLearner.Fit(cohort, options with { Nuisance = new TrueModels(world) }).Summary;

        Estimate Headline(ModelSummary summary) =>
            summary.PopulationEffects.Single(effect => effect.Time == world.ScoredTime).RiskDifference;
        var (value, lower, upper) = Headline(fitted);
        return ((value - Headline(truth).Value) / ((upper - lower) / (2 * Confidence.Usual.Z)), fitted.Adjustment!);
    }

    /// <summary>A simulated table draws its rows again in every pass.</summary>
    private static MemoryTable InMemory(Table table)
    {
        List<double>[] columns = [.. table.Columns.Select(_ => new List<double>())];
        foreach (var block in table.Read([.. Enumerable.Range(0, columns.Length)]))
        {
            for (int c = 0; c < columns.Length; c++)
            {
                columns[c].AddRange(block.Columns[c].Numbers[..block.Count]);
            }
        }

        return table
            .Columns.Index()
            .Aggregate(new MemoryTable(), (copy, column) => copy.Add(column.Item, columns[column.Index].ToArray()));
    }
}
