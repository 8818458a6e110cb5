using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using MrlFast.IO;
using MrlFast.Kernels.Gpu;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Simulation;

namespace MrlFast.Tests.Accumulation;

public partial class GpuTests
{
    private const string OclgrindDriver = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";

    /// <summary>ILGPU's emulator, with a thread of the operating system for each thread of a group.</summary>
    private static readonly Lazy<GpuDevice> Emulator = new(() =>
    {
        var device = new CPUDevice(
            numThreadsPerWarp: 4,
            numWarpsPerMultiprocessor: GpuDevice.LargestGroup / 4,
            numMultiprocessors: 1
        );
        return new(DeviceCatalog.CreateContext(builder => builder.CPU(device)), device);
    });

    public static TheoryData<string> Cases => ConformanceTests.Cases;

    /// <summary>Between them they launch every kernel, in sizes that an emulator can run.</summary>
    public static TheoryData<string> SmallCases => ["constant", "tiny", "tiny dense", "tiny steps"];

    private static MethodInfo[] Kernels =>
        [
            .. typeof(GpuBackends)
                .Assembly.GetTypes()
                .SelectMany(type => type.GetMethods())
                .Where(method => method.IsDefined(typeof(KernelAttribute))),
        ];

    [Theory]
    [MemberData(nameof(SmallCases))]
    [LongSuite]
    public void The_CPU_accelerator_matches_literal_pseudo_data(string name) =>
        ConformanceCase.Named(name).Verify(new GpuBackend("emulator", Emulator, 1 << 28));

    /// <summary>One case of the above, so that the quick suite checks a device's sums too.</summary>
    [Fact]
    public void The_CPU_accelerator_sums_a_tiny_cohort() =>
        The_CPU_accelerator_matches_literal_pseudo_data("tiny steps");

    [Theory]
    [MemberData(nameof(Cases))]
    [LongSuite]
    public void OpenCL_matches_literal_pseudo_data(string name) => ConformanceCase.Named(name).Verify(OpenCl());

    [Theory]
    [MemberData(nameof(Cases))]
    [LongSuite]
    public void Cuda_matches_literal_pseudo_data(string name)
    {
        Assert.SkipUnless(Present(DeviceInfo.Cuda), "There is no CUDA device");
        ConformanceCase.Named(name).Verify(GpuBackends.Cuda());
    }

    /// <summary>Also the body of the Oclgrind test, which runs it in a process whose only driver is Oclgrind.</summary>
    [Theory(Explicit = true)]
    [MemberData(nameof(SmallCases))]
    public void Small_cases_on_OpenCL(string name)
    {
        ConformanceCase.Named(name).Verify(OpenCl());
        Console.WriteLine($"{name} ran on {OpenCl().Name}");
    }

    [Fact]
    [LongSuite]
    public void Oclgrind_finds_no_race_and_no_access_out_of_bounds()
    {
        Check.Optional(File.Exists(OclgrindDriver), "Oclgrind is not installed");
        using var files = new Files();
        files.Write("oclgrind.icd", [OclgrindDriver]);
        var outcome = Programs
            .Run(
                [
                    Programs.MrlFastCommand[0],
                    typeof(GpuTests).Assembly.Location,
                    "-explicit",
                    "only",
                    "-method",
                    $"*{nameof(Small_cases_on_OpenCL)}",
                ],
                ("OCL_ICD_VENDORS", files.Folder),
                ("OCLGRIND_DATA_RACES", "1"),
                ("OCLGRIND_UNIFORM_WRITES", "1"),
                ("OCLGRIND_INST_COUNTS", "1"),
                ("OCLGRIND_LOG", files["log"])
            )
            .Succeeded();
        Assert.Equal("", File.ReadAllText(files["log"]));
        Check.Mentions(
            outcome.Output,
            ["ran on opencl (Oclgrind", .. Kernels.Select(kernel => $"Kernel_{kernel.Name}'")]
        );
    }

    [Fact]
    public void Every_kernel_compiles_to_PTX_that_calls_no_undefined_function()
    {
        using var context = DeviceCatalog.CreateContext(builder => builder.CPU(CPUDevice.Default));
        using var backend = new PTXBackend(context, CudaArchitecture.SM_70, CudaInstructionSet.ISA_70, null!);
        Assert.Equal(10, Kernels.Length);
        Assert.All(Kernels, kernel =>
        {
            string ptx = ((PTXCompiledKernel)backend.Compile(GpuDevice.EntryPoint(kernel), default)).PTXAssembly;
            Assert.Contains($".entry Kernel_{kernel.Name}", ptx);
            Assert.Empty(
                Calls()
                    .Matches(ptx)
                    .Select(call => call.Groups[1].Value)
                    .Except(Definitions().Matches(ptx).Select(function => function.Groups[1].Value))
            );
            Assert.DoesNotContain(".f32", ptx);
            Assert.DoesNotContain("atom.", ptx);
        });
    }

