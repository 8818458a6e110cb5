using System.Diagnostics;

namespace MrlFast.Equations;

/// <summary>Lets a backend that chooses among others time each of them on the sample.</summary>
internal static class BackendChoice
{
    public static Backend Settle(FitContext context, SumPlan plan, long subjects) =>
        context.Run.Options.Backend.Settle(subjects, candidate => Trial(context, plan, candidate));

    private static TimeSpan Trial(FitContext context, SumPlan plan, Backend backend)
    {
        var sample = context.Profile.Uniform;
        using var accumulator = context.Open(plan, sample.Count, backend);

        // The first round compiles the kernels.
        accumulator.Add(sample);
        accumulator.Finish();

        long start = Stopwatch.GetTimestamp();
        accumulator.Add(sample);
        accumulator.Finish();
        return Stopwatch.GetElapsedTime(start);
    }
}
