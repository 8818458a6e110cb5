using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu;

/// <summary>Backends that run the integrals and sums on a device.</summary>
public static class GpuBackends
{
    /// <summary>
    /// A GPU if the cohort is large and a short trial on it shows the GPU to be faster, and else
    /// <see cref="Backend.Simd"/>. If the GPU fails, the fit goes on with SIMD and has a notice.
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
        bool anyGpu = word == "gpu";
        var chosen = anyGpu ? Gpus(turn).FirstOrDefault() : Pick(DeviceCatalog.Of(word), turn);
        if (chosen is not null)
        {
            return chosen;
        }

        var considered = anyGpu ? DeviceCatalog.Devices : DeviceCatalog.Of(word);
        var reasons = considered.Select(device => $"{device.Label}: {device.Problem ?? "not a GPU"}.");
        throw new BackendUnavailableException(
            $"--backend {word} has no device to run on. {string.Join(' ', reasons)} "
                + "Install the device's driver, or use --backend simd."
        );
    }

    internal static Backend AutoFor(int turn) => new AutoBackend(() => Gpus(turn));

    /// <summary>CUDA's GPU and then OpenCL's. The second driver is not loaded unless it is asked for.</summary>
    private static IEnumerable<Backend> Gpus(int turn)
    {
        if (Pick(DeviceCatalog.Of(DeviceInfo.Cuda), turn) is { } cuda)
        {
            yield return cuda;
        }

        if (OpenClDriver.HasGpu && Pick(DeviceCatalog.Of(DeviceInfo.OpenCL).Where(d => d.IsGpu), turn) is { } openCl)
        {
            yield return openCl;
        }
    }

    /// <summary>One of the usable devices: a GPU if there is any.</summary>
    private static Backend? Pick(IEnumerable<DeviceInfo> bestFirst, int turn)
    {
        DeviceInfo[] usable = [.. bestFirst.Where(device => device.Backend is not null)];
        var alike = Array.FindAll(usable, device => device.IsGpu == usable[0].IsGpu);
        return alike.Length == 0 ? null : alike[turn % alike.Length].Backend;
    }
}
