namespace MrlFast.Kernels.Gpu.Devices;

/// <summary>A device, or a driver that offers none. It has either a backend or a problem.</summary>
internal sealed record DeviceInfo(string Api)
{
    public const string Cuda = "cuda",
        OpenCL = "opencl";

    public string? Name { get; init; }

    public bool IsGpu { get; init; }

    /// <summary>In bytes.</summary>
    public long Memory { get; init; }

    /// <summary>Multiprocessors, or compute units.</summary>
    public int Processors { get; init; }

    public int ClockMegahertz { get; init; }

    /// <summary>The versions of the driver and of the device's architecture.</summary>
    public string? Driver { get; init; }

    public string? Problem { get; init; }

    public Backend? Backend { get; init; }

    public string Label => Name is null ? Api : $"{Api} ({Name})";
}
