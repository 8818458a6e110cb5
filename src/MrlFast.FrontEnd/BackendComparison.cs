using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Kernels;
using MrlFast.Kernels.Contract;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.FrontEnd;

/// <summary>
/// One backend's result. Rates are subjects a second. The difference is relative to the largest entry of each G and h,
/// and null without the scalar backend.
/// </summary>
internal sealed record BackendResult(
    string Backend,
    int Subjects,
    double MomentsPerSecond,
    double AccumulationPerSecond,
    double TotalPerSecond,
    double TransferSeconds,
    double? LargestDifference
);

/// <summary>
/// Sums ridge's whole default search over one cohort of scenario E on each backend. The cohort is in memory, and
/// compilation is not timed.
/// </summary>
internal static class BackendComparison
{
    private const int WarmUpSubjects = 100;

    public static IEnumerable<BackendResult> Run(
        IEnumerable<Backend> backends,
        int subjects,
        int? threads,
        CancellationToken cancellation
    )
    {
        var options = new FitOptions { Threads = threads, NuisanceSample = Math.Max(100, subjects) };
        Limits.Check(options);
        var run = new FitRun(options, cancellation);
        var profile = FirstPass.Run(Scenario.Named("E").Simulate(subjects, 1), options, run.Workers).Profile;
        var context = new FitContext(profile, CrossFitting.Train(profile, run, FitMethod.Ridge), run);
        SumRequest[] requests =
        [
            .. new PairwiseBases(profile, [Margin.Time, .. profile.Modifiers], int.MaxValue)
                .Create([5, 6, 7, 8, 9], () => [])
                .SelectMany(candidate =>
                    new SumRequest[] { new(candidate.Basis, Measure.Gram), new(candidate.Basis, Measure.Score) }
                ),
        ];
        var plan = context.Plan(requests, Weighting.None, SumLayout.Cheapest);
        (EquationSums Sums, StageTimes Times, TimeSpan Total) Sum(Backend backend, Subjects cohort)
        {
            using var accumulator = context.Open(plan, cohort.Count, backend);
            long start = Stopwatch.GetTimestamp();
            accumulator.Add(cohort);
            return (
                new(requests, plan.Readouts, accumulator.Finish()),
                accumulator.Times,
                Stopwatch.GetElapsedTime(start)
            );
        }

        EquationSums? reference = null;
        foreach (var backend in backends.Distinct().OrderBy(backend => backend != Backend.Scalar))
        {
            Sum(backend, profile.Sample.Uniform(WarmUpSubjects));
            var (sums, times, total) = Sum(backend, profile.Uniform);
            reference ??= backend == Backend.Scalar ? sums : null;
            yield return new(
                backend.Name,
                subjects,
                subjects / times.Moments.TotalSeconds,
                subjects / times.Sums.TotalSeconds,
                subjects / total.TotalSeconds,
                times.Transfer.TotalSeconds,
                reference is null
                    ? null
                    : requests.Max(request =>
                        Difference(reference.Total(request).ToArray(), sums.Total(request).ToArray())
                    )
            );
        }
    }

    private static double Difference(double[] expected, double[] actual) =>
        expected.Zip(actual, (a, b) => double.IsFinite(b) ? Math.Abs(a - b) : double.MaxValue).Max()
        / expected.Max(Math.Abs);
}
