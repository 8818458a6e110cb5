using MrlFast.Platform;

namespace MrlFast.Shrinkage;

/// <summary>
/// The system for some columns with nearly all of their penalty lifted. What is left keeps it solvable.
/// </summary>
internal static class Loosened
{
    /// <summary>The least penalty of a column, as a share of its own information.</summary>
    private const double OwnJitter = 1e-10;

    /// <summary>The same as a share of the intercept's, for a column that has none.</summary>
    private const double InterceptJitter = 1e-14;

    /// <summary>
    /// Estimates how far the penalty has shrunk the columns' coefficients: (G + P)⁻¹ (h − Gβ) on those columns, with P
    /// the loosened penalty and the other coefficients held.
    /// </summary>
    public static double[] Shrinkage(Uncertainty sums, double[] coefficients, int[] columns)
    {
        var residual = new double[columns.Length];
        foreach (var (i, column) in columns.Index())
        {
            residual[i] = sums.Score[column] - VectorKernels.Best.Dot(sums.Gram.Row(column), coefficients);
        }

        return LinearSolver.Solve(Factorise(sums, columns).Factor, residual);
    }

    /// <summary>The Cholesky factor of G + P on the columns, and P's diagonal.</summary>
    public static (Matrix Factor, double[] Penalties) Factorise(Uncertainty sums, int[] columns)
    {
        var system = sums.Gram.Select(columns, columns);
        var penalties = new double[columns.Length];
        foreach (var (i, column) in columns.Index())
        {
            double kept = ShrinkageConstants.Intervals.LoosenedShare * sums.Penalties[column];
            penalties[i] = kept + OwnJitter * sums.Gram[column, column] + InterceptJitter * sums.Gram[0, 0];
            system[i, i] += penalties[i];
        }

        Limits.Require(
            LinearSolver.Managed.TryFactor(system),
            "The estimating equations are too ill-conditioned to test. "
                + "Look for extreme times or weights, or choose fewer --modifiers."
        );
        return (system, penalties);
    }
}
