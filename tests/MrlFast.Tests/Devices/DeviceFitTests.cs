using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.IO;
using MrlFast.Kernels.Gpu;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Simulation;
using MrlFast.Tests.Estimators;

namespace MrlFast.Tests.Devices;

/// <summary>Whole fits on devices, and the work that they make for each thread.</summary>
[LongSuite]
public class DeviceFitTests
{
    private static readonly string[] StageOne = ["SumTerms", "AddRuns", "Integrate", "Project"];

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    public void The_command_line_fits_Rotterdam_on_OpenCL_as_on_SIMD(FitMethod method)
    {
        GpuTests.OpenCl();
        using var files = new Files();
        string[] fit = ["fit", Files.Rotterdam, "--time", "dtime", "--event", "death", "--treatment", "hormon"];
        string[] covariates = ["--covariates", "age,size,nodes,grade,pgr,chemo", "--method", $"{method}"];
        var models = Array.ConvertAll(["simd", "opencl"], backend =>
        {
            Programs.MrlFast([.. fit, .. covariates, "--backend", backend, "-o", files[backend]]).Succeeded();
            return ModelFile.Load(files[backend]);
        });
        Assert.StartsWith("opencl", models[1].Summary.Backend);
        Check.Close(
            models[0].Predict(TableFile.Open(Files.Rotterdam)).Numbers(),
            models[1].Predict(TableFile.Open(Files.Rotterdam)).Numbers(),
            1e-8
        );
    }

    [Fact]
    public void A_large_default_fit_on_OpenCL_is_within_a_hundredth_of_a_standard_error()
    {
        var cohort = SampledCurvatureTests.Cohort();
        var model = MartingaleRLearner.Fit(cohort, new() { Backend = GpuTests.OpenCl() });
        Assert.Contains("scores", model.Timings.Keys);
        AgreesWithSimd(model, cohort);
    }

    [Fact]
    public void A_large_default_fit_on_the_stand_in_is_too_and_overlaps_its_uploads()
    {
        using var files = new Files();
        var cohort = SampledCurvatureTests.Cohort();
        string[] fit = ["fit", files.Write("cohort.parquet", cohort), "--backend", "cuda", "-o", files["model"]];
        StandIn.MrlFast(fit, ("STAND_IN_LOG", files["log"])).Succeeded();
        var model = ModelFile.Load(files["model"]);
        Assert.Equal(StandIn.Name, model.Summary.Backend);
        AgreesWithSimd(model, cohort);

        var launches = StandIn.Launches(files["log"]);
        Assert.Contains(launches, launch => launch is { Kernel: "MultiplySingles", Singles: > 0 });
        Assert.DoesNotContain(launches, launch => launch.Kernel == "Multiply");
        Assert.Contains(launches, launch => launch.Kernel == "SumTerms");
        HasNoLongThread(launches);

        // Of each pass's five blocks, all but the first go up while the one before is still to be summed.
        int blocks = launches.Count(launch => launch.Kernel == "Integrate");
        Assert.Equal(blocks / 5 * 4, StandIn.Lines(files["log"], "upload").Count(words => words[2] != "0"));
    }

    [Theory]
    [InlineData(0, "ridge", "SumPatches")]
    [InlineData(0, "adaptive", "Multiply")]
    [InlineData(0.9, "adaptive", "Multiply")]
    public void No_thread_of_stage_two_loads_more_than_a_twentieth_of_the_block(
        double zeros,
        string method,
        string kernel
    )
    {
        using var files = new Files();
        var cohort = ScenarioE(zeros);

        // The largest df has the most cells, and a smaller basis gives each thread the same work.
        string[] size = method == "ridge" ? ["--df", "9"] : ["--max-coefficients", "150", "--scale", "difference"];
        string[] fit = ["fit", files.Write("cohort.csv", cohort), "--method", method, "--folds", "2", .. size];
        StandIn
            .MrlFast([.. fit, "--backend", "cuda", "-o", files["model"]], ("STAND_IN_LOG", files["log"]))
            .Succeeded();
        var launches = StandIn.Launches(files["log"]);
        Assert.Contains(launches, launch => launch.Kernel == kernel);
        HasNoLongThread(launches);
    }

    /// <summary>A fit would sum this cohort densely. As local tensors, most of it lies in one cell.</summary>
    [Fact]
    public void Nor_does_any_in_a_crowded_cell()
    {
        using var files = new Files();
        StandIn.Test(nameof(Sum_crowded_cells_on_CUDA), ("STAND_IN_LOG", files["log"])).Succeeded();
        var launches = StandIn.Launches(files["log"]);
        Assert.Contains(launches, launch => launch is { Kernel: "AddOverflows", MostLoads: > 50 });
        HasNoLongThread(launches);
    }

