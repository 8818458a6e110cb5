using MrlFast.IO;
using MrlFast.Reports;
using MrlFast.Text;

namespace MrlFast.Tests.Reports;

/// <summary>The population's figures and the saved tables, in a browser.</summary>
public sealed class PopulationReportTests : IDisposable
{
    private const string FitsTheWindow = "document.documentElement.scrollWidth <= innerWidth";

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    [LongSuite]
    public async Task The_page_leads_with_the_headline_and_draws_and_saves_the_summarys_numbers()
    {
        var cohort = TableFile.Open(Files.Rotterdam);
        var model = MartingaleRLearner.Fit(cohort, Files.RotterdamOptions with { Unit = TimeUnit.Days });
        var (summary, effects) = (model.Summary, model.Summary.PopulationEffects);
        Report.Write(model, files["report.html"], cohort);
        Assert.InRange(new FileInfo(files["report.html"]).Length, 0, 8_000_000);

        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        Task<string> Text(string selector) =>
            report.Page.EvaluateFunctionAsync<string>("(s) => document.querySelector(s).textContent", selector);
        async Task Draws(string id, string series, IEnumerable<double> expected, double scale = 100)
        {
            string drawn = $"document.querySelector('#{id} .figure').data{series}";
            double[] scaled = [.. expected.Select(value => scale * value)];
            Check.Close(scaled, await report.Page.EvaluateExpressionAsync<double[]>(drawn), 1e-9);
        }

        Assert.Equal(Sentences.Headline(summary, SmallCounts.Text)[0], await Text("p"));
        Check.Mentions(await Text("#finding"), "E-value", "Time, years");
        Check.Mentions(await Text("#targeting-curve"), "Area", "p ");
        Check.Mentions(await Text("#methods-text"), "doubly robust", "[1] Hou");

        // A curve's traces are its lower end, its upper end, two lines, its start from 0, and the headline's dot.
        await Draws("population-risks", "[0].x", effects.Select(e => e.Time), scale: 1 / 365.25);
        await Draws("population-risks", "[0].y", effects.Select(e => e.RiskControlBand.Lower));
        await Draws("population-risks", "[4].y", [0, effects[0].RiskControl.Value]);
        await Draws("population-risks", "[9].y", effects.Select(e => e.RiskTreated.Value));
        await Draws("population-difference", "[1].y", effects.Select(e => e.RiskDifferenceBand.Upper));
        await Draws("fifths", "[0].y", summary.Targeting!.Fifths.Select(f => f.RiskDifference!.Value.Value));
        await Draws("fifths", "[1].y", summary.Targeting.Fifths.Select(f => f.PredictedRiskDifference!.Value));
        await Draws("targeting-curve", "[3].y", summary.Targeting.Curve.Select(point => point.Gain.Value));
        await CheckForest(report, summary);

        Assert.Equal(await report.CountAsync("table"), await report.CountAsync("[data-csv]:has(table) + button"));
        string curves = await report.SaveAsync("population_effects", files.Folder);
        Assert.Equal(effects.Select(e => e.Time), Files.Column(curves, "time"));
        Assert.Equal(effects.Select(e => e.RiskDifference.Lower), Files.Column(curves, "risk_difference_lower"));
        Assert.Equal(effects.Select(e => e.RiskTreatedBand.Upper), Files.Column(curves, "risk_treated_band_upper"));
        string risks = File.ReadAllText(await report.SaveAsync("population_risks", files.Folder));
        Assert.Matches("\"5 years\",\"[^\"]+\",\"[^\"]+\",\"'-\\d", risks);

        await report.Page.EvaluateExpressionAsync("dispatchEvent(new Event('beforeprint'))");
        Assert.NotEqual(0, await report.CountAsync("#surface-panels .hm"));
        await report.Page.EvaluateExpressionAsync("dispatchEvent(new Event('afterprint'))");

        await report.Page.ClickAsync("#methods button");
        Check.Mentions(await report.Page.EvaluateExpressionAsync<string>("String(getSelection())"), "[1] Hou");
        Assert.Empty(report.Faults);
    }

    [Fact]
    [LongSuite]
    public async Task Awkward_labels_fit_a_phone_and_stay_text_in_a_spreadsheet()
    {
        const int Subjects = 900;
        const string Rare = "rare";
        string[] common = ["=1+1", "+x", "-y", "@z", "a \"b\", <b>c", new('w', 120)];
        string Level(int i) => i < 3 ? Rare : common[i % common.Length];
        var source = new RegistryCohort().Simulate(Subjects, 1);
        var cohort = new MemoryTable()
            .Add("time", source.Column("time"))
            .Add("event", source.Column("event"))
            .Add("treatment", source.Column("treatment"))
            .Add("=site", Enumerable.Range(0, Subjects).Select(Level).ToArray());
        var model = MartingaleRLearner.Fit(cohort, new() { Population = Population.All });
        Report.Write(model, files["report.html"]);

        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        await CheckForest(report, model.Summary);
        string saved = File.ReadAllText(await report.SaveAsync("subgroups", files.Folder));
        Check.Mentions(saved, "\"'=site\",\"'=1+1\"", "\"'+x\"", "\"'-y\"", "\"'@z\"", "\"a \"\"b\"\", <b>c\"");
        Assert.Matches($"\"{Rare}\",\"(<5|hidden)\",\"(<5|hidden)\"", saved);
        Assert.Equal(
            ["\"'\tx\"", "\"'\rx\"", "-1.5E-05"],
            await report.Page.EvaluateExpressionAsync<string[]>(@"['\tx', '\rx', '-1.5E-05'].map(csvCell)")
        );

        await report.Page.SetViewportAsync(new() { Width = 390, Height = 800 });
        await report.Page.WaitForExpressionAsync(FitsTheWindow);
        Assert.Equal(0, await report.CountAsync("section b"));
        Assert.Empty(report.Faults);
    }

    /// <summary>On the screen, the lines for 0 and for the whole population must put each point at its value.</summary>
    private static async Task CheckForest(OpenReport report, ModelSummary summary)
    {
        Assert.Equal(summary.Subgroups.Count, await report.CountAsync("#forest .part"));
        double[] pixels = await report.Page.EvaluateExpressionAsync<double[]>(
            """
            [...document.querySelectorAll('#forest :is(.overall .zero, .overall .reference, .part .point)')]
              .map((mark) => parseFloat(getComputedStyle(mark).left))
            """
        );
        double[] values =
        [
            0,
            PopulationText.Headline(summary).RiskDifference.Value,
            .. summary.Subgroups.Select(part => part.RiskDifference?.Value).OfType<double>(),
        ];
        double pixelsPerUnit = (pixels.Max() - pixels.Min()) / (values.Max() - values.Min());
        Assert.Equal(values.Length, pixels.Length);
        Assert.All(values.Zip(pixels), mark => Assert.Equal(pixels[0] + pixelsPerUnit * mark.First, mark.Second, 1.0));
    }
}
