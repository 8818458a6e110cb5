namespace MrlFast.Numerics;

/// <summary>
/// Clusters can multiply the variance of the constant effect many times over, and leave that of contrasts within them
/// as it was. This is the dispersion that is typical of the contrasts.
/// </summary>
internal static class ClusterDispersion
{
    /// <summary>A column with less of its information left is the intercept again, but for rounding.</summary>
    private const double LeastShare = 1e-9;

    /// <summary>The median over the columns of Var h / G, each with the intercept taken out.</summary>
    /// <param name="gram">G, with the intercept first.</param>
    /// <param name="variance">The variance of h.</param>
    public static double Typical(Matrix gram, Matrix variance)
    {
        var ratios = new List<double>();
        for (int j = 1; j < gram.Rows; j++)
        {
            double slope = gram[j, 0] / gram[0, 0];
            double information = gram[j, j] - slope * gram[j, 0];
            double spread = variance[j, j] - 2 * slope * variance[j, 0] + slope * slope * variance[0, 0];
            if (information > LeastShare * gram[j, j] && spread > 0)
            {
                ratios.Add(spread / information);
            }
        }

        return ratios.Count > 0 ? Quantiles.Of(Quantiles.Sorted([.. ratios]), 0.5) : variance[0, 0] / gram[0, 0];
    }
}
