using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Equations;
using MrlFast.Estimators;
using MrlFast.Estimators.Ratios;
using MrlFast.Findings;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Shrinkage;

namespace MrlFast;

/// <summary>The solution of a cohort's estimating equations.</summary>
/// <param name="Estimate">The hazard difference.</param>
/// <param name="Uncertainty">Of that estimate.</param>
/// <param name="Hazards">Both arms' hazards, or null if the model has no risks.</param>
/// <param name="Passes">What the passes saw beside their sums.</param>
internal sealed record EffectFit(
    EffectEstimate Estimate,
    Uncertainty Uncertainty,
    HazardEstimate? Hazards,
    PassReport Passes
)
{
    /// <summary>Sums and solves the equations of the difference, and then any of the ratio.</summary>
    public static EffectFit Solve(ScannedCohort cohort, WorkingModels nuisance, ScalePlan? scales, FitRun run)
    {
        var profile = cohort.Profile;
        var scores = new ModifierScores(nuisance.MainEffects, profile.Modifiers);
        var estimator = Estimator.For(profile, nuisance, scores, run);
        var atRisk = run.Timed("nuisance training", () => new NumbersAtRisk(profile, scores.Treatment));
        var equations = new TableEquations(cohort, nuisance, run, atRisk.Add);

        var estimate = estimator.Estimate(equations, profile);
        var uncertainty = estimate.Uncertainty();
        var hazards =
            scales is not null && estimate.Solution is { } difference
                ? new HazardEstimator(profile, nuisance, run, scales, equations).Estimate(
                    difference,
                    estimator.Weighting
                )
                : null;
        return new(estimate, uncertainty, hazards, PassReport.OverRanks(equations, atRisk, run.Options.Team));
    }
}