    [Theory]
    [MemberData(nameof(Estimators.ScaleTests.Methods), MemberType = typeof(Estimators.ScaleTests))]
    [LongSuite]
    public void The_command_line_fits_Rotterdam_on_OpenCL_as_on_SIMD(FitMethod method)
    {
        OpenCl();
        using var files = new Files();
        var models = Array.ConvertAll(["simd", "opencl"], backend =>
        {
            Programs
                .Run([
                    .. Programs.MrlFastCommand,
                    "fit",
                    Files.Rotterdam,
                    "--time",
                    "dtime",
                    "--event",
                    "death",
                    "--treatment",
                    "hormon",
                    "--method",
                    $"{method}",
                    "--backend",
                    backend,
                    "-o",
                    files[backend],
                ])
                .Succeeded();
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
    [LongSuite]
    public void Too_little_device_memory_shrinks_the_block_or_ends_with_a_message()
    {
        var cohort = Scenario.Named("C").Simulate(20_000, 1);
        double[] Fit(Backend backend) =>
            MartingaleRLearner
                .Fit(
                    cohort,
                    new()
                    {
                        Method = FitMethod.Ridge,
                        Df = [5, 6],
                        Backend = backend,
                    }
                )
                .HazardDifferences(Scenario.Named("C").Simulate(50, 2));
        Check.Close(Fit(Backend.Simd), Fit(((GpuBackend)OpenCl()).WithMemory(10 << 20)), 1e-8);
        Check.Mentions(
            Assert.Throws<InsufficientMemoryException>(() => Fit(((GpuBackend)OpenCl()).WithMemory(1 << 18))).Message,
            "out of memory",
            "--backend simd"
        );
    }

    [Fact]
    public void Auto_takes_a_device_only_for_a_large_cohort_and_a_clear_win()
    {
        var auto = new AutoBackend(() => [Backend.Scalar]);
        Backend Settle(long subjects, Func<double> seconds) =>
            auto.Settle(subjects, backend => TimeSpan.FromSeconds(backend == Backend.Simd ? 1 : seconds()));
        Assert.Same(Backend.Scalar, Settle(AutoBackend.FewestSubjects, () => 0.5));
        Assert.Same(Backend.Simd, Settle(AutoBackend.FewestSubjects, () => 0.95));
        Assert.Same(Backend.Simd, Settle(AutoBackend.FewestSubjects, () => throw new InsufficientMemoryException()));
        Assert.Same(Backend.Simd, Settle(1000, () => 0.01));
    }

    [Fact]
    [LongSuite]
    public void A_calibration_leaves_no_trace_in_the_sums()
    {
        var cohort = Scenario.Named("A").Simulate(AutoBackend.FewestSubjects, 1).InMemory();
        byte[] Fit(Backend backend) =>
            ModelFile.ToBytes(MartingaleRLearner.Fit(cohort, new() { Backend = backend, NuisanceSample = 5000 }));
        Assert.Equal(Fit(Backend.Simd), Fit(new AutoBackend(() => [Backend.Simd])));
    }

    [Fact]
    public void An_absent_backend_is_an_error_and_devices_says_why()
    {
        Assert.SkipWhen(Present(DeviceInfo.Cuda), "There is a CUDA device");
        using var files = new Files();
        Programs
            .MrlFast("fit", Files.Fixture("scenario-c/cohort.csv"), "--backend", "cuda", "-o", files["model"])
            .Refused("--backend cuda", "--backend simd");
        Assert.Matches(
            @"cpu .*-bit vectors\nlapack .*\n(.*\n)*cuda .*unusable: ",
            Programs.MrlFast("devices").Succeeded().Output
        );
    }

    [Fact]
    [LongSuite]
    public void A_run_on_the_CPU_does_not_load_ILGPU()
    {
        Assert.SkipWhen(DriverProbe.HasGpu(), "There is a GPU to try");
        using var files = new Files();
        foreach (
            string file in Directory
                .GetFiles(AppContext.BaseDirectory)
                .Where(file => !Path.GetFileName(file).StartsWith("ILGPU", StringComparison.Ordinal))
        )
        {
            File.Copy(file, files[Path.GetFileName(file)]);
        }

        string cohort = files.Write("cohort.csv", Scenario.Named("A").Simulate(AutoBackend.FewestSubjects, 1));
        Programs
            .Run([Programs.MrlFastCommand[0], files["MrlFast.Cli.dll"], "fit", cohort, "-o", files["model"]])
            .Succeeded();
        Assert.Equal(Backend.Simd.Name, ModelFile.Load(files["model"]).Summary.Backend);
    }

    [Fact]
    [LongSuite]
    public void Bench_compares_every_backend_with_the_scalar_one()
    {
        JsonElement[] results =
        [
            .. JsonDocument
                .Parse(Programs.MrlFast("bench", "-n", "500", "--json").Succeeded().Output)
                .RootElement.EnumerateArray(),
        ];
        Assert.Equal(
            FrontEnd.Machine.Backends.Select(backend => backend.Name),
            results.Select(result => result.GetProperty("backend").GetString())
        );
        Assert.All(results, result => Assert.InRange(result.GetProperty("largest_difference").GetDouble(), 0, 1e-10));
        Assert.All(results, result => Assert.True(result.GetProperty("accumulation_per_second").GetDouble() > 0));
    }

    private static bool Present(string api) =>
        DeviceCatalog.Devices.Any(device => device.Api == api && device.Backend is not null);

    private static Backend OpenCl()
    {
        Check.Optional(Present(DeviceInfo.OpenCL), "There is no OpenCL device");
        return GpuBackends.OpenCL();
    }

    [GeneratedRegex(@"\bcall(?:\.uni)?\s+(?:\([^)]*\)\s*,\s*)?([\w$]+)")]
    private static partial Regex Calls();

    [GeneratedRegex(@"\.func\s+(?:\([^)]*\)\s*)?([\w$]+)\s*\([^)]*\)\s*\{")]
    private static partial Regex Definitions();
}
