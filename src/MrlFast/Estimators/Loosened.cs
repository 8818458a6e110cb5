using MrlFast.Numerics;

namespace MrlFast.Estimators;

/// <summary>
/// The system for some columns with nearly all of their penalty lifted. What is left keeps it solvable.
/// </summary>
internal static class Loosened
{
    private const double PenaltyShare = 0.04;

    /// <summary>How far their coefficients would then move, with the others held.</summary>
    public static double[] Pull(Uncertainty sums, double[] coefficients, int[] columns) =>
        LinearSolver.Solve(
            Factor(sums, columns, out _),
            Array.ConvertAll(columns, c => sums.Score[c] - VectorKernels.Best.Dot(sums.Gram.Row(c), coefficients))
        );

    public static Matrix Factor(Uncertainty sums, int[] columns, out double[] penalties)
    {
        var system = sums.Gram.Select(columns, columns);
        penalties = Array.ConvertAll(columns, c =>
            PenaltyShare * sums.Penalties[c] + 1e-10 * sums.Gram[c, c] + 1e-14 * sums.Gram[0, 0]
        );
        for (int i = 0; i < columns.Length; i++)
        {
            system[i, i] += penalties[i];
        }

        Limits.Require(
            LinearSolver.Managed.TryFactor(system),
            "The estimating equations are too ill-conditioned to test. "
                + "Look for extreme times or weights, or choose fewer --modifiers."
        );
        return system;
    }
}
