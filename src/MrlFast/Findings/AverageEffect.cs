using MrlFast.Basis;
using MrlFast.Effects;
using MrlFast.Estimators;
using MrlFast.Numerics;
using MrlFast.Shrinkage;

namespace MrlFast.Findings;

/// <summary>The cumulative effect, averaged over the cohort, with a simultaneous band.</summary>
internal static class AverageEffect
{
    /// <summary>About this many times are listed. The step between them is rounded to one digit.</summary>
    private const int Points = 40;

    /// <summary>Keeps the last time when the span is a whole number of steps but for rounding.</summary>
    private const double StepSlack = 1e-9;

    /// <summary>Few enough that three steps of 0.1 give 0.3.</summary>
    private const int TimeDigits = 12;

    /// <param name="surface">The fitted effect, per unit of treatment.</param>
    /// <param name="estimate">The same effect, for a treatment that runs from 0 to 1.</param>
    /// <param name="sums">In the order of the basis of <paramref name="estimate"/>.</param>
    /// <param name="doseRange">The estimate is this many times the surface.</param>
    /// <param name="end">The time until which both arms are at risk.</param>
    /// <param name="causeSpecific">Whether there were competing events.</param>
    /// <param name="confidence">The band's level.</param>
    public static AverageEffectPoint[] Of(
        EffectSurface surface,
        EffectEstimate estimate,
        Uncertainty sums,
        double doseRange,
        double end,
        bool causeSpecific,
        Confidence confidence
    )
    {
        if (end <= surface.Start)
        {
            return [];
        }

        var (means, covariance) = MeanCurve(surface, estimate.Basis, sums.Counts);
        var bias = ShrinkageBias(surface.TimeFunctions, estimate, sums, doseRange);

        // The band is for the mean squared error: the covariance plus bias · biasᵀ.
        VectorKernels.Best.AddDots(covariance, bias, bias);

        var points = RoundTimes(surface, end);
        double[][] integrals = Array.ConvertAll(points, point => point.Integrals);
        double criticalValue =
            SimultaneousBand.CriticalValue(covariance, integrals, confidence)
            * confidence.FurtherWidening(sums.DegreesOfFreedom);
        return Array.ConvertAll(points, point =>
        {
            var kernels = VectorKernels.Best;
            double value = kernels.Dot(point.Integrals, means);
            double variance = kernels.Dot(point.Integrals, kernels.Product(covariance, point.Integrals));
            double reach = criticalValue * Math.Sqrt(Math.Max(0, variance));
            var average = new Estimate(value, value - reach, value + reach);
            return new AverageEffectPoint
            {
                Time = point.Time,
                CumulativeHazardDifference = average,
                SurvivalRatio = causeSpecific ? null : SurvivalRatio.Of(average),
            };
        });
    }

    /// <summary>τ is linear in the features, so the mean of the subjects' curves is the curve of their means.</summary>
    private static (double[] Means, Matrix Covariance) MeanCurve(
        EffectSurface surface,
        EffectBasis basis,
        double[] featureSums
    )
    {
        var features = basis.WithoutTime().Columns;
        double interceptSum = featureSums[0];
        var means = new Dictionary<BasisColumn, double>();
        for (int f = 0; f < features.Length; f++)
        {
            means.Add(features[f], featureSums[f] / interceptSum);
        }

        // A row for each function of time, with the mean features of its own columns.
        var byGroup = Matrix.Zeros(surface.TimeFunctions.Length, surface.Basis.Size);
        foreach (var (c, column) in surface.Basis.Columns.Index())
        {
            byGroup[surface.Function.TimeGroups[c], c] = means[column with { Time = Factor.One }];
        }

        return (
            VectorKernels.Best.Product(byGroup, surface.Coefficients),
            Sandwich.Of(byGroup, surface.Covariance, Workers.Single)
        );
    }

    /// <summary>
    /// A column: how far each function of time alone would move if its penalty were all but lifted. Shrinkage that is
    /// right for one patient does not average out over a cohort, so the band is widened by this estimate of its bias.
    /// For adaptive's linear trend it comes on top of the intervals' own allowance, and the band's measured coverage is
    /// with both.
    /// </summary>
    private static Matrix ShrinkageBias(
        Factor[] timeFunctions,
        EffectEstimate estimate,
        Uncertainty sums,
        double doseRange
    )
    {
        var basis = estimate.Basis;
        int[] columns = [.. Enumerable.Range(0, basis.Size).Where(c => basis.Columns[c].First.IsOne)];
        double[] shifts = Loosened.Shrinkage(sums, estimate.Coefficients, columns);

        var bias = new double[timeFunctions.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            int group = Array.IndexOf(timeFunctions, basis.Columns[columns[k]].Time);
            bias[group] = shifts[k] / doseRange;
        }

        return new(bias, bias.Length, 1);
    }

    /// <summary>Times at a round step from the surface's start, up to <paramref name="end"/>.</summary>
    private static TimePoint[] RoundTimes(EffectSurface surface, double end)
    {
        double span = end - surface.Start;
        double step = Rounding.Significant(span / Points, 1);
        var points = new TimePoint[(int)(span / step + StepSlack)];
        for (int k = 0; k < points.Length; k++)
        {
            double time = surface.Start + (k + 1) * step;
            points[k] = surface.At(Rounding.Significant(time, TimeDigits));
        }

        return points;
    }
}
