using MrlFast;

namespace Caller;

/// <summary>A caller may make the new result types itself, and read, copy and compare them.</summary>
internal static class Records
{
    private static readonly Estimate Two = new(2, 1, 3);

    public static void Run()
    {
        Enumerations();
        WiderRecords();
        PopulationRecords();
        TargetingRecords();
    }

    /// <summary>Their numbers are compiled into a caller.</summary>
    private static void Enumerations()
    {
        That(((int)EffectScale.Auto, (int)EffectScale.Difference, (int)EffectScale.Ratio) == (0, 1, 2));
        That(((int)Population.All, (int)Population.Treated, (int)Population.Overlap) == (0, 1, 2));
        That(((int)TimeRounding.Down, (int)TimeRounding.Nearest) == (0, 1));
        That(((int)TimeRounding.Up, (int)TimeRounding.No) == (2, 3));
        That(((int)TimeUnit.Days, (int)TimeUnit.Weeks, (int)TimeUnit.Months, (int)TimeUnit.Years) == (0, 1, 2, 3));
        That(((int)ValueKind.Date, (int)ValueKind.Duration, (int)MissingValues.Keep) == (0, 1, 2));
    }

    private static void WiderRecords()
    {
        var effect = new Effect
        {
            HazardRatio = Two, RiskControl = Two, RiskTreated = Two, RiskDifference = Two, RmstDifference = Two,
        };
        That(effect != new Effect());

        var scale = new ScaleSummary { Used = EffectScale.Ratio, RatioWeight = 1, Doses = [1, 3] };
        That(scale is { Used: EffectScale.Ratio, RatioWeight: 1 } && scale == scale with { });
        var check = new AdjustmentCheck
        {
            UsesRicherFunctions = true, FoundInteractions = true, Shift = 1, Imbalance = 2, ImbalanceRemains = true,
        };
        That(check is { UsesRicherFunctions: true, FoundInteractions: true, Shift: 1, Imbalance: 2 });
        That(check.ImbalanceRemains && check != check with { Shift = 0 });

        ModelSummary summary = MrlFast.IO.ModelFile.Load("data/ridge.mrl").Summary;
        ModelSummary changed = summary with
        {
            Level = 0.5, BandLevel = 0.6, DegreesOfFreedom = 5, Rows = 9, Clusters = 6, Origin = "born",
            Unit = TimeUnit.Weeks, TimeKind = ValueKind.Date, Scale = scale, Adjustment = check,
            Population = new PopulationSummary(), PopulationEffects = [], Subgroups = [], Targeting = null,
            Covariates = [summary.Covariates[0] with { Kind = ValueKind.Date, Fill = 1, MissingOf = "age" }],
            Tests = summary.Tests with { NoRatioChangeOverTime = 0.1, NoRatioHeterogeneity = 0.2 },
            Overlap = summary.Overlap with { IsPoor = true },
        };
        That(changed is { Tests: { NoRatioChangeOverTime: 0.1, NoRatioHeterogeneity: 0.2 }, Overlap.IsPoor: true });
    }

    private static void PopulationRecords()
    {
        var exclusion = new Exclusion { Covariate = "age", Values = "over 80", AllTreated = true };
        That(exclusion is { Values: "over 80", AllTreated: true } && exclusion == exclusion with { });
        var population = new PopulationSummary
        {
            Kind = Population.Treated, Subjects = 9, ControlSubjects = 4, TreatedSubjects = 5, Time = 1, Times = [1],
            LowestPropensity = 0.1, HighestPropensity = 0.9, Exclusions = [exclusion], LacksOverlap = true, EValue = 2,
            EValueOfInterval = 1,
        };
        That(population is { Subjects: 9, ControlSubjects: 4, TreatedSubjects: 5, EValue: 2, EValueOfInterval: 1 });
        That(population is { LowestPropensity: 0.1, HighestPropensity: 0.9, LacksOverlap: true });
        That(population != population with { Time = 2 });

        var needed = new NumberNeeded { Harms = true, Value = 2, Lower = 1, Upper = null };
        That(needed is { Value: 2, Lower: 1, Upper: null } && needed == needed with { });
        var effect = new PopulationEffect
        {
            Time = 1, RiskControl = Two, RiskTreated = Two, RiskDifference = Two, RiskRatio = Two, RmstDifference = Two,
            NumberNeededToTreat = needed, RiskControlBand = Two, RiskTreatedBand = Two, RiskDifferenceBand = Two,
        };
        That(effect is { RiskRatio.Value: 2, RmstDifference.Value: 2 } && effect != effect with { RiskRatio = null });
        That(effect is { RiskControlBand.Lower: 1, RiskTreatedBand.Lower: 1, RiskDifferenceBand.Lower: 1 });
    }

    private static void TargetingRecords()
    {
        var part = new SubgroupEffect
        {
            Modifier = null, Label = "first", ControlSubjects = 4, TreatedSubjects = 5, RiskControl = 0.5,
            RiskTreated = 0.25, RiskDifference = Two, PredictedRiskDifference = 0,
        };
        That(part is { Label: "first", ControlSubjects: 4, TreatedSubjects: 5, RiskControl: 0.5, RiskTreated: 0.25 });
        That(part is { RiskDifference.Value: 2, PredictedRiskDifference: 0 } && part == part with { });
        var point = new TargetingPoint { Share = 0.5, Gain = Two };
        That(point is { Share: 0.5, Gain.Value: 2 } && point == point with { });
        var targeting = new TargetingSummary { Fifths = [part], Curve = [point], Area = Two, PValue = 0.5 };
        That(targeting is { Area.Value: 2, PValue: 0.5 } && targeting != targeting with { PValue = 1 });
    }
}
