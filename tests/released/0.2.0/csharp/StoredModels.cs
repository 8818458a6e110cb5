using System.Text.Json;
using System.Text.Json.Nodes;
using MrlFast;
using MrlFast.IO;

namespace Caller;

/// <summary>Models that the release saved give the predictions and the summaries that it gave.</summary>
internal static class StoredModels
{
    public static void Run()
    {
        foreach (string name in new[] { "population", "dose", "ridge" })
        {
            EffectModel model = ModelFile.Load($"data/{name}.mrl");
            Table patients = TableFile.Open($"data/{name}-patients.csv");
            foreach (EffectModel copy in new[] { model, ModelFile.FromBytes(ModelFile.ToBytes(model)) })
            {
                Predictions(name, [.. copy.Predict(patients)]);
                Summary(name, copy.Summary);
            }

            That(model.DescribeMethods().Length > 0);
        }

        EffectModel population = ModelFile.Load("data/population.mrl");
        OtherLevel(population);
        TypedPatients(population);
        WithoutIntervals(population);
        Findings(population.Summary);
        That(ModelFile.Load("data/dose.mrl").Summary is { Rows: 815, Population: null, Scale.Doses: [1, 3] });
        That(ModelFile.Load("data/ridge.mrl").Summary is { TimeKind: ValueKind.Duration, Scale: null });
    }

    private static void OtherLevel(EffectModel model)
    {
        EffectModel narrow = model.WithLevel(level: 0.8);
        Predictions("population-80", [.. narrow.Predict(TableFile.Open("data/population-patients.csv"))]);
        Summary("population-80", narrow.Summary);
        Throws<InputException>(() => model.WithLevel(0));
    }

    private static void TypedPatients(EffectModel model)
    {
        DateOnly?[] diagnoses = [new(2012, 4, 3), new(2010, 11, 20), new(2013, 6, 5), new(2011, 1, 15)];
        DateTime?[] exits = [new(2015, 4, 3), new(2012, 2, 1), new(2018, 6, 5), new(2020, 1, 15)];
        TimeSpan?[] waits = [.. new[] { 42, 14, 63, 84 }.Select(days => TimeSpan.FromDays(days))];
        MemoryTable patients = new MemoryTable()
            .AddDates(name: "diagnosis", values: diagnoses)
            .AddTimestamps(name: "last_seen", values: exits)
            .AddDurations(name: "wait", values: waits)
            .Add("age", new[] { 60, double.NaN, 45, 78 })
            .Add("stage", new[] { "II", "III", null, "I" })
            .Add("region", new[] { "north", "NA", "north", "island" });
        Predictions("population", [.. model.Predict(patients)]);

        var patient = new Patient
        {
            ["diagnosis"] = new DateOnly(2012, 4, 3), ["wait"] = TimeSpan.FromDays(42), ["age"] = 60, ["stage"] = "II",
            ["region"] = "north",
        };
        Effect first = model.Predict(patients).First();
        Close(first.RiskDifference!.Value.Value, model.Predict(first.Time, patient).RiskDifference!.Value.Value);
    }

    private static void WithoutIntervals(EffectModel model)
    {
        Table patients = TableFile.Open("data/population-patients.csv");
        TableFile.WriteEstimates(
            model: model, patients: patients, path: "estimates.csv", times: null, cancellation: CancellationToken.None);
        Dictionary<string, string> written = Rows("estimates.csv")[0];
        Close(double.Parse(Rows("data/population.csv")[0]["risk_treated"]), double.Parse(written["risk_treated"]));
        That(!written.ContainsKey("risk_treated_lower"));
    }

    private static void Findings(ModelSummary summary)
    {
        That(summary is { Level: 0.9, BandLevel: 0.9, Clusters: 30, DegreesOfFreedom: > 1, Adjustment: not null });
        That(summary is { Origin: "diagnosis", Unit: TimeUnit.Years, TimeKind: ValueKind.Date });
        That(summary.Covariates is [{ Fill: > 50 }, { MissingOf: "age" }, .., { Kind: ValueKind.Date }]);
        That(summary.Population is { Kind: Population.Overlap, Times: [1, 3], Exclusions: [{ Covariate: "region" }] });
        That(summary.PopulationEffects.Single(effect => effect.Time == 3).NumberNeededToTreat is { Harms: false });
        That(summary is { Subgroups: [{ Modifier: "age" }, ..], Targeting: { Fifths.Count: 5, Curve.Count: > 0 } });
    }

    private static Dictionary<string, string>[] Rows(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return [.. lines[1..].Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    private static void Predictions(string name, Effect[] effects)
    {
        Dictionary<string, string>[] rows = Rows($"data/{name}.csv");
        That(effects.Length == rows.Length);
        foreach (var (row, effect) in rows.Zip(effects))
        {
            That(effect.Supported == bool.Parse(row["supported"]));
            Same(row, "hazard_difference", effect.HazardDifference);
            Same(row, "cumulative_hazard_difference", effect.CumulativeHazardDifference);
            Same(row, "survival_ratio", effect.SurvivalRatio);
            Same(row, "hazard_ratio", effect.HazardRatio);
            Same(row, "risk_control", effect.RiskControl);
            Same(row, "risk_treated", effect.RiskTreated);
            Same(row, "risk_difference", effect.RiskDifference);
            Same(row, "rmst_difference", effect.RmstDifference);
        }
    }

    private static void Same(Dictionary<string, string> row, string column, Estimate? estimate)
    {
        That(row.ContainsKey(column) == estimate.HasValue, $"{column} is given just where it was");
        if (estimate is var (value, lower, upper))
        {
            Close(double.Parse(row[column]), value);
            Close(double.Parse(row[$"{column}_lower"]), lower);
            Close(double.Parse(row[$"{column}_upper"]), upper);
        }
    }

    private static void Summary(string name, ModelSummary summary)
    {
        JsonObject stored = JsonNode.Parse(File.ReadAllText($"data/{name}.json"))!.AsObject();
        stored.Remove("notices");
        stored.Remove("warnings");
        Within(stored, JsonNode.Parse(ModelFile.ToJson(summary)));
    }

    /// <summary>All that is stored is still there. An object may have gained keys.</summary>
    private static void Within(JsonNode? stored, JsonNode? actual)
    {
        switch (stored)
        {
            case JsonObject members:
                foreach (var (key, member) in members)
                {
                    That(actual!.AsObject().ContainsKey(key), $"{stored.GetPath()} has {key}");
                    Within(member, actual[key]);
                }

                break;
            case JsonArray items:
                That(items.Count == actual!.AsArray().Count, $"{stored.GetPath()} has {items.Count} items");
                foreach (var (index, item) in items.Index())
                {
                    Within(item, actual[index]);
                }

                break;
            case JsonValue when stored.GetValueKind() == JsonValueKind.Number:
                Close((double)stored, (double)actual!);
                break;
            default:
                That(JsonNode.DeepEquals(stored, actual), $"{actual} is {stored}");
                break;
        }
    }
}
