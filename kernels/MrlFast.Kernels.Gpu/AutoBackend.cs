using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Gpu;

/// <summary>Takes a GPU only on evidence. Many consumer cards are slower than a CPU in double precision.</summary>
/// <param name="candidates">
/// The GPUs worth a trial. Not called for a small cohort, so that ILGPU stays unloaded.
/// </param>
internal sealed class AutoBackend(Func<IEnumerable<Backend>> candidates) : Backend
{
    /// <summary>Below this, compiling the kernels takes longer than the CPU's whole pass.</summary>
    public const long FewestSubjects = 500_000;

    /// <summary>A GPU must win by more than the noise of a short trial.</summary>
    private const double Margin = 1.25;

    public override string Name => "auto";

    internal override Backend Settle(long subjects, Func<Backend, TimeSpan> trial)
    {
        Backend best = Simd;
        TimeSpan? fastest = null;
        foreach (var candidate in subjects < FewestSubjects ? [] : candidates())
        {
            fastest ??= trial(Simd) / Margin;
            try
            {
                if (trial(candidate) is var time && time < fastest)
                {
                    (best, fastest) = (candidate, time);
                }
            }
            catch (Exception error) when (error is BackendUnavailableException or InsufficientMemoryException)
            {
                // A device that cannot run the trial has lost it. The summary names the backend that ran.
            }
        }

        return best;
    }

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
        Simd.Open(plan, shape, workers);
}
