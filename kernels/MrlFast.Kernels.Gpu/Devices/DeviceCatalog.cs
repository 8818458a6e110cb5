namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>
/// The machine's devices. Each driver is searched once, and only when it is asked for, so that one's faults never reach
/// a user of the other.
/// </summary>
internal static class DeviceCatalog
{
    private static readonly Lazy<DeviceInfo[]> Cuda = new(() => BestFirst(FindCuda()));
    private static readonly Lazy<DeviceInfo[]> OpenCl = new(() => BestFirst(FindOpenCl()));

    /// <summary>The best first: real GPUs, CUDA before OpenCL, and then by memory.</summary>
    public static DeviceInfo[] Devices => BestFirst([.. Cuda.Value, .. OpenCl.Value]);

    /// <summary>One driver's devices, best first, or else one entry that says why it has none.</summary>
    public static DeviceInfo[] Of(string api) => api == DeviceInfo.Cuda ? Cuda.Value : OpenCl.Value;

    private static DeviceInfo[] BestFirst(DeviceInfo[] devices) =>
        [.. devices.OrderBy(device => (!device.IsGpu, device.Api, -device.Memory))];

    private static DeviceInfo[] FindCuda() =>
        CudaDriver.Problem() is { } problem ? [new(DeviceInfo.Cuda) { Problem = problem }] : IlgpuDevices.Cuda();

    private static DeviceInfo[] FindOpenCl()
    {
        var devices = OpenClDriver.Devices();
        return devices.Count == 0
            ? [new(DeviceInfo.OpenCL) { Problem = OpenClDriver.Absence() }]
            : [.. devices.Select(found => IlgpuDevices.OpenCl(found.Platform, found.Device))];
    }
}
