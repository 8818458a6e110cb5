using System.Globalization;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>The answer to the study's question in words, and its table. Each member needs a population.</summary>
internal static class PopulationText
{
    private const double PerCent = 100;

    /// <summary>The most decimals of a percentage.</summary>
    private const int MostDecimals = 6;

    public static string TableTitle(ModelSummary summary) =>
        $"Risks in the population, with {Level(summary.Level)} intervals";

    /// <summary>The effect at the headline's time.</summary>
    public static PopulationEffect Headline(ModelSummary summary) => At(summary, summary.Population!.Time);

    /// <summary>The headline, what it means in patients and in time, and its E-value.</summary>
    /// <param name="summary">The fit's.</param>
    /// <param name="count">Writes a number of subjects, and may hide a small one.</param>
    public static string[] Findings(ModelSummary summary, Func<long, string> count)
    {
        if (summary.Population!.LacksOverlap)
        {
            return
            [
                "Some subjects could hardly have had one of the treatments, so the data cannot say what it would do to "
                    + "the whole cohort, and its risks below are an extrapolation. "
                    + "Fit again with --population overlap.",
            ];
        }

        var effect = Headline(summary);
        int decimals = Decimals(effect);
        var (value, lower, upper) = effect.RiskDifference;
        string risk = summary.IsCauseSpecific ? "cumulative incidence" : "risk";
        string headline =
            $"Among {Whom(summary, count)}, the {risk} of {EventName(summary)} by {TimeText.Of(summary, effect.Time)} "
            + $"was {Points(effect.RiskControl.Value, decimals)}% untreated and "
            + $"{Points(effect.RiskTreated.Value, decimals)}% treated: a difference of {Points(value, decimals)} "
            + $"points ({Level(summary.Level)} interval {Points(lower, decimals)} to {Points(upper, decimals)}).";
        string[] caution =
            summary.Covariates.Count == 0
                ? ["No covariate was adjusted for, so this is the effect of treatment only in a randomised trial."]
                : [];
        return [headline, .. caution, .. Meaning(summary, effect), .. EValue(summary.Population)];
    }

    /// <summary>The population and its size, to follow "among".</summary>
    public static string Whom(ModelSummary summary, Func<long, string> count)
    {
        var population = summary.Population!;
        long whole = population.Kind == Population.Treated ? summary.Arms[1].Subjects : summary.Subjects;
        string size = count(population.Subjects);
        string part = population.Subjects < whole ? $"the {size} of {count(whole)}" : $"all {size}";
        return population.Kind switch
        {
            Population.Overlap => $"{part} subjects who could have had either treatment",
            Population.Treated when population.Subjects < whole =>
                $"{part} treated subjects who could have gone without",
            Population.Treated => $"{part} treated subjects",
            _ => $"{part} subjects",
        };
    }

    /// <summary>Who was left out, if anyone was.</summary>
    public static string[] LeftOut(PopulationSummary population)
    {
        var groups = new List<string>();
        foreach (var exclusion in population.Exclusions)
        {
            string treated = exclusion.AllTreated ? "all were treated" : "no one was treated";
            groups.Add($"those with {exclusion.Covariate} {exclusion.Values}, of whom {treated}");
        }

        string[] low =
            population.LowestPropensity > 0 ? [$"under {Number(PerCent * population.LowestPropensity)}%"] : [];
        string[] high =
            population.HighestPropensity < 1 ? [$"over {Number(PerCent * population.HighestPropensity)}%"] : [];
        if (low.Length + high.Length > 0)
        {
            groups.Add($"anyone whose chance of treatment is {string.Join(" or ", [.. low, .. high])}");
        }

        return groups.Count == 0 ? [] : [$"The population leaves out {string.Join("; and ", groups)}."];
    }

