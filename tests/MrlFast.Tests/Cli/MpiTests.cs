using System.Diagnostics;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cli;

/// <summary>All of these run on MPICH. Those that reach each call of the binding run on Open MPI too.</summary>
public sealed class MpiTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData(1, "one.csv", "adaptive")]
    [InlineData(2, "one.csv", "ridge")]
    [InlineData(3, "one.csv", "adaptive")]
    [InlineData(3, "parts-*", "ridge")]
    [InlineData(2, "parts-*", "adaptive")]
    [InlineData(3, "parts-*", "ridge", "Open MPI")]
    [LongSuite]
    public void Ranks_give_the_model_of_one_process(int ranks, string data, string method, string mpi = "MPICH")
    {
        // Sorted by a factor, with gaps, so the ranks see different levels and keep different numbers of rows.
        string[] lines = File.ReadAllLines(files.Write("one.csv", RandomCohort.Create(1, 9000, 2, 1)));
        lines =
        [
            lines[0],
            .. lines[1..]
                .OrderByDescending(line => line[^1])
                .Select((line, i) => i % 40 == 0 && i < 2000 ? line[..line.LastIndexOf(',')] + ",NA" : line),
        ];
        files.Write("one.csv", lines);

        // The gzipped part cannot be cut, which leaves the second of three ranks nothing, and the others uneven shares.
        using (
            var packed = new StreamWriter(
                new System.IO.Compression.GZipStream(
                    File.Create(files["parts-1.csv.gz"]),
                    System.IO.Compression.CompressionMode.Compress
                )
            )
        )
        {
            Array.ForEach(lines[..8000], packed.WriteLine);
        }

        files.Write("parts-2.csv", [lines[0], .. lines[8000..]]);
        string[] fit = ["fit", files[data], "--method", method, "--missing", "drop", "--nuisance-sample", "3000", "-o"];
        Programs.MrlFast([.. fit, files["alone"]]).Succeeded();
        Programs.Finish(Start(ranks, [.. fit, files["shared"], "--mpi"], mpi)).Succeeded();
        EffectModel alone = ModelFile.Load(files["alone"]),
            shared = ModelFile.Load(files["shared"]);
        var patients = TableFile.Open(files["parts-2.csv"]);
        Check.Close(alone.Predict(patients).Numbers(), shared.Predict(patients).Numbers(), 1e-9);
        Assert.Equal(alone.Describe(), shared.Describe());
    }

    [Fact]
    [LongSuite]
    public void Ranks_read_dates_codes_and_gaps_as_one_process_does()
    {
        // Only the last rank sees a gap, a padded code, or a second code for censoring.
        string data = Extract
            .Of(900)
            .With("dx", one => one.Diagnosis)
            .With("time", one => one.End)
            .With("event", one => one.Died ? 0 : 1 + one.Row / 450)
            .With("age", one => one.Row > 800 ? 999 : one.Age)
            .With("stage", one => one.Row > 800 ? "01" : $"{one.Stage}")
            .Save(files);
        string[] options =
        [
            "--origin",
            "dx",
            "--censored",
            "1,2",
            "--na",
            "999",
            "--missing",
            "keep",
            "--factors",
            "stage",
        ];
        string[] fit = ["fit", data, .. options, "--horizon", "2000", .. Extract.QuickFlags, "-o"];
        Programs.MrlFast([.. fit, files["alone"]]).Succeeded();
        Programs.Finish(Start(2, [.. fit, files["shared"], "--mpi"])).Succeeded();
        Assert.Equal(ModelFile.Load(files["alone"]).Describe(), ModelFile.Load(files["shared"]).Describe());
    }

    [Fact]
    [LongSuite]
    public void Ranks_add_up_the_residuals_of_a_weighted_cohort()
    {
        string data = files.Write("weighted.csv", RegistryCohort.Designs["sampling weights"].Simulate(1500, 1));
        string[] fit = ["fit", data, "--covariates", "age,marker,flag", "--weights", "weight", "-o"];
        Programs.MrlFast([.. fit, files["alone"]]).Succeeded();
        Programs.Finish(Start(2, [.. fit, files["shared"], "--mpi"])).Succeeded();
        Check.Close(
            ModelFile.Load(files["alone"]).Predict(TableFile.Open(data)).Numbers(),
            ModelFile.Load(files["shared"]).Predict(TableFile.Open(data)).Numbers(),
            1e-9
        );
    }

    [Fact]
    [LongSuite]
    public void Ranks_draw_the_same_rows_for_the_curvature()
    {
        string data = files.Write("large.csv", Estimators.SampledCurvatureTests.Cohort());
        string[] fit = ["fit", data, "--nuisance-sample", "5000", "--max-coefficients", "150", "-o"];
        Programs.MrlFast([.. fit, files["alone"]]).Succeeded();
        Programs.Finish(Start(2, [.. fit, files["shared"], "--mpi"])).Succeeded();
        EffectModel alone = ModelFile.Load(files["alone"]),
            shared = ModelFile.Load(files["shared"]);
        var patients = ExponentialCohort.Patients(-0.5, 0.5).Add("rare", new[] { 0.0, 1 });
        Check.Close(alone.Predict(patients, [1, 4]).Numbers(), shared.Predict(patients, [1, 4]).Numbers(), 1e-9);
        Assert.Equal(alone.Describe(), shared.Describe());
    }

    [Fact]
    [LongSuite]
    public void Ranks_share_subjects_clusters_and_corrections()
    {
        string data = files.Write("clustered.csv", ClusteredCohort.Simulate());
        string[] fit = ["fit", data, .. ClusteredCohort.Flags, "-o"];
        Programs.MrlFast([.. fit, files["alone"]]).Succeeded();
        Programs.Finish(Start(2, [.. fit, files["shared"], "--mpi"])).Succeeded();

        var alone = ModelFile.Load(files["alone"]);
        var shared = ModelFile.Load(files["shared"]);
        var patients = TableFile.Open(data);
        Assert.True(shared.Summary.Adjustment!.FoundInteractions);
        Check.Close(alone.Predict(patients).Numbers(), shared.Predict(patients).Numbers(), 1e-9);
        Assert.Equal(alone.Describe(), shared.Describe());
    }

    [Fact]
    public void Shares_of_a_file_hold_each_row_once()
    {
        var cohort = Scenario.Named("A").Simulate(300_000, 1);
        string[] paths =
        [
            files.Write("a.parquet", cohort),
            files.Write("b.csv", IO.SavedForms.All["titles"]()),
            files.Write("c.csv", IO.SavedForms.All["byte-order mark and CRLF"]()),
        ];
        foreach (var table in paths.Select(TableFile.Open))
        {
            Assert.All([2, 7, 100], ranks =>
                Assert.Equal(
                    table.Column("time"),
                    Enumerable
                        .Range(0, ranks)
                        .SelectMany(r => table.Share((double)r / ranks, (r + 1.0) / ranks).Column("time"))
                )
            );
        }
    }

    [Theory]
    [InlineData("MPICH")]
    [InlineData("Open MPI")]
    [LongSuite]
    public void An_error_on_one_rank_ends_all_with_its_message_and_no_model(string mpi)
    {
        string[] lines = File.ReadAllLines(files.Write("cohort.csv", Scenario.Named("A").Simulate(3000, 1)));
        lines[2899] = "soon,1,0,0.5";
        Programs
            .Finish(Start(3, ["fit", files.Write("cohort.csv", lines), "-o", files["model"], "--mpi"], mpi))
            .Refused("rank 2: error", "'soon' on line 2900 ");
        Assert.Single(Directory.GetFiles(files.Folder));
    }

    [Theory]
    [InlineData("MPICH")]
    [InlineData("Open MPI")]
    [LongSuite]
    public void Killing_a_rank_ends_the_job(string mpi)
    {
        string data = files.Write("cohort.parquet", Scenario.Named("E").Simulate(300_000, 1));
        var job = Start(
            2,
            ["fit", data, "--backend", "scalar", "--checkpoint", files["saved"], "-o", files["model"], "--mpi"],
            mpi
        );
        SpinWait.SpinUntil(() => job.HasExited || File.Exists(files["saved/rank-1/identity"]));
        using var rank = Process
            .GetProcessesByName("dotnet")
            .Last(process =>
                File.Exists($"/proc/{process.Id}/cmdline")
                && File.ReadAllText($"/proc/{process.Id}/cmdline").Contains(data)
            );
        rank.Kill();
        var clock = Stopwatch.StartNew();
        Assert.NotEqual(0, Programs.Finish(job).Code);
        Check.Report($"The job ended {clock.Elapsed.TotalSeconds:F2} s after the kill.");
        Assert.False(File.Exists(files["model"]));
    }

    [Theory]
    [InlineData("MPICH")]
    [InlineData("Open MPI")]
    [LongSuite]
    public void A_study_has_the_same_rows_on_two_ranks(string mpi)
    {
        string[] study =
        [
            "study",
            "--scenarios",
            "A",
            "--sizes",
            "200",
            "--repeats",
            "3",
            "--learners",
            "ridge,s_learner",
            "-o",
        ];
        Programs.MrlFast([.. study, files["alone.csv"]]).Succeeded();
        Programs.Finish(Start(2, [.. study, files["shared.csv"], "--mpi"], mpi)).Succeeded();
        Assert.Equal(File.ReadAllText(files["alone.csv"]), File.ReadAllText(files["shared.csv"]));
    }

    private static Process Start(int ranks, string[] arguments, string mpi = "MPICH") =>
        Launcher.Named(mpi).Start(ranks, arguments);
}
