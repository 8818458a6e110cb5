namespace MrlFast.Numerics;

/// <summary>Quantiles and knots from sorted values.</summary>
internal static class Quantiles
{
    /// <summary>R's default, type 7.</summary>
    public static double Of(ReadOnlySpan<double> sorted, double probability)
    {
        double position = (sorted.Length - 1) * probability;
        int below = (int)position;
        return below + 1 < sorted.Length
            ? sorted[below] + (position - below) * (sorted[below + 1] - sorted[below])
            : sorted[^1];
    }

    public static double[] Sorted(ReadOnlySpan<double> values)
    {
        double[] sorted = values.ToArray();
        Array.Sort(sorted);
        return sorted;
    }

    /// <summary>At most a few thousand of the values, evenly spaced among them, in order.</summary>
    public static double[] SortedSample(ReadOnlySpan<double> values)
    {
        const int Most = 4000;
        var sampled = new double[Math.Min(values.Length, Most)];
        for (int i = 0; i < sampled.Length; i++)
        {
            sampled[i] = values[(int)((long)i * values.Length / sampled.Length)];
        }

        Array.Sort(sampled);
        return sampled;
    }

    /// <summary>Ascending values without repeats.</summary>
    public static double[] Distinct(ReadOnlySpan<double> sorted)
    {
        var distinct = new List<double>();
        foreach (double value in sorted)
        {
            if (distinct.Count == 0 || value > distinct[^1])
            {
                distinct.Add(value);
            }
        }

        return [.. distinct];
    }

    /// <summary>The distances between neighbours among ascending values, in order of size.</summary>
    public static double[] SortedGaps(double[] sorted) => Sorted([.. sorted.Zip(sorted.Skip(1), (a, b) => b - a)]);

    /// <summary>The same values, with those that differ only by rounding made equal.</summary>
    public static double[] Snapped(double[] sorted)
    {
        double[] snapped = [.. sorted];
        for (int i = 1; i < snapped.Length; i++)
        {
            snapped[i] = sorted[i] - snapped[i - 1] > 1e-9 * (Math.Abs(sorted[i]) + 1) ? sorted[i] : snapped[i - 1];
        }

        return snapped;
    }

    /// <summary>
    /// The published knots: the extremes and the quantiles k / df, where knots that coincide collapse.
    /// </summary>
    public static double[] Knots(ReadOnlySpan<double> sorted, double minimum, double maximum, int df)
    {
        var knots = new double[df + 1];
        for (int k = 1; k < df; k++)
        {
            knots[k] = Of(sorted, (double)k / df);
        }

        (knots[0], knots[df]) = (minimum, maximum);
        return Distinct(knots);
    }

    /// <summary>
    /// The range of the values without their far outliers, which lie beyond the 1st or 99th percentile
    /// by more than half the distance between the two.
    /// </summary>
    public static (double Low, double High) Fences(ReadOnlySpan<double> sorted)
    {
        int margin = sorted.Length < 20 ? 0 : Math.Max(1, sorted.Length / 100);
        double reach = (sorted[^(margin + 1)] - sorted[margin]) / 2;
        if (reach == 0)
        {
            // Nearly all are one value, so the others say what is far.
            double[] distinct = Distinct(sorted);
            return distinct.Length < sorted.Length ? Fences(distinct) : (sorted[0], sorted[^1]);
        }

        return (Math.Max(sorted[0], sorted[margin] - reach), Math.Min(sorted[^1], sorted[^(margin + 1)] + reach));
    }
}
