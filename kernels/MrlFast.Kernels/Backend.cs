using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Scalar;
using MrlFast.Kernels.Simd;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels;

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

    /// <summary>
    /// The backend to use for a cohort. One that chooses among others may time them with <paramref name="trial"/>.
    /// </summary>
    internal virtual Backend Settle(long subjects, Func<Backend, TimeSpan> trial) => this;

    internal abstract IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers);
}
