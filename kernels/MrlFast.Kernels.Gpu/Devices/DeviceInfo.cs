namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>
/// A device, or a driver that offers none. It has either a <paramref name="Backend"/> or a <paramref name="Problem"/>.
/// </summary>
internal sealed record DeviceInfo(string Api, string? Name, bool IsGpu, long Memory, string? Problem, Backend? Backend)
{
    public const string Cuda = "cuda",
        OpenCL = "opencl";

    public string Label => Name is null ? Api : $"{Api} ({Name})";
}
