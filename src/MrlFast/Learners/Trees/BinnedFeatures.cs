using MrlFast.Numerics;

namespace MrlFast.Learners.Trees;

/// <summary>How one feature's values become bins.</summary>
/// <param name="Edges">A value's bin is the number of edges at or below it.</param>
/// <param name="IsCategorical">Whether the bins have no order.</param>
internal sealed record Binning(double[] Edges, bool IsCategorical)
{
    /// <summary>A threshold is then placed to within a hundredth of the subjects.</summary>
    private const int MostBins = 96;

    public int Count => Edges.Length + 1;

    public static Binning OfLevels(int levels) =>
        new([.. Enumerable.Range(1, levels - 1).Select(level => (double)level)], IsCategorical: levels > 2);

    /// <summary>
    /// Edges at quantiles, each halfway between two values, so that rounding cannot move a value's bin.
    /// </summary>
    public static Binning OfNumbers(ReadOnlySpan<double> values)
    {
        double[] sampled = Quantiles.SortedSample(values);
        double tolerance = 1e-9 * (sampled[^1] - sampled[0]);
        var edges = new List<double>();
        int nextRank = sampled.Length / MostBins;
        for (int i = 1; i < sampled.Length; i++)
        {
            if (i >= nextRank && sampled[i] - sampled[i - 1] > tolerance)
            {
                edges.Add((sampled[i - 1] + sampled[i]) / 2);
                nextRank = i + (sampled.Length + MostBins - 1) / MostBins;
            }
        }

        return new([.. edges], IsCategorical: false);
    }
}

/// <summary>Some rows' bins, in an array for each feature that is padded to whole vectors.</summary>
internal sealed record BinnedFeatures(Binning[] Binnings, byte[][] Bins, int Count)
{
    /// <summary>Bytes in the widest vector.</summary>
    private const int Padding = 64;

    public int PaddedCount => Matrix.RoundUp(Count, Padding);

    /// <param name="binnings">Per feature.</param>
    /// <param name="values">A row for each feature, and a column for each subject.</param>
    /// <param name="wanted">Whether a feature is binned. The others stay empty.</param>
    public static BinnedFeatures Of(Binning[] binnings, Matrix values, Func<int, bool> wanted)
    {
        var bins = new byte[binnings.Length][];
        for (int feature = 0; feature < bins.Length; feature++)
        {
            int padded = Matrix.RoundUp(values.Columns, Padding);
            bins[feature] = wanted(feature) ? Bytes.CellsOf(binnings[feature].Edges, values.Row(feature), padded) : [];
        }

        return new(binnings, bins, values.Columns);
    }

    public BinnedFeatures Select(int[] rows)
    {
        var selected = new byte[Bins.Length][];
        for (int feature = 0; feature < Bins.Length; feature++)
        {
            byte[] source = Bins[feature];
            byte[] target = selected[feature] = new byte[Matrix.RoundUp(rows.Length, Padding)];
            for (int i = 0; i < rows.Length; i++)
            {
                target[i] = source[rows[i]];
            }
        }

        return new(Binnings, selected, rows.Length);
    }
}
