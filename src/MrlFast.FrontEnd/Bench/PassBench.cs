using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators;
using MrlFast.Estimators.Adaptive;
using MrlFast.Kernels;
using MrlFast.Kernels.Contract;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.FrontEnd.Bench;

/// <summary>
/// Times single passes over a cohort in memory. Backends differ ten-thousandfold in speed, so each pass is lengthened
/// until it can be timed, by going through the cohort again if need be. Compilation is not timed.
/// </summary>
internal sealed class PassBench
{
    /// <summary>The subjects on whom kernels are compiled and sums are compared.</summary>
    private const int FewSubjects = 50;

    /// <summary>A full block for each fold fills any card.</summary>
    private const int MostSubjects = 128_000;

    private const int Growth = 4;

    private static readonly TimeSpan LongEnough = TimeSpan.FromSeconds(0.1);

    private readonly CohortProfile profile;
    private readonly Summation summation;
    private readonly SumRequest[] search;
    private readonly SumPlan ridge;
    private readonly SumPlan curvature;
    private readonly SumPlan scores;
    private double[][]? scalarSums;

    public PassBench(Table cohort, FitRun run)
    {
        var scanned = FirstPass.Run(cohort, run.Options, run.Workers);
        profile = scanned.Profile;
        var nuisance = WorkingModels.Train(scanned, run, FitMethod.Ridge);
        summation = new(profile, nuisance.Models, run);
        var candidates = new PairwiseBases(profile, [Margin.Time, .. profile.Modifiers], int.MaxValue).Create(
            [5, 6, 7, 8, 9],
            () => []
        );
        search = RidgeSearch.Requests([.. candidates]);
        ridge = summation.Plan(search, Weighting.None);

        // The cost does not depend on the coefficients, so long as none is 0.
        var basis = new AdaptiveEstimator(
            profile,
            nuisance,
            new(nuisance.MainEffects, profile.Modifiers),
            run,
            isPilot: false
        ).Bases[0];
        var linearisation = new RatioLinearisation(
            new(basis, [.. basis.Columns.Select(_ => 1e-3)]),
            doseDispersion: null
        );
        curvature = summation.Plan([new(basis, Measure.Gram)], Linearisation.Weighting, linearisation: linearisation);
        scores = summation.PlanScores(basis, linearisation, withCounts: false);
    }

    /// <summary>The sums are compared with the scalar backend's, if that has come first.</summary>
    public BackendResult TimeRidge(Backend backend, BackendResult result)
    {
        var first = Sum(ridge, backend, FewSubjects);
        var folds = new EquationSums(search, ridge.Readouts, first.Folds);
        double[][] sums = Array.ConvertAll(search, request => folds.Total(request).ToArray());
        scalarSums ??= backend == Backend.Scalar ? sums : null;

        // The scalar backend is so slow that its first run is long enough, and has next to nothing to compile.
        var timed = backend == Backend.Scalar ? first : Lengthened(ridge, backend);
        return result with
        {
            MomentsPerSecond = timed.Subjects / timed.Times.Moments.TotalSeconds,
            AccumulationPerSecond = timed.Subjects / timed.Times.Sums.TotalSeconds,
            TotalPerSecond = timed.Rate,
            TransferSeconds = timed.Times.Transfer.TotalSeconds,
            SubjectsTimed = timed.Subjects,
            LargestDifference = scalarSums?.Zip(sums, Difference).Max(),
        };
    }

    public BackendResult TimeDefault(Backend backend, BackendResult result)
    {
        var sampled = curvature with { Kernels = curvature.Kernels with { AllowsSingle = true } };

        // The first is for the whole fit that follows, which in a small cohort sums G in double precision.
        foreach (var plan in new[] { curvature, sampled, scores })
        {
            Sum(plan, backend, FewSubjects);
        }

        return result with
        {
            CurvaturePerSecond = Lengthened(sampled, backend).Rate,
            ScoresPerSecond = Lengthened(scores, backend).Rate,
        };
    }

    private static double Difference(double[] expected, double[] actual)
    {
        double gap = 0;
        double largest = 0;
        for (int k = 0; k < expected.Length; k++)
        {
            gap = Math.Max(gap, Math.Abs(expected[k] - actual[k]));
            largest = Math.Max(largest, Math.Abs(expected[k]));
        }

        return double.IsFinite(gap) ? gap / largest : double.MaxValue;
    }

    /// <summary>
    /// It starts from enough subjects that the fixed cost of each fold's block is not most of the time.
    /// </summary>
    private Pass Lengthened(SumPlan plan, Backend backend)
    {
        int subjects = backend == Backend.Scalar ? FewSubjects : MostSubjects / Growth / Growth / Growth;
        var pass = Sum(plan, backend, subjects);
        while (pass.Total < LongEnough && subjects < MostSubjects)
        {
            subjects *= Growth;
            pass = Sum(plan, backend, subjects);
        }

        return pass;
    }

    private Pass Sum(SumPlan plan, Backend backend, int wanted)
    {
        var sample = profile.Sample.Uniform(wanted);
        int rounds = Math.Max(1, wanted / sample.Count);
        using var accumulator = summation.Open(plan, rounds * sample.Count, backend.Timed());
        long start = Stopwatch.GetTimestamp();
        for (int round = 0; round < rounds; round++)
        {
            accumulator.Add(sample);
        }

        var folds = accumulator.Finish();
        return new(rounds * sample.Count, Stopwatch.GetElapsedTime(start), accumulator.Times, folds);
    }

    private sealed record Pass(int Subjects, TimeSpan Total, StageTimes Times, Memory<double>[] Folds)
    {
        public double Rate => Subjects / Total.TotalSeconds;
    }
}
