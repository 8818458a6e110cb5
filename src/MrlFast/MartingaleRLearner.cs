using MrlFast.Cohorts;
using MrlFast.Estimators;
using MrlFast.Summaries;

namespace MrlFast;

/// <summary>
/// The martingale R-learner of Hou, Qi and Xu. It estimates τ in
/// hazard(t | z, D) = hazard(t | z, 0) + D · τ(t, z) from censored follow-up.
/// </summary>
public static class MartingaleRLearner
{
    /// <summary>Fits the effect. The cohort is read a few times, in blocks, and is never held in memory.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static EffectModel Fit(Table cohort, FitOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(cohort);
        options ??= new();
        Limits.Check(options);
        var run = new FitRun(options, cancellation);

        var profile = run.Timed("first pass", () => CohortProfile.Scan(cohort, options, run.Workers));
        options.Checkpoint?.Claim(
            options.Team.Rank,
            $"{ModelAssembly.Version}\n{CommandText.Of("DATA", options)}\nranks {options.Team.Size}\ndata {profile.Fingerprint:x16}"
        );
        var estimator = Estimator.For(profile, options);
        var nuisance = run.Timed("nuisance training", () => CrossFitting.Train(profile, run));
        var equations = new EstimatingEquations(profile, nuisance, run);
        var estimate = estimator.Estimate(equations);
        var uncertainty = estimate.Uncertainty();
        return run.Timed("summary", () => ModelAssembly.Assemble(cohort.Name, equations, estimate, uncertainty));
    }
}
