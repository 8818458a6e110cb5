namespace MrlFast.Text;

/// <summary>What a summary says of the scale, the hazard ratio and the risks, if the model has them.</summary>
internal static class RiskText
{
    public const string OthersTitle =
        "The risk difference, in % points, for subjects who differ from the typical one in one way";

    /// <summary>A scale is called favoured from this weight on, in per cent: twice the other's.</summary>
    private const int FavouredWeight = 67;

    private const double PerCent = 100;

    /// <summary>The control's treatment and the other, as words that follow "risk".</summary>
    public static string[] Compared(ModelSummary summary) =>
        summary.Scale?.Doses is [var control, var treated]
            ? [$"at dose {CellText.Format(control)}", $"at dose {CellText.Format(treated)}"]
            : ["without treatment", "with treatment"];

    /// <summary>Why the tests may differ between the scales, and then the scale that was used.</summary>
    public static string[] Findings(ModelSummary summary) =>
        summary.Scale is { } scale ? [.. WhyScalesDiffer(summary.Tests, scale), Scale(scale)] : [];

    public static string[] HowToRead(ModelSummary summary)
    {
        if (summary.Scale is null)
        {
            return [];
        }

        string[] compared = Compared(summary);
        string hazard = summary.IsCauseSpecific ? "cause-specific hazard" : "hazard";
        string start = TimeText.Of(summary, summary.Start);
        string when = summary.Start > 0 ? $"by that time, for a subject with no event before {start}" : "by that time";
        string incidence = summary.IsCauseSpecific
            ? " It is a cumulative incidence: it allows for the competing events, and for treatment's effect on them."
            : "";
        string afterCompeting = summary.IsCauseSpecific ? " Time after a competing event counts as such." : "";
        return
        [
            $"The hazard ratio is the {hazard} {compared[1]} over that {compared[0]}, at that time. "
                + "Below 1, it protects.",
            $"A risk is the chance of the event {when}.{incidence} The risk difference is the risk {compared[1]} "
                + $"minus that {compared[0]}. Below 0, it protects.",
            $"The time gained is how much more time a subject spends without the event {compared[1]}, on average up "
                + $"to that time, in {TimeText.Unit(summary)}.{afterCompeting}",
        ];
    }

    public static string TypicalTitle(ModelSummary summary) =>
        (summary.Covariates.Count > 0 ? "Risks for a typical subject" : "Risks")
        + $", with {Wording.Level(summary.Level)} intervals";

    /// <summary>The typical subject's modifiers, and then its other covariates.</summary>
    public static IEnumerable<string> TypicalSubject(ModelSummary summary)
    {
        var byRole = summary.Covariates.ToLookup(covariate => covariate.IsModifier);
        if (byRole[true].Any())
        {
            yield return $"The typical subject has {TypicalText.Values(byRole[true])}.";
        }

        if (byRole[false].Any())
        {
            yield return "Risks depend on every covariate, so the typical subject has the median or commonest level "
                + $"of those that are not modifiers too: {TypicalText.Values(byRole[false])}.";
        }
    }

    /// <summary>The header, and a row for each quantity.</summary>
    public static List<string[]> TypicalTable(ModelSummary summary)
    {
        string[] Row(string title, Func<Effect, Estimate?> quantity, double scale) =>
            [title, .. summary.TypicalEffects[0].Effects.Select(effect => Cell(effect, quantity(effect), scale))];

        string[] compared = Compared(summary);
        return
        [
            TypicalText.TimesHeader(summary),
            Row("hazard ratio", effect => effect.HazardRatio, 1),
            Row($"risk {compared[0]}, %", effect => effect.RiskControl, PerCent),
            Row($"risk {compared[1]}, %", effect => effect.RiskTreated, PerCent),
            Row("risk difference, % points", effect => effect.RiskDifference, PerCent),
            Row("time gained", effect => effect.RmstDifference, 1),
        ];
    }

    public static List<string[]> OthersTable(ModelSummary summary) =>
        TypicalText.OthersTable(summary, effect => Cell(effect, effect.RiskDifference, PerCent));

    private static string Cell(Effect effect, Estimate? estimate, double scale) =>
        estimate is { } known ? TypicalText.Cell(effect, known, scale) : "";

    private static string Scale(ScaleSummary scale) =>
        scale.Used switch
        {
            EffectScale.Ratio => "The effect is modelled as a hazard ratio: treatment multiplies the hazard.",
            EffectScale.Difference =>
                "The effect is modelled as a hazard difference: treatment adds to the hazard. The hazard ratio and "
                    + "the risks follow from that and from a fitted baseline hazard.",
            _ => Weighing(scale.RatioWeight),
        };

    private static string Weighing(double ratioWeight)
    {
        int ofRatio = (int)Math.Round(PerCent * ratioWeight);
        int ofDifference = (int)PerCent - ofRatio;
        string favoured = (ofRatio, ofDifference) switch
        {
            (>= FavouredWeight, _) => "the ratio",
            (_, >= FavouredWeight) => "the difference",
            _ => "neither clearly",
        };
        return $"The effect was fitted both as a hazard ratio and as a hazard difference. The data favour {favoured}: "
            + Invariant($"the estimates give the ratio {ofRatio}% of the weight, and the difference {ofDifference}%.");
    }

    private static string[] WhyScalesDiffer(EffectTests tests, ScaleSummary scale)
    {
        if (tests is { NoChangeOverTime: null, NoHeterogeneity: null })
        {
            return [];
        }

        const string Reason =
            "A constant hazard ratio gives a varying hazard difference, since it multiplies a baseline hazard that "
            + "differs between patients and over time.";
        string sequel =
            scale.Used == EffectScale.Difference
                ? "To test whether the ratio varies, fit again with --scale ratio."
                : "Likewise a constant difference gives a varying ratio, so the two scales' tests need not agree.";
        return [$"{Reason} {sequel}"];
    }
}
