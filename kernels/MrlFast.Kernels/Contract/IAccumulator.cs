namespace MrlFast.Kernels.Contract;

/// <summary>A backend's running sums for one plan. One thread calls it at a time.</summary>
internal interface IAccumulator : IDisposable
{
    /// <summary>The most subjects that a block may hold. It is no more than was asked for.</summary>
    int Capacity { get; }

    /// <summary>Complete once the sums have been read.</summary>
    StageTimes Times { get; }

    /// <summary>The caller may overwrite the block as soon as this returns.</summary>
    void Add(SubjectBlock block);

    /// <summary>A fold's sums so far, valid until the next block is added.</summary>
    Memory<double> Read(int fold);

    /// <summary>Replaces a fold's sums, before any block is added.</summary>
    void Write(int fold, ReadOnlySpan<double> saved);
}

/// <summary>
/// Wall time in each of a backend's stages. A device that is not <see cref="Backend.Timed"/> works beside the host, and
/// counts only the host's waits, as <see cref="Sums"/>.
/// </summary>
internal sealed class StageTimes
{
    public TimeSpan Moments { get; set; }

    public TimeSpan Sums { get; set; }

    public TimeSpan Transfer { get; set; }
}
