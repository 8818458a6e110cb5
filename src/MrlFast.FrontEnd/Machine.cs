using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text;
using MrlFast.FrontEnd.Bench;
using MrlFast.Kernels;
using MrlFast.Kernels.Gpu;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Vectors;
using MrlFast.Platform;
using MrlFast.Text;

namespace MrlFast.FrontEnd;

/// <summary>What this machine offers a fit.</summary>
internal static class Machine
{
    public static Backend[] Backends =>
        [Backend.Scalar, Backend.Simd, .. DeviceCatalog.Devices.Select(device => device.Backend).OfType<Backend>()];

    /// <summary>Null for a backend that is no device. Only the device's own driver is searched.</summary>
    public static DeviceInfo? DeviceOf(Backend backend) =>
        backend is GpuBackend
            ? DeviceCatalog.Of(backend.Name.Split(' ')[0]).FirstOrDefault(device => device.Backend == backend)
            : null;

    public static MachineFacts Facts() =>
        new(
            ModelAssembly.Version,
            RuntimeInformation.OSDescription,
            RuntimeInformation.ProcessArchitecture.ToString(),
            ProcessorName(),
            Environment.ProcessorCount,
            VectorKernels.Best.Bits,
            GC.GetGCMemoryInfo().TotalAvailableMemoryBytes,
            RuntimeInformation.FrameworkDescription,
            LinearSolver.Default.Name
        );

    public static string Describe() =>
        Wording.Columns([
            ["cpu", $"{CellText.Count(Environment.ProcessorCount, "thread")}, {VectorKernels.Best.Bits}-bit vectors"],
            .. Lapack().Select(line => new[] { "lapack", line }),
            .. DeviceCatalog.Devices.Select(device => new[] { device.Api, Describe(device) }),
        ]);

    private static string Describe(DeviceInfo device)
    {
        string verdict = device.Problem is null ? "usable, with FP64" : $"unusable: {device.Problem}";
        if (device.Name is null)
        {
            return verdict;
        }

        string kind = device.IsGpu ? "GPU" : "not a GPU";
        double gigabytes = device.Memory / (double)(1 << 30);
        return FormattableString.Invariant($"{device.Name}, {kind}, {gigabytes:F1} GB: {verdict}");
    }

    /// <summary>
    /// An x86 CPU states its name in three leaves of CPUID. Of others, Linux gives the part's number.
    /// </summary>
    private static string? ProcessorName()
    {
        const string LinuxFacts = "/proc/cpuinfo";
        if (!X86Base.IsSupported)
        {
            var lines = File.Exists(LinuxFacts) ? File.ReadLines(LinuxFacts) : [];
            return lines
                .FirstOrDefault(line => line.StartsWith("CPU part", StringComparison.Ordinal))
                ?.Replace("\t", "");
        }

        List<int> words = [];
        for (uint leaf = 0x80000002; leaf <= 0x80000004; leaf++)
        {
            var (a, b, c, d) = X86Base.CpuId((int)leaf, 0);
            words.AddRange([a, b, c, d]);
        }

        return Encoding.ASCII.GetString(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(words))).Trim('\0', ' ');
    }

    /// <summary>The solver that a fit uses, and then each library that cannot be used.</summary>
    private static string[] Lapack()
    {
        try
        {
            var solver = LinearSolver.Default;
            string used = solver == LinearSolver.Managed ? $"none: the {solver.Name} solver is used" : solver.Name;
            return [used, .. SolverSearch.AllPassedOver()];
        }
        catch (InputException error)
        {
            return [$"unusable: {error.Message}"];
        }
    }
}
