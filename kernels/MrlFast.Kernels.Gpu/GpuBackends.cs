using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu;

/// <summary>Backends that run the integrals and sums on a device, in double precision.</summary>
public static class GpuBackends
{
    /// <summary>
    /// A GPU if the cohort is large and a short trial on it shows the GPU to be faster, and else
    /// <see cref="Backend.Simd"/>.
    /// </summary>
    public static Backend Auto { get; } = AutoFor(0);

    /// <summary>The best real GPU, through CUDA or OpenCL.</summary>
    /// <exception cref="BackendUnavailableException">There is none with double precision.</exception>
    public static Backend Best() => Choose("gpu", 0);

    /// <summary>The best CUDA device.</summary>
    /// <exception cref="BackendUnavailableException">There is none.</exception>
    public static Backend Cuda() => Choose(DeviceInfo.Cuda, 0);

    /// <summary>The best OpenCL device, which may be a CPU.</summary>
    /// <exception cref="BackendUnavailableException">There is none with double precision.</exception>
    public static Backend OpenCL() => Choose(DeviceInfo.OpenCL, 0);

    /// <summary>
    /// Processes on one machine that pass different <paramref name="turn"/>s spread over the devices that are alike.
    /// </summary>
    internal static Backend Choose(string word, int turn)
    {
        DeviceInfo[] matches =
            [.. DeviceCatalog.Devices.Where(device => word == "gpu" ? device.IsGpu : device.Api == word)],
            usable = Array.FindAll(matches, device => device.Problem is null);
        if (usable.Length == 0)
        {
            var considered = matches.Length > 0 ? matches : DeviceCatalog.Devices;
            var reasons = considered.Select(device => $"{device.Label}: {device.Problem ?? "not of that kind"}.");
            throw new BackendUnavailableException(
                $"--backend {word} has no device to run on. {string.Join(' ', reasons)} "
                    + "Install the device's driver, or use --backend simd."
            );
        }

        usable = Array.FindAll(usable, device => (device.Api, device.IsGpu) == (usable[0].Api, usable[0].IsGpu));
        return usable[turn % usable.Length].Backend!;
    }

    internal static Backend AutoFor(int turn) =>
        new AutoBackend(() =>
            DriverProbe.HasGpu() && DeviceCatalog.Devices.Any(device => device is { IsGpu: true, Problem: null })
                ? [Choose("gpu", turn)]
                : []
        );
}
