using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.FrontEnd.Bench;

/// <summary>
/// One backend's figures, as JSON names them. Rates are subjects a second, and null was not measured.
/// </summary>
internal sealed record BackendResult(string Backend, int Subjects)
{
    /// <summary>Stage one of ridge's search.</summary>
    public double? MomentsPerSecond { get; init; }

    /// <summary>Its stage two.</summary>
    public double? AccumulationPerSecond { get; init; }

    /// <summary>Its whole pass, with the host's part.</summary>
    public double? TotalPerSecond { get; init; }

    /// <summary>Within that pass.</summary>
    public double? TransferSeconds { get; init; }

    /// <summary>The length of that pass.</summary>
    public int? SubjectsTimed { get; init; }

    /// <summary>From the scalar backend's sums, relative to the largest entry of each G and h.</summary>
    public double? LargestDifference { get; init; }

    /// <summary>A whole pass for the default method's sampled G.</summary>
    public double? CurvaturePerSecond { get; init; }

    /// <summary>A whole pass for its score.</summary>
    public double? ScoresPerSecond { get; init; }

    /// <summary>A whole default fit of the cohort.</summary>
    public double? FitSeconds { get; init; }

    public IReadOnlyDictionary<string, double>? FitStageSeconds { get; init; }

    /// <summary>The largest distance of its hazard differences from SIMD's, in their standard errors.</summary>
    public double? FitDifference { get; init; }

    /// <summary>The coefficients of that fit's basis, which set the cost of a pass.</summary>
    public int? Coefficients { get; init; }

    /// <summary>Why some figures are absent.</summary>
    public string? Note { get; init; }

    public required int Threads { get; init; }

    public required MachineFacts Machine { get; init; }

    public DeviceFacts? Device { get; init; }
}

/// <summary>What a backend's speed may depend on, apart from its device. It names no user and no host.</summary>
internal sealed record MachineFacts(
    string Version,
    string System,
    string Architecture,
    string? Processor,
    int LogicalCores,
    int VectorBits,
    long MemoryBytes,
    string Runtime,
    string Solver
);

internal sealed record DeviceFacts(
    string Api,
    string? Name,
    bool IsGpu,
    long MemoryBytes,
    int Processors,
    int ClockMegahertz,
    string? Driver
)
{
    public static DeviceFacts Of(DeviceInfo device) =>
        new(
            device.Api,
            device.Name,
            device.IsGpu,
            device.Memory,
            device.Processors,
            device.ClockMegahertz,
            device.Driver
        );
}
