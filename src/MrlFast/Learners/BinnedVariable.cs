using MrlFast.Numerics;

namespace MrlFast.Learners;

/// <summary>A variable's values in at most 256 bins, from whose totals any cut-off can be tested.</summary>
/// <param name="Edges">A value's bin is the number of edges at or below it. A constant has none.</param>
/// <param name="Bins">Per row.</param>
/// <param name="Sorted">Some of a number's values, in order. It is empty for a factor.</param>
internal sealed record BinnedVariable(double[] Edges, byte[] Bins, double[] Sorted)
{
    private const int MostBins = 256;

    /// <summary>A number's association is tested in so many groups of bins.</summary>
    private const int CoarseBins = 8;

    /// <summary>
    /// A cut-off leaves at least this information on each side: some sixty subjects, or fifteen events.
    /// </summary>
    private const double LeastInformation = 15;

    /// <param name="values">Per row.</param>
    /// <param name="levels">A factor's number of levels, or 0.</param>
    public static BinnedVariable Of(ReadOnlySpan<double> values, int levels)
    {
        double[] sorted = levels > 0 ? [] : Quantiles.SortedSample(values);
        sorted = levels == 0 && sorted[0] == sorted[^1] ? Quantiles.Sorted(values) : sorted;
        double[] edges =
            levels > 0 ? [.. Enumerable.Range(1, levels - 1).Select(level => (double)level)] : Between(sorted);
        return new BinnedVariable(edges, [], sorted).For(values);
    }

    /// <summary>Other rows in the same bins.</summary>
    public BinnedVariable For(ReadOnlySpan<double> values)
    {
        var cells = new int[values.Length];
        VectorKernels.Best.FindCells(Edges, values, cells);
        return this with { Bins = Array.ConvertAll(cells, cell => (byte)cell) };
    }

    /// <summary>(χ² − df) / √df, for the differences between the bins in all the regressions together.</summary>
    public double Association(Residuals[] regressions)
    {
        int groups = Sorted.Length == 0 ? Edges.Length + 1 : Math.Min(CoarseBins, Edges.Length + 1);
        double statistic = 0;
        foreach (var totals in regressions.Select(residuals => Totals(residuals, groups)))
        {
            statistic += totals.Gradients.Zip(totals.Curvatures, Fit).Sum();
        }

        int df = regressions.Length * Math.Max(1, groups - 1);
        return (statistic - df) / Math.Sqrt(df);
    }

    /// <summary>
    /// The edge that best parts the residuals, and its χ²: the sum over the regressions of G² / H on both sides, less
    /// that of the whole, where G sums the gradients and H the curvatures. The χ² is 0 if there is no such edge.
    /// </summary>
    public (double Edge, double Statistic) BestCutOff(Residuals[] regressions)
    {
        var statistics = new double[Edges.Length];
        var smallerSides = new double[Edges.Length];
        foreach (var (gradients, curvatures) in regressions.Select(residuals => Totals(residuals, Edges.Length + 1)))
        {
            var (gradient, curvature) = (gradients.Sum(), curvatures.Sum());
            var (gradientBelow, curvatureBelow) = (0.0, 0.0);
            for (int edge = 0; edge < Edges.Length; edge++)
            {
                gradientBelow += gradients[edge];
                curvatureBelow += curvatures[edge];
                double above = Fit(gradient - gradientBelow, curvature - curvatureBelow);
                statistics[edge] += Fit(gradientBelow, curvatureBelow) + above - Fit(gradient, curvature);
                smallerSides[edge] += Math.Min(curvatureBelow, curvature - curvatureBelow);
            }
        }

        var allowed = Edges.Zip(statistics).Where((_, edge) => smallerSides[edge] >= LeastInformation);
        return allowed.DefaultIfEmpty().MaxBy(cut => cut.Second);
    }

    /// <summary>Under a standard normal prior, which keeps an empty bin finite.</summary>
    private static double Fit(double gradient, double curvature) => gradient * gradient / (curvature + 1);

    /// <summary>
    /// Edges at quantiles, each halfway between two values, so that rounding cannot move a value's bin.
    /// </summary>
    private static double[] Between(double[] sorted)
    {
        double tolerance = 1e-9 * (sorted[^1] - sorted[0]);
        bool fewValues = Quantiles.Distinct(sorted).Length <= MostBins;
        int spacing = fewValues ? 1 : (sorted.Length + MostBins - 1) / MostBins;
        var edges = new List<double>();
        for (int i = 1, next = spacing; i < sorted.Length; i++)
        {
            if (i >= next && sorted[i] - sorted[i - 1] > tolerance)
            {
                edges.Add((sorted[i - 1] + sorted[i]) / 2);
                next = i + spacing;
            }
        }

        return [.. edges];
    }

    private Residuals Totals(Residuals rows, int groups)
    {
        int[] groupOf = [.. Enumerable.Range(0, Edges.Length + 1).Select(bin => bin * groups / (Edges.Length + 1))];
        var (gradients, curvatures) = (new double[groups], new double[groups]);
        for (int i = 0; i < Bins.Length; i++)
        {
            gradients[groupOf[Bins[i]]] += rows.Gradients[i];
            curvatures[groupOf[Bins[i]]] += rows.Curvatures[i];
        }

        return new(gradients, curvatures);
    }
}
