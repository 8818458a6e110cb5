using MrlFast.IO;
using MrlFast.Reports;
using MrlFast.Tests.Reports;

namespace MrlFast.Tests.Cohorts;

/// <summary>Subjects who lack a covariate stay, and their lack is adjusted for.</summary>
[LongSuite]
public sealed class MissingKeepTests : IDisposable
{
    private static readonly FitOptions Keep = Extract.Quick with { Missing = MissingValues.Keep };

    private static readonly Extract Gappy = Extract
        .Of(600)
        .With("age", one => one.Chance < 0.3 ? null : Math.Floor(one.Age))
        .With("sex", one => one.Row % 5 == 0 ? "NA"
            : one.Male ? "M"
            : "F")
        .With("smoker", one => one.Row % 7 == 0 ? null : one.Row % 2);

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void It_gives_what_coding_the_gaps_by_hand_gives()
    {
        var model = Gappy.Fit(files, Keep);
        Assert.Equal(600, model.Summary.Subjects);
        var age = model.Summary.Covariates[0];
        double mean = Gappy.People.Where(one => one.Chance >= 0.3).Average(one => Math.Floor(one.Age));
        Assert.Equal(mean, age.Mean, 1e-9);
        Assert.Equal(Math.Round(mean), age.Fill);

        var byHand = Gappy
            .With("age", one => one.Chance < 0.3 ? Math.Round(mean) : Math.Floor(one.Age))
            .With("age (missing)", one => one.Chance < 0.3)
            .With("sex", one => one.Row % 5 == 0 ? "?"
                : one.Male ? "M"
                : "F")
            .With("smoker", one => one.Row % 7 == 0 ? "?" : $"s{one.Row % 2}");
        var inOrder = Extract.Quick with { Covariates = ["age", "age (missing)", "sex", "stage", "smoker"] };
        double[] expected = byHand.Predictions(files, inOrder);
        Assert.Equal(expected, Gappy.Predictions(files, Keep));
        Assert.Equal(expected, Gappy.Predictions(files, Keep with { NoSpool = true }));

        var coded = Gappy.With("age", one => one.Chance < 0.3 ? 999 : Math.Floor(one.Age));
        Assert.Equal(expected, coded.Predictions(files, Keep with { Na = ["age=999"] }));
    }

    [Fact]
    public void Without_gaps_it_changes_nothing_and_other_gaps_and_strays_are_still_refused()
    {
        var whole = Extract.Of(200);
        Assert.Equal(whole.Predictions(files), whole.Predictions(files, Keep));
        Assert.DoesNotContain("were kept", whole.Fit(files, Keep).Describe());
        Check.Refused(
            () => Gappy.With("time", one => one.Row == 3 ? null : one.Days).Scan(files, Keep),
            "'time'",
            "line 5 "
        );
        Check.Refused(
            () =>
                Gappy
                    .With("age", one => one.Row switch
                        {
                            3 => "old",
                            4 => null,
                            _ => one.Age,
                        })
                    .Scan(files, Keep),
            "'old' on line 5 "
        );
        Assert.Contains(
            "Column 'none' is constant, and is left out.",
            whole.With("none", _ => null).Scan(files, Keep).Notices
        );
    }

    [Fact]
    public void A_gap_that_the_fit_never_saw_leaves_its_row_empty_and_says_so()
    {
        string patients = Gappy
            .With("stage", one => one.Row == 1 ? null : one.Stage)
            .Rows(all => all.Take(3))
            .Save(files);
        string[] predict = ["predict", files["model"], patients, "-o", files["out.csv"]];
        ModelFile.Save(Gappy.Fit(files, Keep), files["model"]);
        Check.Mentions(Programs.MrlFast(predict).Succeeded().Error, "lack 'stage' have no estimates");
        Assert.Equal([false, true, false], Files.Column(files["out.csv"], "hazard_difference").Select(double.IsNaN));
        Programs.MrlFast([.. predict, "--missing", "error"]).Refused("'stage'", "line 3 ");

        ModelFile.Save(Extract.Of(200).Fit(files), files["model"]);
        Programs.MrlFast(predict).Refused("missing value", "--missing keep");
        Check.Mentions(Programs.MrlFast([.. predict, "--missing", "keep"]).Succeeded().Error, "no estimates");
    }

    [Fact]
    public async Task The_assumption_is_stated_and_the_explorer_gives_what_predict_does()
    {
        var model = Gappy.Fit(files, new() { Missing = MissingValues.Keep, MaxCoefficients = 60 });
        Report.Write(model, files["report.html"], Gappy.Open(files));
        string[] texts = [model.Describe(), model.DescribeMethods(), File.ReadAllText(files["report.html"])];
        Assert.All(texts, text => Assert.Matches(@"depended\s+only\s+on\s+what\s+was\s+recorded", text));
        var thirds = model.Summary.Subgroups.Where(part => part.Modifier == "age");
        Assert.Equal(
            Gappy.People.Count(one => one.Chance >= 0.3),
            thirds.Sum(part => part.ControlSubjects + part.TreatedSubjects)
        );

        await using var report = await OpenReport.OpenAsync(files["report.html"]);
        (string, string)[] choices =
        [
            ("age", "80"),
            ("age (missing)", "yes"),
            ("sex", "(missing)"),
            ("stage", "3"),
            ("smoker", "1"),
        ];
        foreach (var (name, value) in choices)
        {
            await report.SetAsync(name, value);
        }

        var patient = new Patient
        {
            ["age"] = double.NaN,
            ["sex"] = double.NaN,
            ["stage"] = 3,
            ["smoker"] = 1,
        };
        double[][] rows = [.. (await report.ValuesAsync()).Chunk(11)];
        Check.Close(
            rows.Select(row => model.Predict(row[0], patient)).Numbers(),
            [.. rows.SelectMany(row => row[1..10])],
            1e-10
        );
        Assert.Empty(report.Faults);
    }

    /// <summary>The study in the benchmarks measures the coverage. This would catch its collapse.</summary>
    [Fact]
    public void Its_intervals_hold_the_truth_when_treatment_follows_what_was_recorded()
    {
        var world = new MissingMarker(HazardRatio: 0.7, AddedHazard: 0);
        MissingCoverage[] scores =
        [
            .. Enumerable
                .Range(1, 8)
                .Select(seed => world.Score(MartingaleRLearner.Fit(world.Simulate(2000, seed), MissingMarker.Options))),
        ];

        // One estimate's standard error is about 0.022, so this allows the mean three of its own.
        Assert.InRange(scores.Average(score => score.Error), -0.025, 0.025);
        Assert.InRange(scores.Average(score => score.Population), 0.75, 1);
        Assert.InRange(scores.Average(score => score.Lacking.Risk), 0.85, 1);
        Assert.InRange(scores.Average(score => score.Recorded.Hazard), 0.85, 1);
    }
}
