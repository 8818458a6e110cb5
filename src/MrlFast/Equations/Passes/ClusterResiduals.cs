using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>
/// The variance of h between clusters: Σ (ψ − s Ψ)(ψ − s Ψ)ᵀ / (1 − s), where ψ is one cluster's residual, s its share
/// of the information on a constant effect, and Ψ the sum of all. Dividing by 1 − s undoes the pull of the fit toward
/// the cluster's own data. The estimate has about 1 / Σ s² − 1 degrees of freedom, by Satterthwaite's rule.
/// </summary>
internal sealed class ClusterResiduals : IResidualTotals
{
    /// <summary>
    /// More clusters than this are pooled at random into so many groups, which are as independent as they are.
    /// Memory is then fixed, rows may come in any order, and a standard error is uncertain by 0.8%.
    /// </summary>
    public const int MostGroups = 8192;

    /// <summary>Keeps the variance finite if one cluster holds all the information.</summary>
    private const double LargestShare = 0.99;

    private readonly RowHash? pooling;

    /// <summary>A column for each group: its residual, and then its information.</summary>
    private readonly Matrix sums;

    /// <param name="size">The number of basis functions.</param>
    /// <param name="clusters">Their number.</param>
    /// <param name="hash">Pools them, if they are many.</param>
    public ClusterResiduals(int size, long clusters, RowHash hash)
    {
        pooling = clusters > MostGroups ? hash with { Folds = MostGroups } : null;
        sums = Matrix.Packed(size + 1, (int)Math.Min(clusters, MostGroups));
    }

    public void Add(ResidualBlock block, Workers workers)
    {
        var residuals = block.Residuals;
        var clusters = block.Clusters;
        var groups = new int[residuals.Columns];
        for (int i = 0; i < groups.Length; i++)
        {
            groups[i] = pooling?.Fold((long)clusters[i]) ?? (int)clusters[i];
        }

        AddByGroup(block.Information, groups, sums.Row(residuals.Rows));
        workers.For(residuals.Rows, function => AddByGroup(residuals.Row(function), groups, sums.Row(function)));
    }

    public ScoreVariance Finish(Team team, Workers workers)
    {
        team.Sum(sums.All);
        int size = sums.Rows - 1;
        double information = sums.Row(size).ToArray().Sum();
        double[] shares = Array.ConvertAll(sums.Row(size).ToArray(), part => part / information);
        double[] inflation = Array.ConvertAll(shares, share => 1 / Math.Sqrt(1 - Math.Min(share, LargestShare)));
        for (int function = 0; function < size; function++)
        {
            var residuals = sums.Row(function);
            VectorKernels.Best.AddScaled(residuals, -residuals.ToArray().Sum(), shares);
            VectorKernels.Best.Multiply(residuals, residuals, inflation);
        }

        var variance = Matrix.Zeros(size, size);
        IndependentResiduals.AddSquares(variance, sums.RowRange(0, size), workers);
        variance.MirrorLower();
        return new(variance, Math.Max(1, 1 / VectorKernels.Best.Dot(shares, shares) - 1));
    }

    public static void AddByGroup(ReadOnlySpan<double> values, ReadOnlySpan<int> groups, Span<double> totals)
    {
        for (int i = 0; i < groups.Length; i++)
        {
            totals[groups[i]] += values[i];
        }
    }
}
