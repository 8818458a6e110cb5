using MrlFast.Equations;
using MrlFast.IO;
using MrlFast.Kernels.Gpu;
using MrlFast.Tests.Estimators;

namespace MrlFast.Tests.Devices;

/// <summary>How auto takes a GPU, and gives it up.</summary>
public class BackendChoiceTests
{
    private static readonly Backend Gpu = new Failing("gpu", Backend.Simd, blocks: 0);

    [Theory]
    [InlineData(AutoBackend.FewestSubjects, 0.5, true)]
    [InlineData(AutoBackend.FewestSubjects, 0.95, false)]
    [InlineData(AutoBackend.FewestSubjects - 1, 0.01, false)]
    public void A_GPU_is_taken_only_for_a_large_cohort_and_a_clear_win(long subjects, double seconds, bool isTaken)
    {
        var choice = new BackendChoice(new AutoBackend(() => [Gpu]), subjects);
        Assert.Same(isTaken ? Gpu : Backend.Simd, choice.For(PassKind.Doubles, Taking(seconds)));
        Assert.Empty(choice.Failures);
    }

    [Fact]
    public void A_card_that_is_slow_in_double_precision_still_gets_the_other_passes()
    {
        var choice = new BackendChoice(new AutoBackend(() => [Gpu]), AutoBackend.FewestSubjects);
        Assert.Same(Backend.Simd, choice.For(PassKind.Doubles, Taking(3)));
        Assert.Same(Gpu, choice.For(PassKind.Singles, Taking(0.1)));
        Assert.Same(Gpu, choice.Used);
    }

    [Fact]
    public void A_GPU_that_fails_its_trial_leaves_the_race_to_the_next()
    {
        var choice = new BackendChoice(new AutoBackend(() => [Backend.Scalar, Gpu]), AutoBackend.FewestSubjects);
        TimeSpan Trial(Backend backend, double share) =>
            backend == Backend.Scalar ? throw new InsufficientMemoryException("Full.") : Taking(0.1)(backend, share);
        Assert.Same(Gpu, choice.For(PassKind.Scores, Trial));
        Assert.Equal(["Full."], choice.Failures);
    }

    /// <summary>The first pass also counts those at risk, and must not count any twice.</summary>
    [Theory]
    [InlineData(2, false)]
    [InlineData(14, true)]
    [LongSuite]
    public void A_fault_in_the_middle_of_a_pass_loses_nothing(int blocks, bool saves)
    {
        using var files = new Files();
        var cohort = SampledCurvatureTests.Cohort();
        var options = SampledCurvatureTests.Options with { Exact = true, MaxCoefficients = 40 };
        var expected = MartingaleRLearner.Fit(cohort, options);
        var model = MartingaleRLearner.Fit(
            cohort,
            options with
            {
                Backend = new AlwaysTaken(new Failing("gpu", Backend.Simd, blocks)),
                Checkpoint = saves ? new Checkpoints.FolderStore(files.Folder, TimeSpan.Zero, 0) : null,
            }
        );
        Assert.Contains("It timed out.", Assert.Single(model.Summary.Notices.Except(expected.Summary.Notices)));
        Assert.Equal(Backend.Simd.Name, model.Summary.Backend);
        Assert.Equal(WithoutNotices(expected), WithoutNotices(model));
    }

    [Fact]
    [LongSuite]
    public void A_fault_of_the_driver_in_the_middle_of_a_fit_loses_nothing() =>
        Check.Mentions(
            StandIn.Test(nameof(Fit_while_CUDA_fails), ("STAND_IN_FAULT", "30:702")).Succeeded().Output,
            "the launch timed out"
        );

    /// <summary>The second fit finds the device dead from the start, as in a session of R or Python.</summary>
    [Fact(Explicit = true)]
    [Trait("Suite", "Child")]
    public void Fit_while_CUDA_fails()
    {
        var cohort = ExponentialCohort.Proportional.Draw(2000, seed: 1);
        double[] expected = MartingaleRLearner.Fit(cohort).Predict(cohort).Numbers();
        for (int fit = 0; fit < 2; fit++)
        {
            var model = MartingaleRLearner.Fit(cohort, new() { Backend = new AlwaysTaken(GpuBackends.Cuda()) });
            Check.Close(expected, model.Predict(cohort).Numbers(), 1e-9);
            Console.WriteLine(Assert.Single(model.Summary.Notices, notice => notice.Contains("GPU")));
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
    }

    /// <summary>The model's file, after its first line.</summary>
    private static string WithoutNotices(EffectModel model)
    {
        byte[] bytes = ModelFile.ToBytes(model);
        var document = System.Text.Json.Nodes.JsonNode.Parse(bytes.AsSpan(Array.IndexOf(bytes, (byte)'\n')))!;
        Assert.True(document["summary"]!.AsObject().Remove("notices"));
        return document.ToJsonString();
    }

    /// <summary>SIMD takes a second.</summary>
    private static Trial Taking(double seconds) =>
        (backend, share) => TimeSpan.FromSeconds(share * (backend == Backend.Simd ? 1 : seconds));

    /// <summary>As auto, with a GPU that is taken without a trial.</summary>
    private sealed class AlwaysTaken(Backend gpu) : Backend
    {
        public override string Name => "auto";

        internal override Backend Fallback => Simd;

        internal override bool Prefers(Backend rival, Trial trial) => true;

        internal override IEnumerable<Backend> Rivals(long subjects) => [gpu];

        internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
            Simd.Open(plan, shape, workers);
    }

    /// <summary>Sums so many blocks, and then fails.</summary>
    private sealed class Failing(string name, Backend inner, int blocks) : Backend
    {
        public override string Name => name;

        internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
            new WatchedAccumulator(inner.Open(plan, shape, workers), _ =>
            {
                if (blocks-- <= 0)
                {
                    throw new BackendUnavailableException("It timed out.");
                }
            });
    }
}
