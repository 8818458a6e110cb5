using MrlFast.Numerics;
using static MrlFast.Populations.PopulationConstants;

namespace MrlFast.Populations;

/// <summary>Takes the population's sums to its risks, their contrasts, errors and bands.</summary>
internal static class RiskCurves
{
    /// <summary>From the first step by which each arm has had enough events, or that the tables show.</summary>
    public static (PopulationEffect Effect, EffectErrors Errors)[] Of(
        PopulationSums sums,
        PopulationTimes times,
        Confidence confidence
    )
    {
        var control = Rising([.. Enumerable.Range(0, times.Steps).Select(step => sums.Risk(0, step))]);
        var treated = Rising([.. Enumerable.Range(0, times.Steps).Select(step => sums.Risk(1, step))]);
        GroupedMean[] differences = [.. treated.Zip(control, (a, b) => GroupedMean.Combine((1, a), (-1, b)))];
        var gains = TimeGained(differences, times.Bounds);

        int first = 0;
        while (
            Math.Min(sums.EventsBy(0, first), sums.EventsBy(1, first)) < Times.FewestEvents
            && times.Bounds[first + 1] < times.Tabled[0]
        )
        {
            first++;
        }

        double controlBand = CriticalValue(control[first..], confidence);
        double treatedBand = CriticalValue(treated[first..], confidence);
        double differenceBand = CriticalValue(differences[first..], confidence);
        Estimate Band(GroupedMean mean, double low, double criticalValue) =>
            mean.Error.Around(mean.Value, low, 1, confidence, criticalValue);
        (PopulationEffect, EffectErrors) At(int step)
        {
            var effect = new PopulationEffect
            {
                Time = times.Bounds[step + 1],
                RiskControl = control[step].Point,
                RiskTreated = treated[step].Point,
                RiskDifference = differences[step].Point,
                RmstDifference = gains[step].Point,
                RiskControlBand = Band(control[step], 0, controlBand),
                RiskTreatedBand = Band(treated[step], 0, treatedBand),
                RiskDifferenceBand = Band(differences[step], -1, differenceBand),
            };
            var errors = new EffectErrors(
                control[step].Error,
                treated[step].Error,
                VectorKernels.Best.Dot(treated[step].Errors, control[step].Errors),
                differences[step].Error,
                gains[step].Error,
                effect.Time - times.Bounds[0]
            );
            return (effect, errors);
        }

        return [.. Enumerable.Range(first, times.Steps - first).Select(At)];
    }

    /// <summary>
    /// R + √(R (R − 1)), for the ratio or its inverse, whichever is above 1 (VanderWeele and Ding, 2017).
    /// </summary>
    public static double EValue(double ratio)
    {
        double larger = Math.Max(ratio, 1 / ratio);
        return larger + Math.Sqrt(larger * (larger - 1));
    }

    /// <summary>The nearest curve that never falls and lies within 0 and 1, by pooling adjacent violators.</summary>
    private static GroupedMean[] Rising(GroupedMean[] risks)
    {
        var pools = new List<(double Sum, int Count)>();
        foreach (var risk in risks)
        {
            var (sum, count) = (risk.Value, 1);
            while (pools.Count > 0 && pools[^1].Sum / pools[^1].Count > sum / count)
            {
                (sum, count) = (sum + pools[^1].Sum, count + pools[^1].Count);
                pools.RemoveAt(pools.Count - 1);
            }

            pools.Add((sum, count));
        }

        var values = pools.SelectMany(pool => Enumerable.Repeat(pool.Sum / pool.Count, pool.Count));
        return [.. risks.Zip(values, (risk, value) => risk with { Value = Math.Clamp(value, 0, 1) })];
    }

    /// <summary>−∫ (F₁ − F₀) dt up to each step's end, by the trapezoidal rule.</summary>
    private static GroupedMean[] TimeGained(GroupedMean[] differences, double[] bounds)
    {
        var gains = new GroupedMean[differences.Length];
        for (int k = 0; k < gains.Length; k++)
        {
            double half = (bounds[k + 1] - bounds[k]) / 2;
            gains[k] =
                k == 0
                    ? GroupedMean.Combine((-half, differences[k]))
                    : GroupedMean.Combine((1, gains[k - 1]), (-half, differences[k - 1]), (-half, differences[k]));
        }

        return gains;
    }

    private static double CriticalValue(GroupedMean[] curve, Confidence confidence)
    {
        var errors = Matrix.Zeros(curve.Length, curve[0].Errors.Length);
        for (int k = 0; k < curve.Length; k++)
        {
            curve[k].Errors.CopyTo(errors.Row(k));
        }

        var each = Matrix.Identity(curve.Length);
        double[][] weights = [.. Enumerable.Range(0, curve.Length).Select(k => each.Row(k).ToArray())];
        return SimultaneousBand.CriticalValue(VectorKernels.Best.Dots(errors, errors), weights, confidence);
    }
}
