using MrlFast.Accumulation;
using MrlFast.Cohorts;
using MrlFast.Splines;

namespace MrlFast.Estimators;

/// <summary>A way from the estimating equations to coefficients. Its constructor refuses what is too large, before any training.</summary>
internal abstract class Estimator
{
    public static Estimator For(CohortProfile profile, FitOptions options) =>
        options.Method == FitMethod.Ridge
            ? new RidgeEstimator(profile, options)
            : new Adaptive.AdaptiveEstimator(profile, options);

    /// <summary>Every sum that <see cref="Estimate"/> may ask for, the first being a G, for a caller who can make only one pass.</summary>
    public abstract (SumRequest[] Requests, Weighting Weighting) Needs(EstimatingEquations equations);

    public abstract EffectEstimate Estimate(EstimatingEquations equations);

    protected static void RequireRoom(int mainSize, FitOptions options, string otherFix) =>
        Limits.Require(
            mainSize <= options.MaxCoefficients,
            $"The main effects alone would need {mainSize} coefficients, and --max-coefficients is {options.MaxCoefficients}. Raise it (up to {Limits.Coefficients}), {otherFix}or choose fewer --modifiers."
        );

    /// <summary>Time, unless the effect is constant in it or all events fall at one time; and then the modifiers by name, so that the columns' order does not matter.</summary>
    protected static int[] Variables(CohortProfile profile, FitOptions options)
    {
        int[] modifiers =
        [
            .. profile.Modifiers.OrderBy(c => profile.Covariates[c].Name, StringComparer.OrdinalIgnoreCase),
        ];
        return options.ConstantInTime || profile.EventTimes.Length < 2 ? modifiers : [Margin.Time, .. modifiers];
    }
}

/// <summary>τ = βᵀb for a treatment that runs from 0 to 1.</summary>
/// <param name="Basis">b.</param>
/// <param name="Coefficients">β.</param>
/// <param name="Uncertainty">It may need another pass, and is called at most once.</param>
/// <param name="Choice">What the estimator settled on.</param>
internal sealed record EffectEstimate(
    EffectBasis Basis,
    double[] Coefficients,
    Func<Uncertainty> Uncertainty,
    ModelChoice Choice
);

/// <summary>What intervals, averages and tests need, in the order of the basis.</summary>
/// <param name="Covariance">Of β.</param>
/// <param name="Gram">G.</param>
/// <param name="Score">h.</param>
/// <param name="Variance">M, the variance of h.</param>
/// <param name="Penalties">The diagonal that was added to G.</param>
/// <param name="Counts">The cohort's sum of each function of <see cref="EffectBasis.WithoutTime"/>.</param>
internal sealed record Uncertainty(
    Matrix Covariance,
    Matrix Gram,
    double[] Score,
    Matrix Variance,
    double[] Penalties,
    double[] Counts
);
