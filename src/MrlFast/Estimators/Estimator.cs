using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Estimators.Adaptive;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Estimators;

/// <summary>A way from the estimating equations to coefficients. Its constructor places the knots.</summary>
internal abstract class Estimator
{
    /// <summary>The weight w.</summary>
    public abstract Weighting Weighting { get; }

    /// <summary>The candidates for the cohort that the constructor saw.</summary>
    public abstract IReadOnlyList<EffectBasis> Bases { get; }

    /// <summary>
    /// For a source that has only one pass: whatever <see cref="Estimate"/> asks for lies within one of these.
    /// </summary>
    public virtual IReadOnlyList<EffectBasis> BasesToSum => Bases;

    /// <summary>The estimator of the run's method.</summary>
    /// <param name="profile">The cohort.</param>
    /// <param name="nuisance">Its nuisance functions.</param>
    /// <param name="scores">The indices of its modifiers.</param>
    /// <param name="run">The options and the threads.</param>
    /// <param name="isPilot">Whether the sums will be over any number of other subjects like the cohort's.</param>
    public static Estimator For(
        CohortProfile profile,
        WorkingModels nuisance,
        ModifierScores scores,
        FitRun run,
        bool isPilot = false
    ) =>
        run.Options.Method == FitMethod.Ridge
            ? new RidgeEstimator(profile, nuisance, run)
            : new AdaptiveEstimator(profile, nuisance, scores, run, isPilot);

    /// <summary>
    /// Refuses a budget that the main effects alone exceed. It needs no nuisance functions, so it comes first.
    /// </summary>
    public static void RequireRoom(CohortProfile profile, FitOptions options)
    {
        bool ridge = options.Method == FitMethod.Ridge;
        int mainSize = ridge ? RidgeEstimator.MainSize(profile, options) : AdaptiveEstimator.MainSize(profile, options);
        Limits.Require(
            mainSize <= options.MaxCoefficients,
            $"The main effects alone would need {mainSize} coefficients, and --max-coefficients is "
                + $"{options.MaxCoefficients}. Raise it (up to {Limits.Coefficients}), "
                + $"{(ridge ? "lower --df, " : "")}or choose fewer --modifiers."
        );
    }

    /// <param name="source">Gives the sums.</param>
    /// <param name="profile">
    /// Of the subjects in them. A stream's is not that of the pilot, which placed the knots.
    /// </param>
    public abstract EffectEstimate Estimate(IEquationSource source, CohortProfile profile);

    /// <summary>
    /// Time, unless the effect is constant in it or all events fall at one time.
    /// Then the modifiers by name, so that the order of the table's columns does not matter.
    /// </summary>
    public static int[] Variables(CohortProfile profile, FitOptions options)
    {
        var modifiers = profile.Modifiers.OrderBy(c => profile.Covariates[c].Name, StringComparer.OrdinalIgnoreCase);
        bool variesInTime = !options.ConstantInTime && profile.EventTimes.Length >= 2;
        return variesInTime ? [Margin.Time, .. modifiers] : [.. modifiers];
    }
}
