using MrlFast.Findings;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>What a summary says in words, whatever it is then printed on.</summary>
internal static class Sentences
{
    /// <summary>An event rate is scaled up until it is at least this.</summary>
    private const double LeastReadableRate = 0.1;

    /// <summary>The p-values below which evidence is called strong, and below which there is some.</summary>
    private const double StrongEvidence = 0.001;
    private const double SomeEvidence = 0.05;

    /// <summary>A larger p-value is given only as a bound.</summary>
    private const double LargestExactP = 0.9;

    /// <summary>A start with no more digits than these, such as the year 1990.25, is given in full.</summary>
    private const int MostStartDigits = 6;

    /// <summary>
    /// What takes a hazard to 1,000 person-years. Without a unit, 1, a thousand or a million: what makes the cohort's
    /// event rate a readable number.
    /// </summary>
    public static double RateScale(ModelSummary summary)
    {
        if (summary.Unit is { } unit)
        {
            return 1000 * unit.PerYear();
        }

        double personTime = summary.Arms.Sum(arm => arm.PersonTime);
        double leastScale = LeastReadableRate * personTime / summary.Events;
        double power = Math.Ceiling(Math.Log(leastScale, 1000));
        return Math.Pow(1000, Math.Clamp(power, 0, 2));
    }

    public static string RateUnit(ModelSummary summary)
    {
        if (summary.Unit is not null)
        {
            return "events per 1,000 person-years";
        }

        double scale = RateScale(summary);
        string subjects = scale > 1 ? Invariant($"{scale:N0} subjects") : "subject";
        return $"events per {subjects} per unit of {summary.Time}";
    }

    public static string[] HowToRead(ModelSummary summary)
    {
        string exposure = Exposure(summary);
        string hazard = summary.IsCauseSpecific ? "cause-specific hazard" : "hazard";
        string from = summary.Start > 0 ? $" from {TimeText.Of(summary, summary.Start)}" : "";
        string difference =
            $"The hazard difference is what {exposure} adds to the {hazard}, in {RateUnit(summary)}. "
            + "Below 0, it protects.";
        string cumulative =
            $"The cumulative hazard difference is its sum over time{from}. "
            + "With competing events it is neither a ratio of survival nor a difference in risk.";
        string ratio =
            $"The survival ratio is the chance of staying free of the event{from} with {exposure}, over that "
            + "chance without. Above 1, it protects.";
        return [difference, summary.IsCauseSpecific ? cumulative : ratio];
    }

    /// <summary>The estimator, and the size of the model that it settled on.</summary>
    public static string Choice(ModelSummary summary)
    {
        var choice = summary.Choice;
        string coefficients = CellText.Count(choice.Coefficients, "coefficient");
        if (summary.Method == FitMethod.Adaptive)
        {
            string determined = Number(Math.Round(choice.EffectiveCoefficients ?? 0, 1));
            bool hasRatio = summary.Scale is { Used: not EffectScale.Difference };
            string whose = hasRatio ? " These counts are for the fit as a hazard difference." : "";
            return "Method adaptive: smooth main effects and interactions, each shrunk as far as the data ask. "
                + $"Of {coefficients}, the data determine about {determined}.{Budget(summary)}{whose}";
        }

        return $"Method ridge: natural splines with df {choice.Df} and their pairwise products, "
            + $"{coefficients}, penalty {Number(choice.Penalty ?? 0)}.{Budget(summary)}";
    }

    /// <summary>The population's findings, or without one the cohort's average effect.</summary>
    /// <param name="summary">The fit's.</param>
    /// <param name="count">Writes a number of subjects, and may hide a small one.</param>
    public static string[] Headline(ModelSummary summary, Func<long, string> count) =>
        summary.Population is { } population
            ? [.. PopulationText.Findings(summary, count), .. PopulationText.LeftOut(population)]
            : Average(summary);

    /// <summary>The cohort's average effect at its point nearest to the last of the typical times.</summary>
    public static string[] Average(ModelSummary summary)
    {
        if (new SharedFollowUp(summary.Overlap).BetterStart(summary.Start) is { } better)
        {
            string reason = $"An arm has too few at risk around {summary.Time} {StartTime(summary.Start)}";
            return [$"{reason}, so an average effect from there would be an extrapolation. {FitAgainFrom(better)}"];
        }

        if (summary.AverageEffects.Count == 0)
        {
            return ["The arms are never at risk together in numbers, so there is no average effect to give."];
        }

        if (summary.Overlap.IsPoor)
        {
            return
            [
                "Some subjects could hardly have had one of the treatments, so the average effect over the cohort is "
                    + "partly an extrapolation. Fit again to those who could have had either.",
            ];
        }

        double lastTypicalTime = summary.TypicalEffects[0].Effects[^1].Time;
        var point = summary.AverageEffects.MinBy(average => Math.Abs(average.Time - lastTypicalTime))!;
        string when =
            summary.Start > 0
                ? $"From {TimeText.Of(summary, summary.Start)} to {TimeText.Short(summary, point.Time)}"
                : $"By {TimeText.Of(summary, point.Time)}";
        string action = point.SurvivalRatio is null
            ? $"changes the cumulative cause-specific hazard of {summary.Event}"
            : $"multiplies the chance of staying free of {summary.Event}";
        var (value, lower, upper) = point.SurvivalRatio ?? point.CumulativeHazardDifference;
        string amount = $"{Number(value)} ({Level(summary.BandLevel)} band {Number(lower)} to {Number(upper)})";
        return [$"{when}, {Exposure(summary)} {action} by {amount}, on average over the cohort."];
    }

