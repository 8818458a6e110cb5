using System.Net;
using MrlFast.Findings;
using MrlFast.IO;
using MrlFast.Reports;

namespace MrlFast.Tests.Reports;

public sealed class ReportTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    [LongSuite]
    public async Task The_Rotterdam_report_opens_offline_and_its_explorer_gives_what_predict_does()
    {
        Programs.MrlFast("demo", "-o", files.Folder).Succeeded();
        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        var patient = new Dictionary<string, string>
        {
            ["year"] = "1990",
            ["age"] = "63.5",
            ["meno"] = "1",
            ["size"] = ">50",
            ["grade"] = "3",
            ["nodes"] = "6",
            ["pgr"] = "120",
            ["er"] = "15",
            ["chemo"] = "0",
        };
        double[] before = await report.ValuesAsync();
        foreach (var (name, value) in patient)
        {
            await report.SetAsync(name, value);
        }

        double[] shown = await report.ValuesAsync();
        string times = string.Join(',', shown.Chunk(11).Select(row => MrlFast.CellText.Format(row[0])));
        Programs
            .MrlFast(
                "predict",
                files["rotterdam.mrl"],
                files.Write("p.csv", [string.Join(',', patient.Keys), string.Join(',', patient.Values)]),
                "--times",
                times,
                "-o",
                files["out.csv"]
            )
            .Succeeded();
        Check.Close(
            [
                .. TableFile
                    .Open(files["out.csv"])
                    .Cells()
                    .SelectMany(row => row[patient.Count..][..11])
                    .Select(cell => MrlFast.CellText.Parse(cell!)),
            ],
            shown,
            1e-10
        );
        Assert.NotEqual(before, shown);

        await report.Page.SelectAsync(
            "#surface-view",
            await report.Page.EvaluateExpressionAsync<string>(
                "[...document.querySelector('#surface-view').options].at(-1).value"
            )
        );
        await report.Page.WaitForSelectorAsync("#surface-panels .hm");
        Assert.Equal(
            ["<=20", "20-50", ">50"],
            await report.Page.EvaluateExpressionAsync<string[]>(
                "[...document.querySelector('[name=size]').options].map((option) => option.textContent)"
            )
        );
        Assert.Equal(
            ["finding", "targeting", "model", "surfaces", "explorer", "cohort", "diagnostics", "methods", "provenance"],
            await report.Page.EvaluateExpressionAsync<string[]>(
                "[...document.querySelectorAll('section')].map((s) => s.id)"
            )
        );
        Assert.Empty(report.Faults);
    }

    [Theory]
    [InlineData("no modifiers")]
    [InlineData("only factors")]
    [InlineData("dose")]
    [InlineData("competing events")]
    [InlineData("age as time")]
    [LongSuite]
    public async Task Every_kind_of_model_has_a_working_page(string kind)
    {
        var design = RegistryCohort.Designs.GetValueOrDefault(kind, new());
        var cohort = design.Simulate(1500, 1);
        var model = MartingaleRLearner.Fit(
            cohort,
            design.Options with
            {
                Modifiers = kind switch
                {
                    "no modifiers" => [],
                    "only factors" => ["flag"],
                    _ => ["age"],
                },
                Method = kind == "dose" ? FitMethod.Ridge : FitMethod.Adaptive,
                Level = kind is "dose" or "competing events" ? 0.8 : 0.95,
            }
        );
        Report.Write(model, files["report.html"], cohort);
        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        Assert.Empty(report.Faults);
        Assert.Equal(await report.CountAsync(".figure"), await report.CountAsync(".figure.js-plotly-plot"));
        Assert.InRange(await report.CountAsync(".figure"), 9, 30);
        bool hasPopulation = kind is not ("dose" or "age as time");
        Assert.Equal(hasPopulation ? 1 : 0, await report.CountAsync("#population-risks .figure"));
        Assert.Equal(hasPopulation ? 0 : 1, await report.CountAsync("#average .figure"));

        double age =
            kind.Contains("modifiers") || kind.Contains("factors")
                ? 0
                : await report.Page.EvaluateExpressionAsync<double>(
                    "document.querySelector('[name=age]').valueAsNumber"
                );
        double[] shown = await report.ValuesAsync();
        var expected = model.Predict(shown[0], new Patient { ["age"] = age, ["flag"] = 0 });
        Check.Close(new[] { expected }.Numbers()[..6], shown[1..7], 1e-10);
        Assert.Equal(
            kind != "competing events",
            (await report.Page.EvaluateExpressionAsync<string>("document.body.innerText")).Contains("Survival ratio")
        );
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("competing events")]
    [InlineData("fewer modifiers")]
    [InlineData("age as time")]
    [InlineData("dose")]
    [LongSuite]
    public async Task The_page_gives_the_engines_risks_and_differences(string kind)
    {
        var design = RegistryCohort.Designs.GetValueOrDefault(kind, new());
        var options = kind switch
        {
            "fewer modifiers" => design.Options with { Modifiers = ["age"] },
            "age as time" => design.Options with { Scale = EffectScale.Ratio, Start = 60.5 },
            "dose" => design.Options with { Doses = [8, 2], Level = 0.8 },
            _ => design.Options,
        };
        var model = MartingaleRLearner.Fit(design.Simulate(800, 1), options);
        Report.Write(model, files["report.html"]);
        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        Assert.Empty(report.Faults);
        Assert.Equal(await report.CountAsync(".figure"), await report.CountAsync(".figure.js-plotly-plot"));

        var patient = new Patient();
        foreach (var (name, value) in new[] { ("age", 71.5), ("marker", 0.4), ("flag", 1), ("count", 3) })
        {
            patient[name] = value;
            await report.SetAsync(name, MrlFast.CellText.Format(value));
        }

        var effects = model.Summary.TypicalEffects[0].Effects.Select(e => model.Predict(e.Time, patient)).ToList();
        var differences = effects.SelectMany(e =>
            TableRow(e, e.HazardDifference, e.CumulativeHazardDifference, e.SurvivalRatio)
        );
        var risks = effects.SelectMany(e =>
            TableRow(e, e.RiskControl, e.RiskTreated, e.RiskDifference, e.HazardRatio, e.RmstDifference)
        );
        Check.Close([.. differences], await report.ValuesAsync(), 1e-9);

        Check.Close([.. risks], await report.RisksAsync(), 1e-9);

        // The first panel has the hazard difference over time and one modifier, with the others at their means.
        double[] drawn = await report.Page.EvaluateExpressionAsync<double[]>(
            """
            (() => {
              const view = document.querySelector('#surface-view');
              view.selectedIndex = view.options.length - 1;
              view.onchange();
              const { x, y, z } = document.querySelector('#surface-panels .figure').data[0];
              return [x[20], y[10], z[10][20]];
            })()
            """
        );
        foreach (var covariate in model.Summary.Covariates)
        {
            patient[covariate.Name] = covariate.IsCategorical ? covariate.Levels[0] : covariate.Mean;
        }

        var axis = model.Summary.Ranking.First(rank => rank.Modifier != "flag");
        patient[axis.Modifier] = drawn[1];
        Assert.Equal(model.Predict(drawn[0], patient).HazardDifference.Value, drawn[2], 1e-9);
        Assert.Empty(report.Faults);
    }

    [Fact]
    [LongSuite]
    public async Task Names_and_labels_stay_text_and_small_counts_stay_hidden()
    {
        const string Name = "</script><img src=x onerror=alert(1)>",
            Axis = "<a href='https://example.org'>x</a> %{y}",
            Rare = "<b>rare</b>&amp;";
        var source = new RegistryCohort().Simulate(900, 1);
        var cohort = new MemoryTable()
            .Add("time", source.Column("time"))
            .Add("event", source.Column("event"))
            .Add("treatment", source.Column("treatment"))
            .Add(Axis, source.Column("age"))
            .Add(
                Name,
                Enumerable
                    .Range(0, 900)
                    .Select(i =>
                        i < 2 ? null
                        : i < 5 ? Rare
                        : $"<i>{i % 2}"
                    )
                    .ToArray()
            );
        Report.Write(
            MartingaleRLearner.Fit(cohort, new() { Missing = MissingValues.Drop }),
            files["report.html"],
            cohort
        );
        string html = File.ReadAllText(files["report.html"]);
        string label = System.Text.RegularExpressions.Regex.Escape(WebUtility.HtmlEncode(Rare));
        const string HiddenOrZero = @"<td>(&lt;5|0 \(0%\))</td>";
        Assert.Matches($@"{label}</td>\s*{HiddenOrZero}\s*{HiddenOrZero}\s*<td>–", html);
        Assert.Contains("Dropped under 5 rows with missing values (under 5 in", html);
        Assert.DoesNotMatch(@"""arms"":\[\[[\d,nul\[\]]*\b[1-4]\b", html);

        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        await report.Page.SelectAsync(
            "#surface-view",
            await report.Page.EvaluateExpressionAsync<string>(
                "[...document.querySelector('#surface-view').options].at(-1).value"
            )
        );
        await report.Page.WaitForSelectorAsync("#surface-panels .hm");
        await report.SetAsync(Name, Rare);
        Assert.Empty(report.Faults);
        Assert.Equal(0, await report.CountAsync("section img, section b, section i, section a:not(.modebar-btn)"));
        Check.Mentions(
            await report.Page.EvaluateExpressionAsync<string>("document.querySelector('#surfaces').textContent"),
            Name,
            Rare
        );
        Assert.Equal(
            Axis,
            await report.Page.EvaluateExpressionAsync<string>(
                "document.querySelector('#surface-panels .ytitle').textContent"
            )
        );
    }

    [Fact]
    public void The_life_table_is_the_Kaplan_Meier_curve()
    {
        var cohort = TableFile.Open(Files.Rotterdam);
        var rows = cohort.Column("dtime").Zip(cohort.Column("death")).ToArray();
        var table = new LifeTable(0, 5000);
        Array.ForEach(rows, row => table.Add(0, row.First, row.Second, 1));
        var points = table.Points();
        var times = points.Select(point => point.Time);
        var deaths = rows.Where(row => row.Second == 1)
            .GroupBy(row => row.First)
            .Select(tied => (tied.Key, Factor: 1 - (double)tied.Count() / rows.Count(row => row.First >= tied.Key)))
            .ToArray();
        Check.Close(
            [
                .. times.Select(time =>
                    deaths
                        .Where(death => death.Key <= time + 1e-6)
                        .Aggregate(1.0, (survival, death) => survival * death.Factor)
                ),
            ],
            [.. points.Select(point => point.Survival)],
            1e-3
        );
    }

    [Fact]
    public void Weighting_balances_a_confounder_and_other_data_are_refused()
    {
        var scenario = Simulation.Scenario.Named("C");
        var cohort = scenario.Simulate(20_000, 1).InMemory();
        var model = MartingaleRLearner.Fit(cohort, new() { Modifiers = [] });
        var description = CohortDescriber.Describe(model.Summary, model.Coding, cohort, Workers.Single);
        var row = description.Balances[0].Rows.Single();
        double[][] arms =
        [
            .. cohort
                .Column("z1")
                .Zip(cohort.Column("treatment"))
                .GroupBy(pair => pair.Second, pair => pair.First)
                .OrderBy(arm => arm.Key)
                .Select(arm => arm.ToArray()),
        ];
        double expected =
            (arms[1].Average() - arms[0].Average())
            / Math.Sqrt(arms.Average(MathNet.Numerics.Statistics.Statistics.PopulationVariance));
        Check.Close([expected, 0], [row.Difference, row.WeightedDifference], 0.02);
        Check.Refused(() => Report.ToHtml(model, cohort.With("z2", i => i % 2)), "'z2'", "fitted to");
    }

    /// <summary>A row of one of the explorer's tables, without the estimates that the effect lacks.</summary>
    private static double[] TableRow(Effect effect, params Estimate?[] estimates)
    {
        var numbers = estimates.OfType<Estimate>().SelectMany(e => new[] { e.Value, e.Lower, e.Upper });
        return [effect.Time, .. numbers, effect.Supported ? 1 : 0];
    }
}
