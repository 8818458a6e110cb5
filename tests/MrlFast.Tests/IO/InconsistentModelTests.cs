using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MrlFast.IO;
using MrlFast.Reports;

namespace MrlFast.Tests.IO;

/// <summary>Model files whose checksum holds, but whose parts disagree.</summary>
public partial class InconsistentModelTests
{
    private const string Adaptive = "format-1",
        Ridge = "format-1-ridge";

    /// <summary>Stands for a model that is fitted now, with subjects, clusters and a check of the adjustment.</summary>
    private const string Fresh = "fresh";

    /// <summary>Far more than the stored models need to be opened and used.</summary>
    private const long MostBytes = 50_000_000;

    private static readonly long[] AwkwardIntegers = [int.MinValue, -3, -1, 0, 1, 21, 300_000_000, long.MaxValue];

    private static readonly MemoryTable Patients = new MemoryTable()
        .Add("dtime", new double[] { 0, 1826, 9000 })
        .Add("age", new double[] { 10, 62, 120 })
        .Add("size", new[] { "<=20", "20-50", ">50" });

    [Theory]
    [InlineData("margins/1/size", "300000000", "size of margin 1")]
    [InlineData("margins/0/variable", "-4", "variable of margin 0")]
    [InlineData("margins/0/knots", "[1]", "two knots")]
    [InlineData("margins/0/knots/1", "45", "knots of margin 0 do not ascend")]
    [InlineData("margins/1/transform", "[1, 2]", "transform of margin 1")]
    [InlineData("margins/2", "null", "margins")]
    [InlineData("columns/1", "[1]", "column 1")]
    [InlineData("columns/1", "[5, 0]", "margin of column 1")]
    [InlineData("columns/1", "[1, 8]", "function of column 1")]
    [InlineData("columns/1", "[0, 0, 0, 1]", "too many factors")]
    [InlineData("coefficients", "[1]", "coefficients number 1, and should number 60")]
    [InlineData("coefficients/0", "1e999", "not finite")]
    [InlineData("coefficients/0", "\"text\"", "truncated or damaged")]
    [InlineData("covariance", "\"AAAA\"", "covariance")]
    [InlineData("scores/0/predictor/functions/0/covariate", "2", "covariate of function 0 of score 0")]
    [InlineData("scores/1/predictor/functions/1/table", "[1]", "table of function 1 of score 1")]
    [InlineData("support/times", "[]", "support's times")]
    [InlineData("support/score", "null", "has no score")]
    [InlineData("support/modifiers/0/intervals", "[1]", "bins of axis 0")]
    [InlineData("support/modifiers", "[]", "no axis for 'age'")]
    [InlineData("summary/covariates/0/is_modifier", "false", "'age', which is no modifier")]
    [InlineData("summary/covariates/0/quartiles", "[]", "quartiles of covariate 'age'")]
    [InlineData("summary/covariates/1/levels", "[\"a\"]", "shares of covariate 'size'")]
    [InlineData("summary/typical_effects", "[]", "typical subject")]
    [InlineData("summary/overlap/treated_at_risk", "[1]", "at risk")]
    [InlineData("summary/notices/0", "null", "notices")]
    public void The_refusal_names_what_disagrees(string path, string json, string fault)
    {
        var document = Stored(Adaptive);
        Replace(Find(document, path), JsonNode.Parse(json));
        Check.Refused(() => ModelFile.FromBytes(Signed(document)), "damaged", fault);
    }

    [Theory]
    [InlineData("coding/reading/rules/0", "null", "rules for columns")]
    [InlineData("coding/reading/rules/0/missing_codes", "[null]", "missing codes")]
    [InlineData("coding/reading/days_in_unit", "0", "unit of time")]
    [InlineData("summary/covariates/2/missing_of", "\"dx\"", "'age' is filled, and has no indicator")]
    public void So_it_does_for_the_reading_of_cells(string path, string json, string fault)
    {
        var document = Stored("format-3");
        Replace(Find(document, path), JsonNode.Parse(json));
        Check.Refused(() => ModelFile.FromBytes(Signed(document)), "damaged", fault);
    }

    [Theory]
    [InlineData("summary/rows", "399", "number of rows")]
    [InlineData("summary/clusters", "0", "number of clusters")]
    [InlineData("summary/clusters", "401", "number of clusters")]
    [InlineData("summary/adjustment/shift", "1e999", "not finite")]
    [InlineData("support/start", "7", "support's start")]
    public void So_it_does_for_subjects_clusters_and_the_start(string path, string json, string fault)
    {
        var document = Fitted();
        Replace(Find(document, path), JsonNode.Parse(json));
        Check.Refused(() => ModelFile.FromBytes(Signed(document)), "damaged", fault);
    }

    [Fact]
    public void The_command_line_names_the_file()
    {
        using var files = new Files();
        var document = Stored(Ridge);
        Replace(Find(document, "summary/typical_effects"), new JsonArray());
        Programs.MrlFast("summary", files.Write("odd.mrl", Signed(document))).Refused("odd.mrl", "damaged");
    }