    public static string StartTime(double start) =>
        Round(start, MostStartDigits) == start ? Invariant($"{start}") : Number(start);

    public static string FitAgainFrom(double start) => Invariant($"Fit again with --start {start}.");

    /// <summary>A sentence for each test that the model allows.</summary>
    public static IEnumerable<string> Tests(ModelSummary summary)
    {
        if (summary.Tests.NoEffect is { } noEffect)
        {
            yield return Evidence("an effect on the hazard, over all times and subjects", noEffect);
        }

        if (summary.Tests.NoChangeOverTime is { } noChange)
        {
            yield return Evidence("a change in the hazard difference over time", noChange);
        }

        if (summary.Tests.NoHeterogeneity is { } noHeterogeneity)
        {
            yield return Evidence("differences in it between patients", noHeterogeneity);
        }

        if (summary.Tests.NoRatioChangeOverTime is { } noRatioChange)
        {
            yield return Evidence("a change in the hazard ratio over time", noRatioChange);
        }

        if (summary.Tests.NoRatioHeterogeneity is { } noRatioHeterogeneity)
        {
            yield return Evidence("differences in the hazard ratio between patients", noRatioHeterogeneity);
        }
    }

    /// <summary>In a model from before version 0.3, "trees" stood for hazard regression, a network and trees.</summary>
    public static bool HasPenalisedLearner(ModelSummary summary) =>
        summary.Nuisance == "trees"
        && Version.TryParse(summary.Version, out var version)
        && version >= new Version(0, 3);

    /// <summary>How the nuisance functions were kept from their own subjects.</summary>
    public static string CrossFitting(ModelSummary summary) =>
        HasPenalisedLearner(summary) && summary.Clusters is null
            ? "cross-fitted with each subject left out in turn"
            : Invariant($"cross-fitted in {summary.Folds} folds");

    /// <summary>The check of the adjustment, if the fit has one.</summary>
    public static string[] Adjustment(ModelSummary summary)
    {
        if (summary.Adjustment is not { } check)
        {
            return [];
        }

        string found = check.FoundInteractions
            ? "found interactions among the confounders"
            : "found no interactions among the confounders";
        string moves = check.UsesRicherFunctions ? "Using them moved" : "Using them would move";
        return
        [
            Invariant(
                $"Check of the adjustment: richer nuisance functions {found}. {moves} the average hazard difference by "
            )
                + Invariant($"{check.Shift:+0.0;-0.0;0.0} standard errors. The bias that may remain is about ")
                + Invariant($"{Math.Abs(check.Imbalance):F1} standard errors."),
        ];
    }

    /// <summary>The rows and clusters that the subjects come in, as the end of a sentence.</summary>
    public static string Grouping(ModelSummary summary, Func<long, string, string> count) =>
        (summary.Rows is { } rows ? $", in {count(rows, "row")}" : "")
        + (summary.Clusters is { } clusters ? $", from {count(clusters, "cluster")}" : "");

    public static string Bounded(OverlapSummary overlap, Func<long, string> subjects) =>
        $"The propensity was bounded for {subjects(overlap.BoundedPropensities)}, and the hazard for "
        + $"{subjects(overlap.BoundedHazards)}.";

    private static string Exposure(ModelSummary summary) =>
        summary.IsDose ? $"one more unit of {summary.Treatment}" : "treatment";

    /// <summary>What the limit on coefficients cost, if anything, as a sentence to append.</summary>
    private static string Budget(ModelSummary summary)
    {
        var choice = summary.Choice;
        bool ridge = summary.Method == FitMethod.Ridge;
        string limit = ridge ? "--max-coefficients" : "its size";
        string lowered = Invariant($" To stay within {limit}, interactions have df {choice.InteractionDf}");
        if (choice.PairsLeftOut > 0)
        {
            return Invariant($"{lowered} at most, and {choice.PairsLeftOut:N0} weak or large pairs are left out.");
        }

        return ridge && choice.InteractionDf < choice.Df ? $"{lowered}." : "";
    }

    public static string Evidence(string finding, double p)
    {
        string strength = p switch
        {
            < StrongEvidence => "strong",
            < SomeEvidence => "some",
            _ => "no clear",
        };
        string size = p switch
        {
            < StrongEvidence => $"< {Number(StrongEvidence)}",
            > LargestExactP => $"> {Number(LargestExactP)}",
            _ => $"= {Number(Round(p, 2))}",
        };
        return $"There is {strength} evidence of {finding} (p {size}).";
    }
}
