using System.Text.Json;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void The_demo_shows_the_effect_by_time_and_by_patient()
    {
        string output = Programs.MrlFast("demo", "-o", files["demo"]).Succeeded().Output;
        Check.Mentions(
            output,
            "2,982 subjects with 1,272 events",
            "Treated (hormon = 1): 339 subjects",
            "survival ratio",
            "nodes 4",
            "'pid' looks like an identifier",
            "solver"
        );
        Assert.Equal(3 * 2982, Files.Column(files["demo/predictions.csv"], "survival_ratio").Count(double.IsFinite));
    }

    [Fact]
    public void Predictions_keep_the_input_and_round_trip()
    {
        Fit("--modifiers", "z1");
        string patients = files.Write(
            "patients.csv",
            ["id,z1,note,Time", "007,0.1,\"a, \"\"b\"\"\",0.30", "12345678901234567890,-1.50,,2"]
        );
        Programs.MrlFast("predict", files["model"], patients, "-o", files["out.csv"], "--times", "0.1,0.2").Succeeded();
        string[] lines = File.ReadAllLines(files["out.csv"]);
        Assert.Equal(
            "id,z1,note,Time,time_input,hazard_difference,hazard_difference_lower,hazard_difference_upper,"
                + "cumulative_hazard_difference,cumulative_hazard_difference_lower,cumulative_hazard_difference_upper,"
                + "survival_ratio,survival_ratio_lower,survival_ratio_upper,supported",
            lines[0]
        );
        Assert.StartsWith("007,0.1,\"a, \"\"b\"\"\",0.2,0.30,", lines[2]);
        Assert.StartsWith("12345678901234567890,-1.50,,0.1,2,", lines[3]);
        Assert.Equal(
            ModelFile.Load(files["model"]).Predict(0.2, new Patient { ["z1"] = -1.5 }).SurvivalRatio!.Value.Lower,
            Files.Column(files["out.csv"], "survival_ratio_lower")[3]
        );
    }

    [Fact]
    public void The_summary_in_JSON_has_the_cohort_and_a_command_that_repeats_the_fit()
    {
        Fit("--horizon", "0.25", "--modifiers", "none", "--seed", "7");
        var summary = JsonDocument
            .Parse(Programs.MrlFast("summary", files["model"], "--json").Succeeded().Output)
            .RootElement;
        var cohort = TableFile.Open(files["cohort.csv"]);
        Assert.Equal(
            cohort.Column("time").Zip(cohort.Column("event")).Count(row => row is (<= 0.25, 1)),
            summary.GetProperty("events").GetInt32()
        );
        Assert.Equal(
            "mrlfast fit cohort.csv --modifiers none --horizon 0.25 --seed 7",
            summary.GetProperty("command").GetString()
        );
    }

    [Theory]
    [InlineData("time", "when", "no column 'time'", "--time")]
    [InlineData("\n0.5,1,0,", "\nsoon,1,0,", "'time'", "line 4 ", "'soon'")]
    [InlineData("\n0.5,1,0,", "\n-0.5,1,0,", "'time'", "line 4 ", "negative")]
    [InlineData("\n0.5,1,0,", "\n1e999,1,0,", "'time'", "line 4 ", "too large")]
    [InlineData("\n0.5,1,0,", "\n0.5,7,0,", "'event'", "line 4 ", "'7'")]
    [InlineData(",1,0,", ",1,1,", "'treatment'", "one arm")]
    [InlineData("5,1,", "5,0,", "'event'", "no events")]
    [InlineData("\n0.5,1,0,", "\n0.5,1,", "line 4 ", "3 fields")]
    public void Bad_input_exits_with_2_names_the_place_and_leaves_the_output_whole(
        string good,
        string bad,
        params string[] words
    )
    {
        string text = string.Join(
            '\n',
            [
                "time,event,treatment,z",
                .. Enumerable
                    .Range(-2, 40)
                    .Select(i => FormattableString.Invariant($"{Math.Abs(i)}.5,1,{i & 1},{i * 0.37}")),
            ]
        );
        File.WriteAllText(files["model"], "earlier");
        Programs.MrlFast("fit", files.Write("bad.csv", [text.Replace(good, bad)]), "-o", files["model"]).Refused(words);
        Assert.Equal("earlier", File.ReadAllText(files["model"]));
        Assert.Equal(2, Directory.GetFiles(files.Folder).Length);
    }

    [Theory]
    [InlineData("--folds", "1")]
    [InlineData("--folds", "many")]
    [InlineData("--method", "lasso")]
    [InlineData("--nuisance", "oracle:E")]
    [InlineData("--backend", "abacus")]
    [InlineData("--penalty", "-1")]
    [InlineData("--horizon", "NaN")]
    [InlineData("--modifiers", "z9")]
    [InlineData("--colour", "red")]
    public void A_wrong_option_is_named(string option, string value) =>
        Programs
            .MrlFast(
                "fit",
                files.Write("cohort.csv", Scenario.Named("A").Simulate(100, 1)),
                "-o",
                files["model"],
                option,
                value
            )
            .Refused(option);

    [Fact]
    public void Wrong_files_are_named_and_an_input_is_never_replaced()
    {
        Fit();
        Programs.MrlFast("fit", files["absent.csv"], "-o", files["other"]).Refused("absent.csv", "does not exist");
        Programs.MrlFast("fit", files["cohort.csv"], "-o", files["cohort.csv"]).Refused("also an input");
        Programs.MrlFast("fit", files["cohort.csv"], "-o", files["no/folder"]).Refused("folder does not exist");
        Programs.MrlFast("summary", files["cohort.csv"]).Refused("not a MrlFast model");
        Programs.MrlFast("fit", files["model"], "-o", files["other"]).Refused("is a model");
        Programs.MrlFast("fit", files["cohort.csv"]).Refused("--output");
    }

    [Fact]
    public void A_failed_prediction_leaves_the_output_whole()
    {
        Fit();
        File.WriteAllText(files["out.csv"], "earlier");
        Programs
            .MrlFast(
                "predict",
                files["model"],
                files.Write("p.csv", ["time,z1,z2,z3", "1,0,0,0", "1,0,NA,0"]),
                "-o",
                files["out.csv"]
            )
            .Refused("'z2'", "line 3 ");
        Assert.Equal("earlier", File.ReadAllText(files["out.csv"]));
    }

    [Fact]
    public void Control_C_exits_with_130_and_leaves_nothing_behind()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with kill");

        // A shell's background jobs inherit an ignored SIGINT, which GNU env can undo.
        string[] reset = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : [];
        var process = Programs.Start([
            .. reset,
            .. Programs.MrlFastCommand,
            "simulate",
            "-n",
            "1000000000",
            "-o",
            files["big.csv"],
        ]);
        SpinWait.SpinUntil(() =>
            process.HasExited
            || new DirectoryInfo(files.Folder).EnumerateFiles().Any(file => file.Exists && file.Length > 0)
        );
        Programs.Run(["sh", "-c", $"kill -INT {process.Id}"]).Succeeded();
        Assert.Equal(130, Programs.Finish(process).Code);
        Assert.Empty(Directory.GetFiles(files.Folder));
    }

    [Fact]
    public void A_fit_stops_at_any_stage_when_cancelled()
    {
        var cohort = Scenario.Named("C").Simulate(9000, 1);
        var stages = new HashSet<string>();
        MartingaleRLearner.Fit(
            cohort,
            new() { Threads = 1, Progress = new Reaction(progress => stages.Add(progress.Stage)) }
        );
        Assert.True(stages.Count >= 3);
        Assert.All(stages, stage =>
        {
            using var source = new CancellationTokenSource();
            var options = new FitOptions
            {
                Progress = new Reaction(progress => (progress.Stage == stage ? source : null)?.Cancel()),
            };
            Assert.ThrowsAny<OperationCanceledException>(() => MartingaleRLearner.Fit(cohort, options, source.Token));
        });
    }

    private void Fit(params string[] options)
    {
        Programs
            .MrlFast("simulate", "--scenario", "C", "-n", "400", "--seed", "3", "-o", files["cohort.csv"])
            .Succeeded();
        Programs.MrlFast(["fit", files["cohort.csv"], "-o", files["model"], .. options]).Succeeded();
    }
}
