using MrlFast.Populations;
using static MrlFast.IO.Models.ModelChecks;

namespace MrlFast.IO.Models;

/// <summary>The part of <see cref="ModelChecks"/> for what gives intervals at any level.</summary>
internal static class LevelChecks
{
    public static void Check(ModelSummary summary, PopulationErrors? errors)
    {
        double[] levels = [summary.Level, summary.BandLevel];
        Require(levels.All(level => level is >= Limits.LowestLevel and <= Limits.HighestLevel), "a level is no share");
        Require(summary.DegreesOfFreedom is null or >= 1, "the degrees of freedom are under 1");
        if (errors is null)
        {
            return;
        }

        Require(summary.Population is not null, "there are errors for a population, but no population");
        RequireWhole(errors.Effects, "the list of the population's errors");
        RequireCount(errors.Effects, summary.PopulationEffects.Count, "the population's errors");
        foreach (var effect in errors.Effects)
        {
            Require(effect.Span >= 0, "the time since the start is negative");
            CheckEach([effect.Control, effect.Treated, effect.Difference, effect.Gain]);
        }

        CheckParts(summary.Subgroups, errors.Subgroups);
        Require(
            summary.Targeting is null == errors.Targeting is null,
            "only one of the targeting and its errors is there"
        );
        if (errors.Targeting is var (fifths, curve, area))
        {
            CheckParts(summary.Targeting!.Fifths, fifths);
            RequireCount(curve, summary.Targeting.Curve.Count, "the errors of the targeting curve");
            CheckEach([.. curve, area]);
        }
    }

    private static void CheckParts(IReadOnlyList<SubgroupEffect> parts, MeanError?[] errors)
    {
        RequireCount(errors, parts.Count, "the errors of the subgroups");
        CheckEach(errors.Where((_, k) => parts[k].RiskDifference is not null));
    }

    private static void CheckEach(IEnumerable<MeanError?> errors) =>
        Require(
            errors.All(error => error is { Variance: >= 0, DegreesOfFreedom: >= 1 }),
            "one of the population's errors is missing or impossible"
        );
}
