using MrlFast.Basis;
using MrlFast.Effects;
using MrlFast.Estimators;
using MrlFast.Numerics;
using MrlFast.Text;

namespace MrlFast.Findings;

/// <summary>The cumulative effect, averaged over the cohort, with a simultaneous band.</summary>
internal static class AverageEffect
{
    private const int Points = 40,
        Paths = 4000;

    /// <param name="surface">The fitted effect.</param>
    /// <param name="estimate">The same before it was scaled to the dose's unit.</param>
    /// <param name="sums">In the order of <paramref name="estimate"/>.</param>
    /// <param name="doseRange">That scale.</param>
    /// <param name="overlap">Says until when both arms are at risk.</param>
    /// <param name="causeSpecific">Whether there were competing events.</param>
    public static AverageEffectPoint[] Of(
        EffectSurface surface,
        EffectEstimate estimate,
        Uncertainty sums,
        double doseRange,
        OverlapSummary overlap,
        bool causeSpecific
    )
    {
        double end = overlap.TooFewFrom ?? overlap.Times[^1];
        if (end <= surface.Start)
        {
            return [];
        }

        var means = estimate
            .Basis.WithoutTime()
            .Columns.Zip(sums.Counts)
            .ToDictionary(pair => pair.First, pair => pair.Second / sums.Counts[0]);
        var curve = surface.Curves(
            new(
                [.. surface.Basis.Columns.Select(column => means[column with { Time = Factor.One }])],
                1,
                surface.Basis.Size
            )
        )[0];
        var pull = Pull(estimate, sums);
        var bias = new Matrix(
            Array.ConvertAll(surface.TimeFunctions, function => pull.GetValueOrDefault(function) / doseRange),
            surface.TimeFunctions.Length,
            1
        );
        VectorKernels.Best.AddDots(curve.Covariance, bias, bias);

        double step = Wording.Round((end - surface.Start) / Points, 1);
        TimePoint[] points =
        [
            .. Enumerable
                .Range(1, (int)((end - surface.Start) / step + 1e-9))
                .Select(k => surface.At(Wording.Round(surface.Start + k * step, 12))),
        ];
        double reach = Reach(curve, points);
        return Array.ConvertAll(points, point =>
        {
            var average = curve.Combine(point.Integrals, reach);
            return new AverageEffectPoint
            {
                Time = point.Time,
                CumulativeHazardDifference = average,
                SurvivalRatio = causeSpecific ? null : EffectCurve.Ratio(average),
            };
        });
    }

    /// <summary>
    /// How far each function of time alone would move if its penalty were all but lifted. Shrinkage that is right for
    /// one patient does not average out over a cohort, so the band is widened by this estimate of its bias. For
    /// adaptive's linear trend it comes on top of the intervals' own allowance, and the band's measured coverage is
    /// with both.
    /// </summary>
    private static Dictionary<Factor, double> Pull(EffectEstimate estimate, Uncertainty sums)
    {
        int[] columns = [.. Enumerable.Range(0, estimate.Basis.Size).Where(c => estimate.Basis.Columns[c].First.IsOne)];
        return columns
            .Zip(Loosened.Pull(sums, estimate.Coefficients, columns))
            .ToDictionary(pair => estimate.Basis.Columns[pair.First].Time, pair => pair.Second);
    }

    /// <summary>The 95th percentile of the largest standardised error over the times, from simulated paths.</summary>
    private static double Reach(EffectCurve curve, TimePoint[] points)
    {
        var kernels = VectorKernels.Best;
        var (variances, vectors) = SmallEigen.Decompose(curve.Covariance);
        var loadings = Matrix.Zeros(points.Length, variances.Length);
        for (int k = 0; k < points.Length; k++)
        {
            double[] row =
            [
                .. kernels
                    .Product(vectors, points[k].Integrals)
                    .Select((value, j) => value * Math.Sqrt(Math.Max(variances[j], 0))),
            ];
            kernels.AddScaled(
                loadings.Row(k),
                kernels.Dot(row, row) is > 0 and var variance ? 1 / Math.Sqrt(variance) : 0,
                row
            );
        }

        var draws = new Draws(0, 0);
        var paths = kernels.Dots(
            new(
                [.. Enumerable.Range(0, Paths * variances.Length).Select(_ => draws.Normal())],
                Paths,
                variances.Length
            ),
            loadings
        );
        double[] largest =
        [
            .. Enumerable
                .Range(0, Paths)
                .Select(path => System.Numerics.Tensors.TensorPrimitives.MaxMagnitude<double>(paths.Row(path)))
                .Select(Math.Abs),
        ];
        return Math.Max(EffectSurface.Normal975, Quantiles.Of(Quantiles.Sorted(largest), 0.95));
    }
}
