using System.Globalization;
using System.Security.Cryptography;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.IO;

public sealed class CheckpointTests : IDisposable
{
    private const string FolderVariable = "MRLFAST_TEST_KILL_FOLDER";
    private const string WindowVariable = "MRLFAST_TEST_KILL_WINDOW";
    private const string InWindow = "The fit may now be killed.";

    /// <summary>
    /// The parts of ridge's two passes in which a process is killed. Several blocks lie between them.
    /// </summary>
    private static readonly (string Stage, double From, double To)[] KillWindows =
    [
        ("Summing the estimating equations", 0.15, 0.35),
        ("Summing the estimating equations", 0.6, 0.8),
        ("Estimating the uncertainty", 0.3, 0.6),
    ];

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(Estimators.ScaleTests.Methods), MemberType = typeof(Estimators.ScaleTests))]
    [LongSuite]
    public void A_fit_stopped_again_and_again_gives_the_same_bytes_and_sums_no_subject_twice(FitMethod method)
    {
        var cohort = Scenario.Named("A").Simulate(90_000, 1).InMemory();
        var counter = new CountingBackend();
        var options = new FitOptions
        {
            Method = method,
            Folds = 2,
            NuisanceSample = 2000,
            Backend = counter,
            Threads = 1,
        };
        byte[] unbroken = ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, options));
        long once = counter.Subjects;

        var random = new Random(1);
        EffectModel? model = null;
        int stops = 0;
        for (; model is null; stops++)
        {
            using var source = new CancellationTokenSource();
            long limit = counter.Subjects + random.Next(10_000, 30_000);
            var progress = new Reaction(_ => (counter.Subjects > limit ? source : null)?.Cancel());
            var error = Record.Exception(() =>
                model = MartingaleRLearner.Fit(
                    cohort,
                    options with
                    {
                        Checkpoint = new Checkpoints.FolderStore(files.Folder, TimeSpan.Zero, 0),
                        Progress = progress,
                    },
                    source.Token
                )
            );
            Assert.True(error is null or OperationCanceledException, $"{error}");
        }

        Assert.Equal(unbroken, ModelFile.ToBytes(model));
        Assert.InRange(stops, 3, 30);
        Assert.Equal(2 * once, counter.Subjects);
    }

    [Fact]
    [LongSuite]
    public void A_process_killed_at_random_points_resumes_to_the_same_bytes()
    {
        string cohort = files.Write("cohort.parquet", Scenario.Named("C").Simulate(400_000, 1));
        string[] fit = ["fit", cohort, "--method", "ridge", "--threads", "1", "--nuisance-sample", "5000", "-o"];
        Programs.MrlFast([.. fit, files["unbroken"]]).Succeeded();

        // Each kill, and then the last run, must find work left to do and leave a checkpoint that has moved on.
        var checkpoints = new HashSet<string>();
        var random = new Random(1);
        for (int window = 0; window < KillWindows.Length; window++)
        {
            KillAFit(window, TimeSpan.FromMilliseconds(random.Next(50)));
            Assert.True(checkpoints.Add(SavedPasses()), $"Nothing new was saved before kill {window}.");
        }

        Programs
            .Run([.. Programs.MrlFastCommand, .. fit, files["resumed"], "--checkpoint", files["saved"]])
            .Succeeded();
        Assert.True(checkpoints.Add(SavedPasses()), "The last run saved nothing new.");
        Assert.Equal(File.ReadAllBytes(files["unbroken"]), File.ReadAllBytes(files["resumed"]));
    }

    /// <summary>
    /// The process that the test above kills. It says when it enters its window and waits at the far end, so the kill
    /// falls inside the window on a machine of any speed. It saves after every block, so a kill may cut a save short.
    /// </summary>
    [Fact(Explicit = true)]
    [Trait("Suite", "Child")]
    public void Fit_until_killed()
    {
        string? folder = Environment.GetEnvironmentVariable(FolderVariable);
        Assert.SkipWhen(folder is null, "Another test starts this one");
        int window = int.Parse(Environment.GetEnvironmentVariable(WindowVariable)!, CultureInfo.InvariantCulture);
        var (stage, from, to) = KillWindows[window];
        void React(FitProgress progress)
        {
            if (progress.Stage == stage && progress.Fraction >= from)
            {
                Console.WriteLine(InWindow);
            }

            if (progress.Stage == stage && progress.Fraction >= to)
            {
                // Nothing is ever sent. The read ends only if the parent has gone, so that no process is left behind.
                Console.OpenStandardInput().ReadByte();
            }
        }

        var options = new FitOptions
        {
            Method = FitMethod.Ridge,
            Threads = 1,
            NuisanceSample = 5000,
            Checkpoint = new Checkpoints.FolderStore(Path.Combine(folder, "saved"), TimeSpan.Zero, 0),
            Progress = new Reaction(React),
        };
        MartingaleRLearner.Fit(TableFile.Open(Path.Combine(folder, "cohort.parquet")), options);
    }

    [Fact]
    public void A_checkpoint_from_other_data_or_options_or_a_damaged_one_is_refused()
    {
        var cohort = Scenario.Named("A").Simulate(500, 1);
        double[] z = cohort.Column("z1");
        void Fit(Table table, FitOptions options) =>
            MartingaleRLearner.Fit(table, options with { Checkpoint = Checkpoints.InFolder(files.Folder) });
        Fit(cohort, new());
        Check.Refused(
            () => Fit(cohort.With("z1", i => i == 400 ? Math.BitIncrement(z[i]) : z[i]), new()),
            "other data"
        );
        Check.Refused(() => Fit(cohort, new() { Seed = 2 }), "options");
        Check.Refused(() => Fit(cohort, new() { Backend = Backend.Scalar }), "another backend");
        byte[] saved = File.ReadAllBytes(files["rank-0/pass-1"]);
        saved[200] ^= 1;
        File.WriteAllBytes(files["rank-0/pass-1"], saved);
        Check.Refused(() => Fit(cohort, new()), "damaged");
    }

    private void KillAFit(int window, TimeSpan delay)
    {
        string self = typeof(CheckpointTests).Assembly.Location;
        using var process = Programs.Start(
            [Programs.MrlFastCommand[0], self, "-explicit", "only", "-method", $"*{nameof(Fit_until_killed)}"],
            (FolderVariable, files.Folder),
            (WindowVariable, $"{window}")
        );
        string output = "";
        while (!output.Contains(InWindow, StringComparison.Ordinal))
        {
            string? line = process.StandardOutput.ReadLine();
            Assert.True(line is not null, $"The fit ended before window {window}: {output}");
            output += line + "\n";
        }

        Thread.Sleep(delay);
        Assert.False(process.HasExited, $"The fit ended before kill {window}.");
        process.Kill();
        process.WaitForExit();
        Assert.NotEqual(0, process.ExitCode);
    }

    /// <summary>A hash of each pass that the killed fit has saved.</summary>
    private string SavedPasses()
    {
        string hashes = "";
        foreach (string pass in Enumerable.Range(1, 3).Select(number => files[$"saved/rank-0/pass-{number}"]))
        {
            hashes += File.Exists(pass) ? Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(pass))) : "";
        }

        return hashes;
    }

    private sealed class CountingBackend : Backend
    {
        public long Subjects { get; private set; }

        public override string Name => Simd.Name;

        internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
            new WatchedAccumulator(Simd.Open(plan, shape, workers), block => Subjects += block.Count);
    }
}
