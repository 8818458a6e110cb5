using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>What a summary says in words, whatever it is then printed on.</summary>
internal static class Sentences
{
    /// <summary>The power of 1,000 that makes the cohort's event rate a readable number.</summary>
    public static double RateScale(ModelSummary summary) =>
        Math.Pow(
            1000,
            Math.Clamp(
                Math.Ceiling(Math.Log(0.1 * summary.Arms.Sum(arm => arm.PersonTime) / summary.Events, 1000)),
                0,
                2
            )
        );

    public static string RateUnit(ModelSummary summary) =>
        RateScale(summary) is > 1 and var scale
            ? Invariant($"events per {scale:N0} subjects per unit of {summary.Time}")
            : $"events per subject per unit of {summary.Time}";

    public static string[] HowToRead(ModelSummary summary)
    {
        string exposure = summary.IsDose ? $"one more unit of {summary.Treatment}" : "treatment",
            from = summary.Start > 0 ? $" from {summary.Time} {Number(summary.Start)}" : "";
        return
        [
            $"The hazard difference is what {exposure} adds to the "
                + $"{(summary.IsCauseSpecific ? "cause-specific " : "")}hazard, in {RateUnit(summary)}. "
                + "Below 0, it protects.",
            summary.IsCauseSpecific
                ? $"The cumulative hazard difference is its sum over time{from}. "
                    + "With competing events it is neither a ratio of survival nor a difference in risk."
                : $"The survival ratio is the chance of staying free of the event{from} with {exposure}, over that "
                    + "chance without. Above 1, it protects.",
        ];
    }

    public static string Choice(ModelSummary summary)
    {
        var choice = summary.Choice;
        string budget =
            choice.PairsLeftOut > 0
                ? Invariant(
                    $" To stay within {(summary.Method == FitMethod.Ridge ? "--max-coefficients" : "its size")}, interactions have df {choice.InteractionDf} at most, and {choice.PairsLeftOut:N0} weak or large pairs are left out."
                )
            : choice.InteractionDf < choice.Df && summary.Method == FitMethod.Ridge
                ? $" To stay within --max-coefficients, interactions have df {choice.InteractionDf}."
            : "";
        return summary.Method == FitMethod.Adaptive
            ? "Method adaptive: smooth main effects and interactions, each shrunk as far as the data ask. "
                + $"Of {CellText.Count(choice.Coefficients, "coefficient")}, "
                + $"the data determine about {Number(Math.Round(choice.EffectiveCoefficients ?? 0, 1))}.{budget}"
            : $"Method ridge: natural splines with df {choice.Df} and their pairwise products, "
                + $"{CellText.Count(choice.Coefficients, "coefficient")}, penalty "
                + $"{Number(choice.Penalty ?? 0)}.{budget}";
    }

    /// <summary>The cohort's average effect at its point nearest to the last of the typical times.</summary>
    public static string[] Average(ModelSummary summary)
    {
        if (
            summary.AverageEffects.MinBy(point => Math.Abs(point.Time - summary.TypicalEffects[0].Effects[^1].Time))
            is not { } point
        )
        {
            return ["The arms are never at risk together in numbers, so there is no average effect to give."];
        }

        string when =
            $"{(summary.Start > 0 ? $"From {summary.Time} {Number(summary.Start)} to" : $"By {summary.Time}")} "
            + $"{Number(point.Time)}";
        string exposure = summary.IsDose ? $"one more unit of {summary.Treatment}" : "treatment";
        string Band(Estimate estimate) =>
            $"{Number(estimate.Value)} (95% band {Number(estimate.Lower)} to {Number(estimate.Upper)})";
        return point.SurvivalRatio is { } ratio
            ?
            [
                $"{when}, {exposure} multiplies the chance of staying free of {summary.Event} by {Band(ratio)}, on "
                    + "average over the cohort.",
            ]
            :
            [
                $"{when}, {exposure} changes the cumulative cause-specific hazard of {summary.Event} by "
                    + $"{Band(point.CumulativeHazardDifference)}, on average over the cohort.",
            ];
    }

    public static IEnumerable<string> Tests(ModelSummary summary) =>
        new[]
        {
            (summary.Tests.NoEffect, "an effect"),
            (summary.Tests.NoChangeOverTime, "a change in the hazard difference over time"),
            (summary.Tests.NoHeterogeneity, "differences in it between patients"),
        }
            .Where(test => test.Item1 is not null)
            .Select(test =>
                $"There is {test.Item1 switch { < 0.001 => "strong", < 0.05 => "some", _ => "no clear" }} evidence "
                + $"of {test.Item2} "
                + (
                    test.Item1 < 0.001 ? "(p < 0.001)."
                    : test.Item1 > 0.9 ? "(p > 0.9)."
                    : $"(p = {Number(Round(test.Item1!.Value, 2))})."
                )
            );

    public static string Bounded(OverlapSummary overlap, Func<long, string> subjects) =>
        $"The propensity was bounded for {subjects(overlap.BoundedPropensities)}, and the hazard for "
        + $"{subjects(overlap.BoundedHazards)}.";
}
