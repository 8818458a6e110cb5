using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.IO;

public sealed class CheckpointTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(Estimators.ScaleTests.Methods), MemberType = typeof(Estimators.ScaleTests))]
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
    public void A_process_killed_at_random_points_resumes_to_the_same_bytes()
    {
        string[] fit =
        [
            "fit",
            files.Write("cohort.parquet", Scenario.Named("C").Simulate(1_000_000, 1)),
            "--method",
            "ridge",
            "--threads",
            "1",
            "--nuisance-sample",
            "5000",
            "-o",
        ];
        Programs.MrlFast([.. fit, files["unbroken"]]).Succeeded();
        string[] command = [.. Programs.MrlFastCommand, .. fit, files["resumed"], "--checkpoint", files["saved"]];
        var random = new Random(1);
        foreach (string stage in new[] { "identity", "pass-1", "pass-1" })
        {
            using var process = Programs.Start(command);
            SpinWait.SpinUntil(() => process.HasExited || File.Exists(files[$"saved/rank-0/{stage}"]));
            Thread.Sleep(random.Next(1500));
            process.Kill();
            process.WaitForExit();
        }

        Programs.Run(command).Succeeded();
        Assert.Equal(File.ReadAllBytes(files["unbroken"]), File.ReadAllBytes(files["resumed"]));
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

    private sealed class CountingBackend : Backend
    {
        public long Subjects { get; private set; }

        public override string Name => Simd.Name;

        internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
            new Counter(this, Simd.Open(plan, shape, workers));

        private sealed class Counter(CountingBackend owner, IAccumulator inner) : IAccumulator
        {
            public int Capacity => inner.Capacity;

            public StageTimes Times => inner.Times;

            public void Add(SubjectBlock block)
            {
                inner.Add(block);
                owner.Subjects += block.Count;
            }

            public Memory<double> Read(int fold) => inner.Read(fold);

            public void Write(int fold, ReadOnlySpan<double> saved) => inner.Write(fold, saved);

            public void Dispose() => inner.Dispose();
        }
    }
}
