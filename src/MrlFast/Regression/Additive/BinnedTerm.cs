using MrlFast.Numerics;

namespace MrlFast.Regression.Additive;

/// <summary>One term of an additive model, over observations that are sorted into at most 256 bins.</summary>
/// <param name="Bins">Per observation.</param>
/// <param name="Design">A row per bin: the term's functions there.</param>
/// <param name="Roughness">Per function: its penalty, up to the term's smoothing parameter. 0 leaves it free.</param>
internal sealed record BinnedTerm(byte[] Bins, Matrix Design, double[] Roughness)
{
    /// <summary>Nine functions, as mgcv's default.</summary>
    public const int Df = 9;

    /// <summary>
    /// Bins of a continuous covariate. Each stands at its mean, so the error in the fit is of second order in their
    /// width.
    /// </summary>
    private const int MostBins = 96;

    /// <summary>Values that place the bins and knots.</summary>
    private const int MostValues = 4000;

    /// <summary>A covariate's term and its margin. Null if the covariate does not vary in these subjects.</summary>
    public static (BinnedTerm Term, Margin Margin)? For(
        int index,
        Covariate covariate,
        ReadOnlySpan<double> values,
        int df = Df,
        int mostBins = MostBins
    )
    {
        var bins = new byte[values.Length];
        if (covariate.IsCategorical)
        {
            for (int i = 0; i < bins.Length; i++)
            {
                bins[i] = (byte)values[i];
            }

            // Many levels shrink toward each other, as a random effect. Two are a plain contrast.
            var levels = SmoothMargin.Categorical(index, [.. covariate.Shares]).Margin;
            return (
                new(bins, levels.Transform, [.. Enumerable.Repeat(levels.Size > 1 ? 1.0 : 0, levels.Size)]),
                levels
            );
        }

        var sorted = new double[Math.Min(values.Length, MostValues)];
        for (int i = 0; i < sorted.Length; i++)
        {
            sorted[i] = values[(int)((long)i * values.Length / sorted.Length)];
        }

        Array.Sort(sorted);
        if (sorted[0] == sorted[^1])
        {
            return null;
        }

        var (margin, roughness) = SmoothMargin.Continuous(index, sorted, df);
        double low = margin.Knots[0],
            high = margin.Knots[^1];

        // Two thirds of the edges are quantiles. The rest are evenly spaced, for the tails and for a variable that is
        // mostly one value.
        int even = mostBins / 3,
            ranked = mostBins - even;
        double[] edges = Quantiles.Distinct(
            Quantiles.Sorted([
                .. Enumerable.Range(1, ranked - 1).Select(k => sorted[(int)((long)k * sorted.Length / ranked)]),
                .. Enumerable.Range(1, even - 1).Select(k => double.Lerp(low, high, (k + 0.1234) / even)),
            ])
        );
        double[] sums = new double[edges.Length + 1],
            counts = new double[edges.Length + 1];
        for (int i = 0; i < bins.Length; i++)
        {
            int bin = bins[i] = (byte)Axis.CellOf(edges, values[i]);
            sums[bin] += double.MinNative(double.MaxNative(values[i], low), high);
            counts[bin]++;
        }

        var design = Matrix.Zeros(sums.Length, margin.Size);
        for (int bin = 0; bin < sums.Length; bin++)
        {
            margin.Evaluate(counts[bin] > 0 ? sums[bin] / counts[bin] : low, design.Row(bin));
        }

        return (new(bins, design, roughness), margin);
    }
}
