using MrlFast;
using MrlFast.IO;
using MrlFast.Kernels;

namespace Caller;

/// <summary>A caller may make the result types itself, as its own tests would, and copy and compare them.</summary>
internal static class Records
{
    public static void Run()
    {
        var estimate = new Estimate(Value: 2, Lower: 1, Upper: 3);
        That(estimate with { Value = 0, Lower = 0, Upper = 0 } == new Estimate());
        var effect = new Effect
        {
            Time = 1, HazardDifference = estimate, CumulativeHazardDifference = estimate, SurvivalRatio = null,
            Supported = true,
        };
        That(effect != new Effect() && effect.Equals(effect with { }));
        Summary(estimate, effect);

        var (stage, fraction) = new FitProgress(Stage: "reading", Fraction: 0) with { Fraction = 0.5 };
        That(stage == "reading" && fraction == 0.5);
        var value = new NuisanceValue(0.25, 2);
        var (propensity, hazard) = value;
        That(propensity == 0.25 && hazard == 2 && value.Variance == 2 && value != value with { Propensity = 1 });
        That(new Subject(row: 3, covariates: [1.5]) is { Row: 3, Covariates: [1.5] });

        var options = new FitOptions();
        That(options == options with { } && options != options with { Seed = 99 });
        That(new ReadOptions { Sheet = "a" } == new ReadOptions() with { Sheet = "a" });
        That((int)FitMethod.Adaptive == 0 && (int)FitMethod.Ridge == 1);
        That((int)MissingValues.Error == 0 && (int)MissingValues.Drop == 1);

        Exception cause = new InputException("cause");
        That(new InputException(message: "outer", innerException: cause).InnerException == cause);
        That(new BackendUnavailableException(message: "outer", innerException: cause).InnerException == cause);
    }

    private static void Summary(Estimate estimate, Effect effect)
    {
        var covariate = new Covariate
        {
            Name = "age", IsModifier = true, Levels = [], Shares = [], Minimum = 1, Maximum = 5, Mean = 3,
            Quartiles = [2, 3, 4],
        };
        var choice = new ModelChoice
        {
            Coefficients = 1, Df = 1, InteractionDf = 1, PairsLeftOut = 0, EffectiveCoefficients = 1, Penalty = 0,
            Terms = [new TermShare { Kind = "constant", Coefficients = 1, EffectiveCoefficients = 1 }],
            Candidates = [new CandidateScore { Df = 1, Coefficients = 1, Penalty = 0, Loss = 0 }],
        };
        var overlap = new OverlapSummary
        {
            Times = [0], ControlAtRisk = [9], TreatedAtRisk = [9], ControlPropensities = [9], TreatedPropensities = [9],
            TooFewFrom = 0, BoundedPropensities = 0, BoundedHazards = 0,
        };
        var average = new AverageEffectPoint { Time = 1, CumulativeHazardDifference = estimate, SurvivalRatio = null };
        var summary = new ModelSummary
        {
            Version = "0", Command = "", Method = FitMethod.Ridge, Nuisance = "", Backend = "", Solver = "", Seed = 1,
            Folds = 2, Time = "t", Event = "e", Treatment = "d", IsDose = true, IsCauseSpecific = true, Start = 0,
            Subjects = 18, Events = 9, CompetingEvents = 1, RowsLeftOut = 0, Notices = [], Warnings = ["made up"],
            Arms = [new ArmSummary { Label = "all", Subjects = 18, Events = 9, PersonTime = 20 }],
            Covariates = [covariate],
            Choice = choice,
            AverageEffects = [average],
            Tests = new EffectTests { NoEffect = 0.5, NoChangeOverTime = null, NoHeterogeneity = null },
            Ranking = [new ModifierImportance { Modifier = "age", Spread = 0 }],
            TypicalEffects = [new TypicalEffect { Modifier = null, Value = null, Effects = [effect] }],
            Overlap = overlap,
        };
        That(summary == summary with { } && summary != summary with { Subjects = 19 });
        That(ModelFile.ToJson(summary).Contains("made up"));
    }
}
