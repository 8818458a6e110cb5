using MrlFast.Benchmarks.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Benchmarks.Studies;

internal static class Repeats
{
    /// <summary>Fits cohorts with the seeds 1, 2 and so on, one on each core, and keeps something of each.</summary>
    public static T[] Fit<T>(int repeats, Func<int, Table> cohort, FitOptions options, Func<EffectModel, T> keep) =>
        new Workers(Environment.ProcessorCount).Map(repeats, r =>
            keep(MartingaleRLearner.Fit(cohort(r + 1), options with { Threads = 1 }))
        );

    /// <summary>The median RMSE relative to the design's rate, the mean coverage and the mean relative bias.</summary>
    public static string Score(int repeats, RegistryCohort design, Func<int, Table> cohort, FitOptions options)
    {
        var scores = Fit(repeats, cohort, options, design.Score);
        double rmse = Median(scores.Select(score => score.Rmse)) / design.Rate;
        double coverage = scores.Average(score => score.Coverage);
        double bias = scores.Average(score => score.Bias);
        return $"RMSE {rmse:F3}  coverage {coverage:P1}  bias {bias:P1}";
    }

    public static double Median(IEnumerable<double> values) => Quantiles.Of(Quantiles.Sorted([.. values]), 0.5);
}
