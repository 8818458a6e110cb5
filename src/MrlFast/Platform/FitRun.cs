using System.Diagnostics;

namespace MrlFast.Platform;

/// <summary>What every stage of one fit shares: the options, the threads, the solver and the clock.</summary>
internal sealed class FitRun(FitOptions options, CancellationToken cancellation)
{
    public FitOptions Options => options;

    public Workers Workers { get; } = new(options.Threads ?? Environment.ProcessorCount, cancellation);

    public LinearSolver Solver { get; } = LinearSolver.Default;

    public OrderedDictionary<string, TimeSpan> Timings { get; } = [];

    public void Record(string stage, TimeSpan time) => Timings[stage] = Timings.GetValueOrDefault(stage) + time;

    /// <summary>
    /// Work on the sample that is not needed yet. If the fit has every core, it starts now, and fills the gaps that
    /// serial stages leave. It must use no team, and only the run that it is given, through which it is cancelled.
    /// </summary>
    public BackgroundWork<T> Meanwhile<T>(Func<FitRun, T> work)
    {
        bool hasEveryCore = Workers.Threads > 1 && Workers.Threads >= Environment.ProcessorCount;
        return new(stop => work(new(options, stop)), startsNow: hasEveryCore, cancellation);
    }

    /// <summary>Counts the time toward a stage until the result is disposed.</summary>
    public StageTimer Time(string stage) => new(this, stage, Stopwatch.GetTimestamp());

    public T Timed<T>(string stage, Func<T> work)
    {
        using var timer = Time(stage);
        return work();
    }

    /// <summary>Runs items in parallel, and reports the share that is done.</summary>
    public T[] Map<T>(string stage, int count, Func<int, T> item, int mostThreads = int.MaxValue)
    {
        int done = 0;
        T Reported(int index)
        {
            T result = item(index);
            options.Progress?.Report(new(stage, (double)Interlocked.Increment(ref done) / count));
            return result;
        }

        options.Progress?.Report(new(stage, 0));
        var workers = Workers with { Threads = Math.Min(Workers.Evenly(count).Threads, mostThreads) };
        return workers.Map(count, Reported);
    }

    public readonly struct StageTimer(FitRun run, string stage, long start) : IDisposable
    {
        public void Dispose() => run.Record(stage, Stopwatch.GetElapsedTime(start));
    }
}
