using MrlFast.Platform;

namespace MrlFast.Learners.Hazards;

/// <summary>
/// The maximum-likelihood fit of one set of terms. <paramref name="Factor"/> is the Cholesky factor of its information.
/// </summary>
/// <remarks>
/// The likelihood has no maximum if a term can lower the hazard where there is no event, as beyond a knot past the last
/// one. Its coefficient would run off until rounding error decided the search. So the log-likelihood and the
/// information include a weak normal prior, −Σ κ (βⱼ sⱼ)² / 2, where sⱼ is the size of term j. The constant is free.
/// </remarks>
internal sealed record HazardFit(HazardTerm[] Terms, double[] Coefficients, double LogLikelihood, Matrix Factor)
{
    // Caps on the Newton steps, and on the halvings of one step.
    private const int MostSteps = 30;
    private const int MostHalvings = 20;

    /// <summary>
    /// A candidate is singular if the model's terms leave no more than this share of its information.
    /// </summary>
    private const double SingularShare = 1e-8;

    /// <summary>κ: a standard deviation of 100 for a term's log hazard ratio, which any event outweighs.</summary>
    private const double PriorPrecision = 1e-4;

    /// <summary>The gain in log-likelihood below which a fit stops.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>Newton steps with halving. Null if the terms are singular.</summary>
    public static HazardFit? Maximise(HazardLikelihood likelihood, HazardTerm[] terms, double[] start)
    {
        HazardFit? fit = null;
        double[] coefficients = start;
        var at = EvaluateWithPrior(likelihood, terms, coefficients);
        for (int step = 0; step < MostSteps; step++)
        {
            // The information is factored in place.
            var factor = at.Cross;
            if (!double.IsFinite(at.LogLikelihood) || !LinearSolver.Managed.TryFactor(factor))
            {
                break;
            }

            fit = new(terms, coefficients, at.LogLikelihood, factor);
            double[] direction = LinearSolver.Solve(factor, at.Score);
            double expectedGain = VectorKernels.Best.Dot(direction, at.Score) / 2;
            if (expectedGain <= Tolerance || double.IsNaN(expectedGain))
            {
                break;
            }

            if (fit.Climb(likelihood, direction) is not { } higher)
            {
                break;
            }

            (coefficients, at) = higher;
        }

        return fit;
    }

    /// <summary>
    /// Rao's statistic for adding each candidate c to the model m: U² / (I(c, c) − I(c, m) I(m, m)⁻¹ I(m, c)), with
    /// the candidate's score U and the information I. It is 0 for one that would make the design singular.
    /// </summary>
    public double[] RaoStatistics(HazardLikelihood likelihood, HazardTerm[] candidates)
    {
        var at = likelihood.Evaluate(Terms, Coefficients, candidates);
        var statistics = new double[candidates.Length];
        for (int c = 0; c < statistics.Length; c++)
        {
            double[] projection = LinearSolver.Forward(Factor, at.Cross.Row(c));
            double unexplained = at.Own[c] - VectorKernels.Best.Dot(projection, projection);
            if (unexplained > SingularShare * at.Own[c])
            {
                statistics[c] = ForComparison(
                    at.Score[c] * at.Score[c] / (unexplained + Precision(likelihood, candidates[c]))
                );
            }
        }

        return statistics;
    }

    /// <summary>
    /// The removable term j with the smallest Wald statistic βⱼ² / Vⱼⱼ, where V is the inverse information; and the
    /// other coefficients' quadratic estimate without it, β − Vⱼ βⱼ / Vⱼⱼ.
    /// </summary>
    public (int Index, double[] Start) Weakest()
    {
        var covariance = Factor.Copy();
        LinearSolver.Managed.Invert(covariance);

        // The constant, which is first, always stays. So does any term that another needs.
        var needed = Terms.SelectMany(term => term.Parents()).ToHashSet();
        var removable = Enumerable.Range(1, Terms.Length - 1).Where(j => !needed.Contains(Terms[j]));
        int weakest = removable.MinBy(j => ForComparison(Coefficients[j] * Coefficients[j] / covariance[j, j]));

        double[] start = [.. Coefficients];
        double shift = -Coefficients[weakest] / covariance[weakest, weakest];
        VectorKernels.Best.AddScaled(start, shift, covariance.Row(weakest));
        return (weakest, [.. start[..weakest], .. start[(weakest + 1)..]]);
    }

    /// <summary>
    /// Drops a statistic's last digits, so that equivalent terms tie, and the first of them is taken.
    /// </summary>
    private static double ForComparison(double statistic) => (float)statistic;

    private static double Precision(HazardLikelihood likelihood, HazardTerm term) =>
        term == HazardTerm.Constant ? 0 : PriorPrecision * Math.Pow(likelihood.SizeOf(term), 2);

    private static HazardDerivatives EvaluateWithPrior(
        HazardLikelihood likelihood,
        HazardTerm[] terms,
        double[] coefficients
    )
    {
        var at = likelihood.Evaluate(terms, coefficients, terms);
        double logPrior = 0;
        for (int j = 0; j < terms.Length; j++)
        {
            double precision = Precision(likelihood, terms[j]);
            logPrior -= precision * coefficients[j] * coefficients[j] / 2;
            at.Score[j] -= precision * coefficients[j];
            at.Cross[j, j] += precision;
        }

        return at with
        {
            LogLikelihood = at.LogLikelihood + logPrior,
        };
    }

    /// <summary>
    /// The first of the whole step, its half, its quarter and so on that raises the likelihood, if any does.
    /// </summary>
    private (double[] Coefficients, HazardDerivatives At)? Climb(HazardLikelihood likelihood, double[] direction)
    {
        for (int halving = 0; halving < MostHalvings; halving++)
        {
            double[] coefficients = [.. Coefficients];
            VectorKernels.Best.AddScaled(coefficients, Math.ScaleB(1, -halving), direction);
            var at = EvaluateWithPrior(likelihood, Terms, coefficients);
            if (at.LogLikelihood > LogLikelihood)
            {
                return (coefficients, at);
            }
        }

        return null;
    }
}
