using System.Text.RegularExpressions;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using MrlFast.Kernels.Gpu;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Gpu.Stages;

namespace MrlFast.Tests.Devices;

/// <summary>The kernels' sums on every kind of device. CUDA's cases run on a card if there is one.</summary>
public partial class GpuTests
{
    private const string OclgrindDriver = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";

    /// <summary>ILGPU's emulator, with a thread of the operating system for each thread of a group.</summary>
    private static readonly Func<GpuDevice> Emulator = GpuDevice.Once(
        new CPUDevice(numThreadsPerWarp: 4, GpuDevice.LargestGroup / 4, numMultiprocessors: 1)
    );

    private static readonly Lazy<Outcome> OnStandIn = new(() => StandIn.Test(nameof(Cases_on_CUDA)));

    public static TheoryData<string> Cases => [.. DeviceCases.Names];

    public static TheoryData<string> SmallCases => [.. DeviceCases.Small];

    internal static bool Present(string api) => DeviceCatalog.Of(api).Any(device => device.Backend is not null);

    internal static Backend OpenCl()
    {
        Check.Optional(Present(DeviceInfo.OpenCL), "There is no OpenCL device");
        return GpuBackends.OpenCL();
    }

    [Fact]
    public void The_CPU_accelerator_sums_a_tiny_cohort() =>
        DeviceCases.Verify("tiny steps", new GpuBackend("emulator", Emulator, 1 << 28));

    [Theory]
    [MemberData(nameof(Cases))]
    [LongSuite]
    public void OpenCL_conforms(string name) => DeviceCases.Verify(name, OpenCl());

    [Theory]
    [MemberData(nameof(Cases))]
    [LongSuite]
    public void Cuda_conforms(string name)
    {
        if (Present(DeviceInfo.Cuda))
        {
            DeviceCases.Verify(name, GpuBackends.Cuda());
            return;
        }

        Check.Mentions(OnStandIn.Value.Output + OnStandIn.Value.Error, $"'{name}' passed on {StandIn.Name}");
    }

    /// <summary>The body of the above, in a process that has the stand-in driver.</summary>
    [Theory(Explicit = true)]
    [Trait("Suite", "Child")]
    [MemberData(nameof(Cases))]
    public void Cases_on_CUDA(string name) => VerifyAndSay(name, GpuBackends.Cuda());

    /// <summary>The body of the Oclgrind test, in a process whose only driver is Oclgrind.</summary>
    [Theory(Explicit = true)]
    [Trait("Suite", "Child")]
    [MemberData(nameof(SmallCases))]
    public void Small_cases_on_OpenCL(string name) => VerifyAndSay(name, OpenCl());

    [Fact]
    [LongSuite]
    public void Oclgrind_finds_no_race_and_no_access_out_of_bounds()
    {
        Check.Optional(File.Exists(OclgrindDriver), "Oclgrind is not installed");
        using var files = new Files();
        files.Write("oclgrind.icd", [OclgrindDriver]);
        var outcome = Programs
            .Run(
                StandIn.TestCommand(nameof(Small_cases_on_OpenCL)),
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
            ["passed on opencl (Oclgrind", .. GpuDevice.Kernels.Select(kernel => $"Kernel_{kernel.Name}'")]
        );
    }

    [Fact]
    [LongSuite]
    public void Every_kernel_compiles_to_PTX_with_no_atomic_and_no_undefined_function()
    {
        using var context = GpuDevice.CreateContext();
        using var backend = new PTXBackend(context, CudaArchitecture.SM_70, CudaInstructionSet.ISA_70, null!);
        Assert.NotEmpty(GpuDevice.Kernels);
        Assert.All(GpuDevice.Kernels, kernel =>
        {
            string ptx = ((PTXCompiledKernel)backend.Compile(GpuDevice.EntryPoint(kernel), default)).PTXAssembly;
            Assert.Contains($".entry Kernel_{kernel.Name}", ptx);
            Assert.Empty(
                Calls()
                    .Matches(ptx)
                    .Select(call => call.Groups[1].Value)
                    .Except(Definitions().Matches(ptx).Select(function => function.Groups[1].Value))
            );
            bool isSingle = kernel.Name is nameof(MatrixKernels.Narrow) or nameof(MatrixKernels.MultiplySingles);
            Assert.Equal(isSingle, ptx.Contains(".f32", StringComparison.Ordinal));
            Assert.DoesNotContain("atom.", ptx);
        });
    }

    private static void VerifyAndSay(string name, Backend device)
    {
        DeviceCases.Verify(name, device);
        Console.WriteLine($"'{name}' passed on {device.Name}");
    }

    [GeneratedRegex(@"\bcall(?:\.uni)?\s+(?:\([^)]*\)\s*,\s*)?([\w$]+)")]
    private static partial Regex Calls();

    [GeneratedRegex(@"\.func\s+(?:\([^)]*\)\s*)?([\w$]+)\s*\([^)]*\)\s*\{")]
    private static partial Regex Definitions();
}
