using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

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

    /// <summary>Moves the evenly spaced edges off the round numbers at which values tend to be tied.</summary>
    private const double EdgeShift = 0.1234;

    /// <summary>A covariate's term and its margin. Null if the covariate does not vary in these subjects.</summary>
    public static (BinnedTerm Term, Margin Margin)? For(
        int index,
        Covariate covariate,
        ReadOnlySpan<double> values,
        int df = Df,
        int mostBins = MostBins
    )
    {
        if (covariate.IsCategorical)
        {
            return ForLevels(index, covariate, values);
        }

        double[] sorted = Quantiles.SortedSample(values);
        if (sorted[0] == sorted[^1])
        {
            return null;
        }

        var (margin, roughness) = SmoothMargin.Continuous(index, sorted, df);
        double[] edges = Edges(sorted, margin.Knots[0], margin.Knots[^1], mostBins);
        var (bins, design) = SortIntoBins(values, edges, margin);
        return (new(bins, design, roughness), margin);
    }

    /// <summary>
    /// A bin for each level. Many levels shrink toward each other, as a random effect. Two are a plain contrast.
    /// </summary>
    private static (BinnedTerm Term, Margin Margin) ForLevels(
        int index,
        Covariate covariate,
        ReadOnlySpan<double> values
    )
    {
        var bins = new byte[values.Length];
        for (int i = 0; i < bins.Length; i++)
        {
            bins[i] = (byte)values[i];
        }

        var margin = SmoothMargin.Categorical(index, [.. covariate.Shares]).Margin;
        var roughness = new double[margin.Size];
        Array.Fill(roughness, margin.Size > 1 ? 1 : 0);
        return (new(bins, margin.Transform, roughness), margin);
    }

    /// <summary>
    /// Two thirds of the edges are quantiles. The rest are evenly spaced, for the tails and for a variable that is
    /// mostly one value.
    /// </summary>
    private static double[] Edges(double[] sorted, double low, double high, int mostBins)
    {
        int evenBins = mostBins / 3;
        int quantileBins = mostBins - evenBins;
        var edges = new List<double>();
        for (int k = 1; k < quantileBins; k++)
        {
            edges.Add(sorted[(int)((long)k * sorted.Length / quantileBins)]);
        }

        for (int k = 1; k < evenBins; k++)
        {
            edges.Add(double.Lerp(low, high, (k + EdgeShift) / evenBins));
        }

        return Quantiles.Distinct(Quantiles.Sorted([.. edges]));
    }

    /// <summary>
    /// Each value's bin, and the margin's functions at each bin's mean. Values are held within the outer knots.
    /// </summary>
    private static (byte[] Bins, Matrix Design) SortIntoBins(ReadOnlySpan<double> values, double[] edges, Margin margin)
    {
        double low = margin.Knots[0];
        double high = margin.Knots[^1];
        byte[] bins = Bytes.CellsOf(edges, values, values.Length);
        var sums = new double[edges.Length + 1];
        var counts = new double[edges.Length + 1];
        for (int i = 0; i < bins.Length; i++)
        {
            byte bin = bins[i];
            sums[bin] += double.MinNative(double.MaxNative(values[i], low), high);
            counts[bin]++;
        }

        var design = Matrix.Zeros(sums.Length, margin.Size);
        for (int bin = 0; bin < sums.Length; bin++)
        {
            double mean = counts[bin] > 0 ? sums[bin] / counts[bin] : low;
            margin.Evaluate(mean, design.Row(bin));
        }

        return (bins, design);
    }
}
