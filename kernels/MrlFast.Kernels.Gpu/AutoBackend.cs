using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Gpu;

/// <summary>SIMD, and any GPU that a fit's trial shows to be faster.</summary>
/// <param name="gpus">
/// The GPUs worth a trial, best first. Not asked for a small cohort, so ILGPU stays unloaded.
/// </param>
internal sealed class AutoBackend(Func<IEnumerable<Backend>> gpus) : Backend
{
    /// <summary>Below this, compiling the kernels takes longer than the CPU's whole passes.</summary>
    public const long FewestSubjects = 500_000;

    /// <summary>A GPU must win by more than the noise of a short trial.</summary>
    private const double Margin = 1.25;

    /// <summary>So small a part of a trial compiles the kernels, and shows a GPU that has no chance.</summary>
    private const double SmallShare = 1.0 / 64;

    public override string Name => "auto";

    internal override Backend Fallback => Simd;

    internal override IEnumerable<Backend> Rivals(long subjects) => subjects < FewestSubjects ? [] : gpus();

    internal override bool Prefers(Backend rival, Trial trial)
    {
        trial(rival, SmallShare);
        trial(Simd, SmallShare);
        var toBeat = trial(Simd, share: 1) / Margin;
        return trial(rival, SmallShare) < toBeat && trial(rival, share: 1) < toBeat;
    }

    internal override Backend Timed() => new AutoBackend(() => gpus().Select(gpu => gpu.Timed()));

    internal override IDisposable? WarmUp(long subjects) =>
        subjects < FewestSubjects ? null : new Background(stop => gpus().FirstOrDefault()?.Prepare(stop));

    internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
        Simd.Open(plan, shape, workers);

    /// <summary>Dispose stops the work and waits for it, since a process must not end inside a driver.</summary>
    private sealed class Background : IDisposable
    {
        private readonly CancellationTokenSource stop = new();
        private readonly Task task;

        public Background(Action<CancellationToken> work) =>
            task = Task.Factory.StartNew(
                () => work(stop.Token),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );

        public void Dispose()
        {
            stop.Cancel();

            // A device that failed here fails again in its trial, which reports it.
            task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            stop.Dispose();
        }
    }
}
