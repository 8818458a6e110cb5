using MrlFast;
using MrlFast.Boosting;
using MrlFast.IO;
using MrlFast.Kernels;
using MrlFast.Kernels.Gpu;
using MrlFast.Reports;
using MrlFast.Simulation;

namespace Caller;

/// <summary>Every option, learner and backend.</summary>
internal static class Fits
{
    private static readonly Table Simulated = Scenario.Named(name: "A").Simulate(subjects: 300, seed: 1);

    public static void Run()
    {
        Defaults();
        EveryOption();
        Dose();
        RidgeWithTheTrueNuisance();
        Learners();
        Backends();
        Scenarios();
        Refusals();
    }

    private static void Defaults()
    {
        var options = new FitOptions();
        That(options is { Time: "time", Event: "event", Treatment: "treatment", Missing: MissingValues.Error });
        That(options is { Method: FitMethod.Adaptive, Covariates: null, Modifiers: null, Dose: false });

        EffectModel model = MartingaleRLearner.Fit(Simulated);
        That(model.Summary is { Subjects: 300, Method: FitMethod.Adaptive, Nuisance.Length: > 0 });
        Effect effect = model.Predict(0.5, new Patient { ["z1"] = 0.3 });
        Estimate hazard = effect.HazardDifference, cumulative = effect.CumulativeHazardDifference;
        That(hazard.Lower < hazard.Value && hazard.Value < hazard.Upper);
        Close(Math.Exp(-cumulative.Value), effect.SurvivalRatio!.Value.Value);

        Report.Write(model: model, path: "report.html", cohort: Simulated, cancellation: CancellationToken.None);
        That(File.ReadAllText("report.html").Contains("</html>"));
        That(Report.ToHtml(model: model, cohort: Simulated, cancellation: default).Contains("</html>"));
    }

    private static void EveryOption()
    {
        var progress = new LastProgress();
        CheckpointStore store = Checkpoints.InFolder(folder: "checkpoint");
        var options = new FitOptions
        {
            Time = "years",
            Event = "status",
            Treatment = "arm",
            EventValue = "died",
            Competing = ["relapsed"],
            Treated = "drug",
            Control = "placebo",
            Dose = false,
            Covariates = ["age", "stage", "marker"],
            Modifiers = ["stage"],
            Factors = ["stage"],
            Entry = "entered",
            Start = 0.5,
            Weights = "weight",
            Horizon = 4,
            Missing = MissingValues.Drop,
            Method = FitMethod.Ridge,
            ConstantInTime = true,
            Df = [2],
            Penalty = 0.25,
            MaxCoefficients = 50,
            Nuisance = NuisanceLearner.Direct,
            NuisanceSample = 1000,
            SelectionSample = 500,
            Folds = 3,
            Seed = 7,
            Backend = Backend.Scalar,
            Threads = 1,
            Progress = progress,
            Checkpoint = store,
        };
        That(options is { Time: "years", Event: "status", Treatment: "arm", EventValue: "died", Competing: [_] });
        That(options is { Treated: "drug", Control: "placebo", Covariates: [_, _, _], Modifiers: [_], Factors: [_] });
        That(options is { Entry: "entered", Start: 0.5, Weights: "weight", Horizon: 4, ConstantInTime: true });
        That(options is { Df: [2], Penalty: 0.25, MaxCoefficients: 50, NuisanceSample: 1000, SelectionSample: 500 });
        That(options is { Folds: 3, Seed: 7, Threads: 1, Nuisance: not null, Progress: not null });
        That(options.Backend == Backend.Scalar && options.Checkpoint == store);

        Table trial = TableFile.Open("data/trial.csv");
        var model = MartingaleRLearner.Fit(cohort: trial, options: options, cancellation: CancellationToken.None);
        That(model.Summary is { Subjects: 378, Events: 198, CompetingEvents: 30, RowsLeftOut: 72 });
        That(model.Summary is { IsCauseSpecific: true, Start: 0.5, Folds: 3, Seed: 7, Choice.Penalty: 0.25 });
        That(model.Summary.Arms is [{ Label: "placebo" }, { Label: "drug", Subjects: 191 }]);
        That(model.Summary.Covariates.Single(covariate => covariate.IsModifier).Levels is ["1", "2", "3"]);
        That(progress.Last is { Stage: not null, Fraction: >= 0 and <= 1 } && Directory.Exists("checkpoint"));

        var patient = new Patient { ["stage"] = 2 };
        Effect effect = model.Predict(2.5, patient);
        That(effect.SurvivalRatio is null);
        Close(2 * effect.HazardDifference.Value, effect.CumulativeHazardDifference.Value);
        That(MartingaleRLearner.Fit(trial, options).Predict(2.5, patient) == effect);
    }

