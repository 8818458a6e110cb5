using MrlFast.Kernels;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Kernels.Vectors;
using MrlFast.Numerics;
using MrlFast.Text;

namespace MrlFast.FrontEnd;

/// <summary>What this machine offers a fit.</summary>
internal static class Machine
{
    public static Backend[] Backends =>
        [Backend.Scalar, Backend.Simd, .. DeviceCatalog.Devices.Select(device => device.Backend).OfType<Backend>()];

    public static string Describe() =>
        Wording.Columns([
            ["cpu", $"{CellText.Count(Environment.ProcessorCount, "thread")}, {VectorKernels.Best.Bits}-bit vectors"],
            ["lapack", Lapack()],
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

    private static string Lapack()
    {
        try
        {
            return LinearSolver.Default == LinearSolver.Managed
                ? $"none: the {LinearSolver.Managed.Name} solver is used"
                : LinearSolver.Default.Name;
        }
        catch (InputException error)
        {
            return $"unusable: {error.Message}";
        }
    }
}
