using MrlFast.Effects;
using static MrlFast.Findings.Populations.PopulationConstants;

namespace MrlFast.Findings.Populations;

/// <summary>Takes the population's sums to its risks, their contrasts, intervals and bands.</summary>
internal static class RiskCurves
{
    /// <summary>From the first step by which each arm has had enough events, or that the tables show.</summary>
    public static PopulationEffect[] Of(PopulationSums sums, PopulationTimes times)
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

        double controlBand = CriticalValue(control[first..]);
        double treatedBand = CriticalValue(treated[first..]);
        double differenceBand = CriticalValue(differences[first..]);
        PopulationEffect At(int step)
        {
            double span = times.Bounds[step + 1] - times.Bounds[0];
            var difference = differences[step].Within(-1, 1);
            return new()
            {
                Time = times.Bounds[step + 1],
                RiskControl = control[step].Within(0, 1),
                RiskTreated = treated[step].Within(0, 1),
                RiskDifference = difference,
                RiskRatio = Ratio(treated[step], control[step]),
                RmstDifference = gains[step].Within(-span, span),
                NumberNeededToTreat = NumberNeededFor(difference),
                RiskControlBand = control[step].Within(0, 1, controlBand),
                RiskTreatedBand = treated[step].Within(0, 1, treatedBand),
                RiskDifferenceBand = differences[step].Within(-1, 1, differenceBand),
            };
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

    /// <summary>
    /// Fieller's interval: the ratios R for which F₁ − R F₀ could be 0. So it holds 1 just when the difference's holds
    /// 0. It has no upper end, and there is no ratio, if F₀ itself could be 0.
    /// </summary>
    private static Estimate? Ratio(GroupedMean treated, GroupedMean control)
    {
        var kernels = VectorKernels.Best;
        double squaredReach = Math.Pow(EffectSurface.Normal975 * control.Widening, 2);
        double Product(GroupedMean a, GroupedMean b) =>
            a.Value * b.Value - squaredReach * kernels.Dot(a.Errors, b.Errors);
        double leading = Product(control, control);
        if (treated.Value == 0 || leading <= 0)
        {
            return null;
        }

        double middle = Product(treated, control) / leading;
        double reach = Math.Sqrt(Math.Max(0, middle * middle - Product(treated, treated) / leading));
        return new(treated.Value / control.Value, Math.Max(0, middle - reach), middle + reach);
    }

    private static NumberNeeded? NumberNeededFor(Estimate difference)
    {
        if (Math.Abs(difference.Value) < 1 / Limits.Magnitude)
        {
            return null;
        }

        bool harms = difference.Value > 0;
        var (nearer, further) = harms ? (difference.Lower, difference.Upper) : (-difference.Upper, -difference.Lower);
        return new()
        {
            Harms = harms,
            Value = 1 / Math.Abs(difference.Value),
            Lower = 1 / further,
            Upper = nearer > 1 / Limits.Magnitude ? 1 / nearer : null,
        };
    }

    private static double CriticalValue(GroupedMean[] curve)
    {
        var errors = Matrix.Zeros(curve.Length, curve[0].Errors.Length);
        for (int k = 0; k < curve.Length; k++)
        {
            curve[k].Errors.CopyTo(errors.Row(k));
        }

        var each = Matrix.Identity(curve.Length);
        double[][] weights = [.. Enumerable.Range(0, curve.Length).Select(k => each.Row(k).ToArray())];
        return SimultaneousBand.CriticalValue(VectorKernels.Best.Dots(errors, errors), weights);
    }
}