    /// <summary>Each kind of place in the document gets each change that suits it, at a random one of them.</summary>
    [Theory]
    [InlineData(Adaptive)]
    [InlineData(Ridge)]
    [InlineData(Fresh)]
    public void A_changed_model_is_refused_or_works(string name)
    {
        var stored = name == Fresh ? Fitted() : Stored(name);
        Assert.True(OpensAndWorks(Signed(stored)));

        var random = new Random(1);
        var failures = new List<string>();
        foreach (var kind in Places(stored, "").GroupBy(path => Index().Replace(path, "*")))
        {
            string[] paths = [.. kind];
            string path = paths[random.Next(paths.Length)];
            foreach (var (description, change) in Changes(Find(stored, path), random))
            {
                var document = stored.DeepClone();
                change(Find(document, path));
                if (Record.Exception(() => OpensAndWorks(Signed(document))) is { } error)
                {
                    failures.Add($"{path}, {description}: {error}");
                }
            }
        }

        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    [Theory]
    [InlineData(FitMethod.Adaptive)]
    [InlineData(FitMethod.Ridge)]
    public void Models_of_unusual_shapes_still_open(FitMethod method)
    {
        double[] heaped = [.. Enumerable.Range(0, 400).Select(i => i < 3 ? i : 1e6)];
        var cohort = RandomCohort.Create(1, 400, 2, 2).Add("heaped", heaped);
        var usual = new FitOptions
        {
            Method = method,
            Folds = 2,
            MaxCoefficients = 150,
        };
        FitOptions[] designs =
        [
            usual,
            usual with
            {
                Covariates = [],
                ConstantInTime = true,
            },
            usual with
            {
                Modifiers = ["f0"],
                Horizon = 0.05,
            },
            usual with
            {
                Modifiers = ["heaped", "f1"],
                Treatment = "x0",
                Dose = true,
            },
            usual with
            {
                Modifiers = ["x1"],
                Df = method == FitMethod.Ridge ? [20] : null,
            },
        ];
        foreach (var options in designs)
        {
            byte[] bytes = ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, options));
            Assert.Equal(bytes, ModelFile.ToBytes(ModelFile.FromBytes(bytes)));
        }
    }

    /// <summary>False if the model is refused as damaged. Any other failure is thrown.</summary>
    private static bool OpensAndWorks(byte[] bytes)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        EffectModel? model = null;
        try
        {
            model = ModelFile.FromBytes(bytes);
        }
        catch (InputException refusal)
        {
            // Only the parser and the checks may refuse, and not an index that happened to be out of range.
            Check.Mentions(refusal.Message, "damaged");
            Assert.True(refusal.InnerException is JsonException or InvalidDataException, refusal.ToString());
        }

        if (model is not null)
        {
            Assert.NotEmpty(model.Describe());
            Assert.NotEmpty(ModelFile.ToJson(model.Summary));
            Assert.Equal(Patients.Count, model.Predict(Patients).Count());
            Assert.NotEmpty(Report.ToHtml(model));
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytes);
        return model is not null;
    }

    private static IEnumerable<(string Description, Action<JsonNode> Change)> Changes(JsonNode place, Random random)
    {
        yield return ("null", node => Replace(node, null));
        yield return ("removed", Remove);
        if (place is JsonArray { Count: > 0 })
        {
            yield return ("emptied", node => node.AsArray().Clear());
            yield return ("lengthened", node => node.AsArray().Add(node[0]?.DeepClone()));
        }

        if (place is JsonValue number && number.TryGetValue(out long integer))
        {
            foreach (long other in random.GetItems(AwkwardIntegers, 2).Append(integer - 1).Append(integer + 1))
            {
                yield return ($"set to {other}", node => Replace(node, other));
            }
        }
    }

    /// <summary>The path of each value below a node, such as /margins/0/size.</summary>
    private static IEnumerable<string> Places(JsonNode node, string path)
    {
        IEnumerable<(string Step, JsonNode? Child)> children = node switch
        {
            JsonObject properties => properties.Select(pair => (pair.Key, pair.Value)),
            JsonArray items => items.Select((item, index) => ($"{index}", item)),
            _ => [],
        };
        return children
            .Where(pair => pair.Child is not null)
            .SelectMany(pair => Places(pair.Child!, $"{path}/{pair.Step}").Prepend($"{path}/{pair.Step}"));
    }

    private static JsonNode Find(JsonNode node, string path)
    {
        foreach (string step in path.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            node = (int.TryParse(step, out int index) ? node[index] : node[step])!;
        }

        return node;
    }

    private static void Replace(JsonNode node, JsonNode? replacement)
    {
        if (node.Parent is JsonArray items)
        {
            items[node.GetElementIndex()] = replacement;
        }
        else
        {
            node.Parent![node.GetPropertyName()] = replacement;
        }
    }

    private static void Remove(JsonNode node)
    {
        if (node.Parent is JsonArray items)
        {
            items.Remove(node);
        }
        else
        {
            node.Parent!.AsObject().Remove(node.GetPropertyName());
        }
    }

    private static JsonNode Stored(string name) =>
        JsonNode.Parse(File.ReadAllLines(Files.Fixture($"models/{name}.mrl"))[1])!;

    private static JsonNode Fitted()
    {
        var trial = HospitalTrial.Simulate(hospitals: 20, subjects: 400, seed: 1);
        double[] times = trial.Column("time");
        var cohort = trial.With("patient", row => row).With("dtime", row => times[row]);
        var options = new FitOptions
        {
            Time = "dtime",
            Covariates = ["age"],
            Id = "patient",
            Cluster = "hospital",
            Folds = 2,
            MaxCoefficients = 20,
        };
        string text = Encoding.UTF8.GetString(ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, options)));
        return JsonNode.Parse(text.Split('\n')[1])!;
    }

    private static byte[] Signed(JsonNode document)
    {
        byte[] body = Encoding.UTF8.GetBytes(document.ToJsonString());
        string firstLine = $"MrlFast model, format 3, checksum {XxHash64.HashToUInt64(body):x16}\n";
        return [.. Encoding.ASCII.GetBytes(firstLine), .. body];
    }

    [GeneratedRegex(@"\d+")]
    private static partial Regex Index();
}
