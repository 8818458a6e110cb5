using System.Text.Json.Nodes;
using MrlFast;
using MrlFast.IO;
using MrlFast.Reports;

namespace Caller;

/// <summary>Models that the release saved give the predictions and the summaries that it gave.</summary>
internal static class StoredModels
{
    public static void Run()
    {
        foreach (string name in new[] { "adaptive", "ridge" })
        {
            EffectModel model = ModelFile.Load(path: $"data/{name}.mrl");
            Predictions(model, name);
            Summary(model.Summary, JsonNode.Parse(File.ReadAllText($"data/{name}.json"))!);

            ModelFile.Save(model: model, path: "saved.mrl");
            Predictions(ModelFile.Load("saved.mrl"), name);
            byte[] bytes = ModelFile.ToBytes(model: model);
            Predictions(ModelFile.FromBytes(bytes: bytes), name);
            Throws<InputException>(() => ModelFile.FromBytes(bytes.AsSpan(0, bytes.Length / 2)));

            That(model.Describe().Contains("hormon"));
            That((long)JsonNode.Parse(ModelFile.ToJson(summary: model.Summary))!["subjects"]! == 2982);
            That(Report.ToHtml(model).Contains("</html>"));
            Throws<InputException>(() => model.Predict(1, new Patient { ["age"] = 60 }));
            Throws<InputException>(() => model.Predict(1, new Patient { ["age"] = 60, ["size"] = "unseen" }));
        }

        Throws<InputException>(() => ModelFile.Load("absent.mrl"));
        Throws<InputException>(() => ModelFile.Load("data/patients.csv"));
    }

    private static void Predictions(EffectModel model, string name)
    {
        Table patients = TableFile.Open(path: "data/patients.csv");
        Effect[] effects = [.. model.Predict(patients: patients)];
        string[] lines = File.ReadAllLines($"data/{name}.csv")[1..];
        That(effects.Length == lines.Length);
        for (int row = 0; row < lines.Length; row++)
        {
            string[] cells = lines[row].Split(',');
            That(effects[row].Time == double.Parse(cells[0]) && effects[row].Supported == bool.Parse(cells[12]));
            Same(cells[3..6], effects[row].HazardDifference);
            Same(cells[6..9], effects[row].CumulativeHazardDifference);
            Same(cells[9..12], effects[row].SurvivalRatio!.Value);
        }

        Effect[] grid = [.. model.Predict(patients: patients, times: [365, 1826])];
        That(grid.Length == 8 && grid[2].Time == 365 && grid[3].Time == 1826);
        Close(effects[1].HazardDifference.Value, grid[3].HazardDifference.Value);
        That(model.Predict(patients, null).Count() == 4);

        var patient = new Patient { ["age"] = 62, ["size"] = "20-50" };
        That((string)patient["size"] == "20-50");
        Close(effects[1].HazardDifference.Value, model.Predict(time: 1826, patient: patient).HazardDifference.Value);
    }

    private static void Same(string[] cells, Estimate estimate)
    {
        var (value, lower, upper) = estimate;
        Close(double.Parse(cells[0]), value);
        Close(double.Parse(cells[1]), lower);
        Close(double.Parse(cells[2]), upper);
    }

    private static void Summary(ModelSummary summary, JsonNode stored)
    {
        That(summary is { Version: "0.1.0", Nuisance: "direct", Seed: 1, Folds: 5, Start: 0 });
        That(summary is { Time: "dtime", Event: "death", Treatment: "hormon", IsDose: false, IsCauseSpecific: false });
        That(summary is { Subjects: 2982, Events: 1272, CompetingEvents: 0, RowsLeftOut: 0 });
        That(summary.Command == (string?)stored["command"]);
        That(summary.Backend == (string?)stored["backend"] && summary.Solver == (string?)stored["solver"]);
        That(summary.Notices.Count > 0 && summary.Warnings.Count > 0);
        That(summary.Arms is [{ Label: "0" }, { Label: "1", Subjects: 339, Events: 159, PersonTime: 688351 }]);

        Covariate age = summary.Covariates[0], size = summary.Covariates[1];
        That(age is { Name: "age", IsModifier: true, Minimum: 24, Maximum: 90, Mean: > 55 and < 56 });
        That(age.Quartiles is [45, 54, _] && age.Levels.Count == 0 && size.Levels is ["20-50", "<=20", ">50"]);
        Close(1, size.Shares.Sum());

        ModelChoice choice = summary.Choice;
        if (summary.Method == FitMethod.Adaptive)
        {
            That(choice is { Coefficients: 60, Df: 8, InteractionDf: 3, PairsLeftOut: 0, EffectiveCoefficients: > 2 });
            That(choice.Terms[0] is TermShare { Kind: "constant", Coefficients: 1, EffectiveCoefficients: > 0.99 });
        }
        else
        {
            That(choice is { Coefficients: 19, Df: 2, Penalty: > 1346 and < 1347, EffectiveCoefficients: null });
            That(choice.Candidates[1] is CandidateScore { Df: 3, Coefficients: 30, Penalty: > 1157, Loss: < 1 });
        }

        AverageEffectPoint average = summary.AverageEffects[0];
        That(average.Time == 100);
        Close(Math.Exp(-average.CumulativeHazardDifference.Value), average.SurvivalRatio!.Value.Value);

        EffectTests tests = summary.Tests;
        That(tests.NoEffect == (double?)stored["tests"]!["no_effect"]);
        That(tests.NoChangeOverTime == (double?)stored["tests"]!["no_change_over_time"]);
        That(tests.NoHeterogeneity == (double?)stored["tests"]!["no_heterogeneity"]);
        That(summary.Ranking is [ModifierImportance { Modifier: "age" or "size", Spread: > 0 }, _]);
        That(summary.TypicalEffects[0] is TypicalEffect { Modifier: null, Value: null, Effects: [{ Time: 920 }, ..] });

        OverlapSummary overlap = summary.Overlap;
        That(overlap is { Times.Count: 64, ControlAtRisk: [2643, ..], TreatedAtRisk: [339, ..], TooFewFrom: > 4181 });
        That(overlap is { ControlPropensities: [962, ..], TreatedPropensities: [19, ..] });
        That(overlap is { BoundedPropensities: 0, BoundedHazards: 0 });
    }
}
