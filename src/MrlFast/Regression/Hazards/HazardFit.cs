using MrlFast.Numerics;

namespace MrlFast.Regression.Hazards;

/// <summary>
/// The maximum-likelihood fit of one set of terms. <paramref name="Factor"/> is the Cholesky factor of its information.
/// </summary>
internal sealed record HazardFit(HazardTerm[] Terms, double[] Coefficients, double LogLikelihood, Matrix Factor)
{
    private const int MostSteps = 30,
        MostHalvings = 20;

    /// <summary>
    /// The gain in log-likelihood below which a fit stops. It also ends the drift of a level that has no events.
    /// </summary>
    private const double Tolerance = 1e-3;

    /// <summary>Newton steps with halving. Null if the terms are singular.</summary>
    public static HazardFit? Maximise(HazardLikelihood likelihood, HazardTerm[] terms, double[] start)
    {
        HazardFit? fit = null;
        double[] coefficients = start;
        var at = likelihood.Evaluate(terms, coefficients, terms);
        for (
            int step = 0;
            step < MostSteps && double.IsFinite(at.LogLikelihood) && LinearSolver.Managed.TryFactor(at.Cross);
            step++
        )
        {
            fit = new(terms, coefficients, at.LogLikelihood, at.Cross);
            double[] direction = LinearSolver.Solve(at.Cross, at.Score);
            if (!(VectorKernels.Best.Dot(direction, at.Score) / 2 > Tolerance))
            {
                break;
            }

            for (int halving = 0; !(at.LogLikelihood > fit.LogLikelihood); halving++)
            {
                if (halving == MostHalvings)
                {
                    return fit;
                }

                coefficients = [.. fit.Coefficients];
                VectorKernels.Best.AddScaled(coefficients, Math.ScaleB(1, -halving), direction);
                at = likelihood.Evaluate(terms, coefficients, terms);
            }
        }

        return fit;
    }

    /// <summary>
    /// Rao's statistic for adding each candidate. It is 0 for one that would make the design singular.
    /// </summary>
    public double[] Scores(HazardLikelihood likelihood, HazardTerm[] candidates)
    {
        var at = likelihood.Evaluate(Terms, Coefficients, candidates);
        var statistics = new double[candidates.Length];
        for (int c = 0; c < statistics.Length; c++)
        {
            double[] projection = LinearSolver.Forward(Factor, at.Cross.Row(c));
            double left = at.Own[c] - VectorKernels.Best.Dot(projection, projection);
            statistics[c] = left > 1e-8 * at.Own[c] ? at.Score[c] * at.Score[c] / left : 0;
        }

        return statistics;
    }

    /// <summary>
    /// The removable term with the smallest Wald statistic, and the other coefficients' quadratic estimate without it.
    /// </summary>
    public (int Index, double[] Start) Weakest()
    {
        var covariance = Factor.Copy();
        LinearSolver.Managed.Invert(covariance);
        var needed = Terms.SelectMany(term => term.Parents()).ToHashSet();
        int weakest = Enumerable
            .Range(1, Terms.Length - 1)
            .Where(j => !needed.Contains(Terms[j]))
            .MinBy(j => Coefficients[j] * Coefficients[j] / covariance[j, j]);
        double[] start = [.. Coefficients];
        VectorKernels.Best.AddScaled(
            start,
            -Coefficients[weakest] / covariance[weakest, weakest],
            covariance.Row(weakest)
        );
        return (weakest, [.. start[..weakest], .. start[(weakest + 1)..]]);
    }
}