    [Fact(Explicit = true)]
    [Trait("Suite", "Child")]
    public void Sum_crowded_cells_on_CUDA()
    {
        var options = new FitOptions { Folds = 2 };
        var run = new FitRun(options, default);
        var cohort = FirstPass.Run(ScenarioE(zeros: 0.9), options, run.Workers);
        var nuisance = WorkingModels.Train(cohort, run, FitMethod.Ridge);
        var bases = new PairwiseBases(cohort.Profile, [Margin.Time, .. cohort.Profile.Modifiers], int.MaxValue);
        var gram = new SumRequest(bases.Create([9], () => []).First().Basis, Measure.Gram);
        Matrix Sum(Backend backend)
        {
            var onBackend = new FitRun(options with { Backend = backend }, default);
            return new TableEquations(cohort, nuisance, onBackend) { Layout = SumLayout.Local }
                .Sum("", [gram], Weighting.None)
                .Total(gram);
        }

        Check.Close(Sum(Backend.Simd), Sum(GpuBackends.Cuda()), 1e-10);
    }

    [Fact]
    public void Too_little_device_memory_shrinks_the_block_or_ends_with_a_message()
    {
        var cohort = Scenario.Named("C").Simulate(20_000, 1);
        var options = new FitOptions { Method = FitMethod.Ridge, Df = [5, 6] };
        double[] Fit(Backend backend) =>
            MartingaleRLearner
                .Fit(cohort, options with { Backend = backend })
                .HazardDifferences(Scenario.Named("C").Simulate(50, 2));
        var device = (GpuBackend)GpuTests.OpenCl();
        Check.Close(Fit(Backend.Simd), Fit(device.WithMemory(10 << 20)), 1e-8);
        Check.Mentions(
            Assert.Throws<InsufficientMemoryException>(() => Fit(device.WithMemory(1 << 18))).Message,
            "out of memory",
            "--backend simd"
        );
    }

    [Fact]
    public void Times_beyond_the_range_of_single_precision_are_summed_in_double()
    {
        var cohort = SampledCurvatureTests.Cohort();
        double[] times = cohort.Column("time");
        cohort = cohort.With("time", row => 1e22 * times[row]);
        var options = SampledCurvatureTests.Options with { Scale = EffectScale.Difference };
        var model = MartingaleRLearner.Fit(cohort, options with { Backend = GpuTests.OpenCl() });
        AgreesWithSimd(model, cohort, options);
    }

    /// <summary>
    /// Enough subjects for two blocks of over 4,000, with a share of each covariate's values set to 0.
    /// </summary>
    private static MemoryTable ScenarioE(double zeros)
    {
        var cohort = Scenario.Named("E").Simulate(8400, 1).InMemory();
        var random = new Random(1);
        foreach (string name in cohort.Columns.Except(["time", "event", "treatment"]).ToArray())
        {
            double[] values = cohort.Column(name);
            cohort = cohort.With(name, row => random.NextDouble() < zeros ? 0 : values[row]);
        }

        return cohort;
    }

    private static void AgreesWithSimd(EffectModel model, MemoryTable cohort, FitOptions? options = null)
    {
        var patients = cohort.InMemory([.. Enumerable.Range(0, 400).Select(row => 250 * row)]);
        Effect[] expected = [.. MartingaleRLearner.Fit(cohort, options).Predict(patients)];
        foreach (var agreement in Agreement.Of([.. model.Predict(patients)], expected))
        {
            Check.Report($"{agreement}");
            Assert.InRange(agreement.Worst, 0, 0.01);
        }
    }

    /// <summary>
    /// A block's launches start with Evaluate. Integrate has a thread for each subject, in groups of 64.
    /// </summary>
    private static void HasNoLongThread(StandIn.Launch[] launches)
    {
        long subjects = 0;
        var shares = new SortedDictionary<string, double>();
        foreach (var (index, launch) in launches.Index())
        {
            if (launch.Kernel == "Evaluate")
            {
                subjects = launches.Skip(index).First(next => next.Kernel == "Integrate").Threads - 63;
            }

            if (!StageOne.Contains(launch.Kernel))
            {
                double share = (double)launch.MostLoads / subjects;
                shares[launch.Kernel] = Math.Max(share, shares.GetValueOrDefault(launch.Kernel));
            }
        }

        Check.Report(string.Join(", ", shares.Select(pair => $"{pair.Key} {pair.Value:F4}")));
        Assert.All(shares, pair => Assert.InRange(pair.Value, 0, 1.0 / 20));
    }
}