    private static void Dose()
    {
        var options = new FitOptions { Time = "years", Event = "died", Treatment = "dose", Covariates = ["age"] };
        var model = MartingaleRLearner.Fit(TableFile.Open("data/trial.csv"), options with { Dose = true });
        That(model.Summary is { IsDose: true, Subjects: 450, Events: 298, Arms.Count: 1 });
    }

    private static void RidgeWithTheTrueNuisance()
    {
        NuisanceLearner oracle = NuisanceLearner.Oracle(scenario: Scenario.Named("C"));
        var options = new FitOptions { Method = FitMethod.Ridge, Df = [3], Penalty = 0, Nuisance = oracle };
        var model = MartingaleRLearner.Fit(TableFile.Open("data/scenario-c.csv"), options);
        Table points = TableFile.Open("data/scenario-c-expected.csv");
        double[] expected = Tables.Column(points, "df3_penalty0");
        Effect[] effects = [.. model.Predict(points)];
        for (int row = 0; row < expected.Length; row++)
        {
            Close(expected[row], effects[row].HazardDifference.Value, 1e-5);
        }
    }

    private static void Learners()
    {
        foreach (var learner in new[] { NuisanceLearner.Splines, NuisanceLearner.Direct, BoostedNuisance.Learner })
        {
            var model = MartingaleRLearner.Fit(Simulated, new() { Nuisance = learner, Folds = 2, Threads = 1 });
            That(model.Summary.Nuisance == learner.Name);
        }

        PlugInModel[] models =
        [
            PlugInModel.FitSLearner(Simulated),
            PlugInModel.FitTLearner(Simulated),
            PlugInModel.FitSLearner(cohort: Simulated, options: new(), cancellation: default),
            PlugInModel.FitTLearner(cohort: Simulated, options: new(), cancellation: default),
        ];
        foreach (var model in models)
        {
            That(model.Predict(patients: Simulated).Count(double.IsFinite) == 300);
        }
    }

    private static void Backends()
    {
        double EffectOn(Backend backend)
        {
            var model = MartingaleRLearner.Fit(Simulated, new() { Method = FitMethod.Ridge, Backend = backend });
            return model.Predict(0.5, new Patient { ["z1"] = 0.3 }).HazardDifference.Value;
        }

        Close(EffectOn(Backend.Scalar), EffectOn(Backend.Simd), 1e-6);
        Close(EffectOn(Backend.Scalar), EffectOn(GpuBackends.Auto), 1e-6);
        foreach (var open in new Func<Backend>[] { GpuBackends.Best, GpuBackends.Cuda, GpuBackends.OpenCL })
        {
            try
            {
                That(open().Name.Length > 0);
            }
            catch (BackendUnavailableException absent)
            {
                That(absent.Message.Length > 0);
            }
        }
    }

    private static void Scenarios()
    {
        That(Scenario.All.Take(5).Select(scenario => scenario.Name).SequenceEqual(["A", "B", "C", "D", "E"]));
        Scenario scenario = Scenario.Named("C");
        That(scenario.Covariates is ["z1", "z2", "z3"]);
        Close(4.5 + Math.Log(2), scenario.HazardDifference(time: 0.5, covariates: [1, 1, -1]));
        That(Simulated.Columns is ["time", "event", "treatment", "z1"]);
    }

    private static void Refusals()
    {
        Throws<InputException>(() => Scenario.Named("no such scenario"));
        Throws<InputException>(() => MartingaleRLearner.Fit(Simulated, new() { Time = "absent" }));
        Throws<InputException>(() => MartingaleRLearner.Fit(Simulated, new() { Folds = 0 }));
        Throws<ArgumentNullException>(() => MartingaleRLearner.Fit(null!));
        Throws<OperationCanceledException>(() => MartingaleRLearner.Fit(Simulated, null, new(canceled: true)));
    }

    private sealed class LastProgress : IProgress<FitProgress>
    {
        public FitProgress Last { get; private set; }

        public void Report(FitProgress value) => Last = value;
    }
}
