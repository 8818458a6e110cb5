using System.Diagnostics;
using MrlFast.Kernels;
using MrlFast.Simulation;

namespace MrlFast.FrontEnd.Bench;

/// <summary>Runs single passes and a whole default fit of one cohort of scenario E on each backend.</summary>
/// <param name="subjects">The cohort's size.</param>
/// <param name="threads">Null means all cores.</param>
/// <param name="limit">What has not run by then is left out, with a note. Null means no limit.</param>
/// <param name="cancellation">The user's.</param>
internal sealed class BackendComparison(int subjects, int? threads, TimeSpan? limit, CancellationToken cancellation)
{
    /// <summary>
    /// The subjects of the fit that compiles the host's code, and the patients whose effects are compared.
    /// </summary>
    private const int FewSubjects = 300;

    /// <summary>
    /// Single passes go through at most so many distinct subjects, whose nuisance models are quick to fit.
    /// </summary>
    private const int PassSubjects = 10_000;

    /// <summary>
    /// Work stops at this share of the limit, since a driver cannot be stopped within a kernel's compilation.
    /// </summary>
    private const double UsableShare = 0.85;

    private readonly FitOptions options = new() { Threads = threads };
    private Effect[]? simdEffects;

    /// <param name="named">Null means all that are present. A failure is then a note, and stops no other.</param>
    public List<BackendResult> Run(Backend[]? named)
    {
        Limits.Check(options);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(limit * UsableShare ?? Timeout.InfiniteTimeSpan);

        // The others are compared with these two.
        Backend[] backends =
        [
            .. (named ?? Machine.Backends).Distinct().OrderBy(b => (b != Backend.Scalar, b != Backend.Simd)),
        ];
        var passes = new Lazy<PassBench>(() => WarmUp(backends, deadline.Token));
        List<BackendResult> results = [];
        foreach (var backend in backends)
        {
            var result = new BackendResult(backend.Name, subjects)
            {
                Threads = backend == Backend.Scalar ? 1 : threads ?? Environment.ProcessorCount,
                Machine = Machine.Facts(),
                Device = Machine.DeviceOf(backend) is { } device ? DeviceFacts.Of(device) : null,
            };
            try
            {
                result = passes.Value.TimeRidge(backend, result);
                result = passes.Value.TimeDefault(backend, result);
                result = backend == Backend.Scalar ? result : TimeFit(backend, result, deadline.Token);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                result = result with { Note = "The time ran out. Raise --seconds, or name fewer --backends." };
            }
            catch (Exception error)
                when (named is null && (error is BackendUnavailableException or InsufficientMemoryException))
            {
                result = result with { Note = error.Message };
            }

            results.Add(result);
        }

        return results;
    }

    private static Table Cohort(int size) => Scenario.Named("E").Simulate(size, seed: 1);

    /// <summary>A 95% interval is 3.92 standard errors wide.</summary>
    private static double StandardErrorsApart(Effect reference, Effect effect)
    {
        var (value, lower, upper) = reference.HazardDifference;
        return Math.Abs(effect.HazardDifference.Value - value) / ((upper - lower) / 3.92);
    }

    /// <summary>Compiles the host's code and the devices' kernels side by side, before anything is timed.</summary>
    private PassBench WarmUp(Backend[] backends, CancellationToken deadline)
    {
        List<Task> compiling = [.. backends.Select(backend => Task.Run(() => backend.Prepare(deadline), deadline))];
        compiling.Add(Task.Run(() => MartingaleRLearner.Fit(Cohort(FewSubjects), options, deadline), deadline));
        try
        {
            // Each fold has sums of its own to allocate and read, which would outweigh a short pass.
            return new(Cohort(Math.Min(subjects, PassSubjects)), new(options with { Folds = 2 }, deadline));
        }
        finally
        {
            // A device that failed here fails again in its turn, which reports it.
            Task.WhenAll(compiling).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    private BackendResult TimeFit(Backend backend, BackendResult result, CancellationToken deadline)
    {
        long start = Stopwatch.GetTimestamp();
        var model = MartingaleRLearner.Fit(Cohort(subjects), options with { Backend = backend }, deadline);
        var time = Stopwatch.GetElapsedTime(start);

        Effect[] effects = [.. model.Predict(Cohort(FewSubjects))];
        simdEffects ??= backend == Backend.Simd ? effects : null;
        return result with
        {
            FitSeconds = time.TotalSeconds,
            FitStageSeconds = model.Timings.ToDictionary(stage => stage.Key, stage => stage.Value.TotalSeconds),
            FitDifference = simdEffects?.Zip(effects, StandardErrorsApart).Max(),
            Coefficients = model.Summary.Choice.Coefficients,
        };
    }
}