    /// <summary>The header, and a row for each of the few times.</summary>
    public static List<string[]> RiskTable(ModelSummary summary) =>
        Table(summary, ["untreated, %", "treated, %", "difference, % points"], effect =>
            Array.ConvertAll([effect.RiskControl, effect.RiskTreated, effect.RiskDifference], estimate =>
                PointsInterval(estimate, Decimals(effect))
            )
        );

    /// <summary>The same for the other contrasts.</summary>
    public static List<string[]> ContrastTable(ModelSummary summary) =>
        Table(summary, ["risk ratio", $"time gained, {TimeText.Unit(summary)}", "number needed to treat"], effect =>
            [
                effect.RiskRatio is { } ratio ? Interval(ratio) : "",
                Interval(effect.RmstDifference),
                effect.NumberNeededToTreat is { } needed ? Needed(needed) + (needed.Harms ? " to harm" : "") : "",
            ]
        );

    /// <summary>A share in percentage points.</summary>
    public static string Points(double share, int decimals) =>
        (Math.Round(PerCent * share, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);

    public static string PointsInterval(Estimate estimate, int decimals) =>
        $"{Points(estimate.Value, decimals)} ({Points(estimate.Lower, decimals)} to "
        + $"{Points(estimate.Upper, decimals)})";

    /// <summary>At least one, and enough for the width of the difference's interval to have two digits.</summary>
    public static int Decimals(PopulationEffect effect)
    {
        double width = PerCent * (effect.RiskDifference.Upper - effect.RiskDifference.Lower);
        return (int)Math.Clamp(1 - Math.Floor(Math.Log10(Math.Max(width, double.Epsilon))), 1, MostDecimals);
    }

    /// <summary>The column's name, unless it only says that it is the event.</summary>
    public static string EventName(ModelSummary summary) =>
        summary.Event.ToLowerInvariant() is "event" or "status" ? "the event" : summary.Event;

    private static PopulationEffect At(ModelSummary summary, double time) =>
        summary.PopulationEffects.First(effect => effect.Time == time);

    private static List<string[]> Table(ModelSummary summary, string[] titles, Func<PopulationEffect, string[]> cells)
    {
        List<string[]> rows =
        [
            [summary.Unit is null ? summary.Time : "by", .. titles],
        ];
        foreach (double time in summary.Population!.Times)
        {
            rows.Add([TimeText.Short(summary, time), .. cells(At(summary, time))]);
        }

        return rows;
    }

    private static string[] Meaning(ModelSummary summary, PopulationEffect effect)
    {
        string gained =
            $"Up to then, treatment changes the mean time without {EventName(summary)} by "
            + $"{Interval(effect.RmstDifference)} {TimeText.Unit(summary)}.";
        if (effect is not { RiskRatio: { } ratio, NumberNeededToTreat: { } needed })
        {
            return [gained];
        }

        string patients = needed.Upper is null
            ? "The interval holds both benefit and harm, so the number needed to treat has no upper limit."
            : $"Treating {Needed(needed)} people {(needed.Harms ? "causes" : "prevents")} one event.";
        return [$"That is a risk ratio of {Interval(ratio)}. {patients} {gained}"];
    }

    /// <summary>Rounded up to whole people, as is usual.</summary>
    private static string Needed(NumberNeeded needed)
    {
        static string People(double number) => Number(Math.Ceiling(number));
        string upper = needed.Upper is { } limit ? $"to {People(limit)}" : "or more";
        return $"{People(needed.Value)} ({People(needed.Lower)} {upper})";
    }

    private static string[] EValue(PopulationSummary population)
    {
        if (population is not { EValue: { } value, EValueOfInterval: { } ofInterval })
        {
            return [];
        }

        string interval =
            ofInterval > 1
                ? $"One of {Number(ofInterval)} could move the interval to no effect."
                : "The interval already includes no effect.";
        return
        [
            $"E-value {Number(value)}: to explain the estimate away, an unmeasured confounder would need a risk ratio "
                + $"of {Number(value)} with both the treatment and the event. {interval}",
        ];
    }
}
