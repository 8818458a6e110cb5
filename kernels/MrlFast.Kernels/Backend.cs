using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Scalar;
using MrlFast.Kernels.Simd;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels;

/// <summary>A backend's time for a share of a short trial of a pass.</summary>
internal delegate TimeSpan Trial(Backend backend, double share);

/// <summary>Where a fit's integrals and sums run. Every backend gives the same model, up to rounding.</summary>
public abstract class Backend
{
    internal Backend() { }

    /// <summary>Plain loops on one core: the reference that the other backends are checked against.</summary>
    public static Backend Scalar { get; } = new ScalarBackend();

    /// <summary>The widest vector instructions of this CPU, on all cores.</summary>
    public static Backend Simd { get; } = new SimdBackend(VectorKernels.Best);

    /// <summary>The backend and its device, as a model's summary names them.</summary>
    public abstract string Name { get; }

    /// <summary>Whether it takes a plan with a <see cref="KernelPlan.Linearisation"/>.</summary>
    internal virtual bool EvaluatesLinearisations => false;

    /// <summary>If it chooses among backends: the one that runs unless a rival is faster, or when that fails.</summary>
    internal virtual Backend? Fallback => null;

    /// <summary>The backends that are worth a trial against the <see cref="Fallback"/>, best first.</summary>
    internal virtual IEnumerable<Backend> Rivals(long subjects) => [];

    /// <summary>Whether a rival beats the <see cref="Fallback"/>.</summary>
    internal virtual bool Prefers(Backend rival, Trial trial) => false;

    /// <summary>Starts to <see cref="Prepare"/> a rival in the background, until the result is disposed.</summary>
    internal virtual IDisposable? WarmUp(long subjects) => null;

    /// <summary>Does ahead what would delay its first pass.</summary>
    internal virtual void Prepare(CancellationToken cancellation) { }

    /// <summary>The same with true <see cref="StageTimes"/>, for which a device must stop between its stages.</summary>
    internal virtual Backend Timed() => this;

    internal abstract IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers);
}
