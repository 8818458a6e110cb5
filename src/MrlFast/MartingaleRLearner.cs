using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Equations;
using MrlFast.Estimators;
using MrlFast.Estimators.Ratios;
using MrlFast.Findings;
using MrlFast.Nuisance;
using MrlFast.Platform;
using MrlFast.Populations;
using MrlFast.Text;

namespace MrlFast;

/// <summary>
/// The martingale R-learner of Hou, Qi and Xu. It estimates τ in
/// hazard(t | z, D) = hazard(t | z, 0) + D · τ(t, z) from censored follow-up, and with the adaptive method both arms'
/// hazards and risks too.
/// </summary>
public static class MartingaleRLearner
{
    /// <summary>Fits the effect. The cohort is read a few times, in blocks, and is never held in memory.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static EffectModel Fit(Table cohort, FitOptions? options = null, CancellationToken cancellation = default) =>
        Fit(cohort, options, alter: null, cancellation);

    /// <summary>The same, with a change to the population's working models, to study what a wrong one does.</summary>
    internal static EffectModel Fit(
        Table cohort,
        FitOptions? options,
        Func<WorkingModels, WorkingModels>? alter,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(cohort);
        options ??= new();
        Limits.Check(options);
        var run = new FitRun(options, cancellation);

        using var spools = new Spools();
        var scanned = run.Timed("first pass", () => FirstPass.Run(cohort, options, run.Workers, spools));
        scanned = SpreadingPilot.SpreadIfRounded(cohort, scanned, run, spools);
        ClaimCheckpoint(options, scanned.Fingerprint);
        Estimator.RequireRoom(scanned.Profile, options);
        var scalePlan = ScalePlan.For(scanned.Profile, options);

        using var warmUp = options.Backend.WarmUp(scanned.OwnTotals.Count);
        var nuisance = run.Timed("nuisance training", () => CrossFitting.Train(scanned.Profile, run));
        var scores = new ModifierScores(scanned.Profile, run);
        var adjustment = run.Meanwhile(() => AdjustmentAudit.Of(scanned.Profile, nuisance, run));
        var analysis = options.Method == FitMethod.Ridge ? null : new PopulationAnalysis(scanned, nuisance, run, alter);
        var estimator = Estimator.For(scanned.Profile, nuisance, scores, run);

        var atRisk = run.Timed("nuisance training", () => new RiskCounts(scanned.Profile, scores.Treatment));
        var equations = new TableEquations(scanned, nuisance, run, atRisk.Add);
        var estimate = estimator.Estimate(equations, scanned.Profile);
        var uncertainty = estimate.Uncertainty();
        var hazards = scalePlan is null
            ? null
            : new HazardEstimator(scanned.Profile, nuisance, run, scalePlan, equations).Estimate(
                estimate.Solution!,
                estimator.Weighting
            );
        options.Team.Sum(atRisk.Changes);
        var population = analysis?.Run(() => OutOfFoldEffect.ByFold(estimate.Solution!, hazards!, run))
            ?? PopulationFindings.None;

        using var timer = run.Time("summary");
        var passes = new PassReport(equations.Backends.Used, equations.Bounded, atRisk, equations.NeedsResiduals)
        {
            MaySample = equations.MaySample,
            DeviceFailures =
            [
                .. options.Team.Gather<string[]>([.. equations.Backends.Failures]).SelectMany(own => own),
            ],
        };
        return ModelAssembly.Assemble(
            cohort.Name,
            scanned.Profile,
            nuisance,
            run,
            passes,
            estimate,
            uncertainty,
            hazards,
            population,
            adjustment()
        );
    }

    /// <summary>A checkpoint serves one version, one set of options, one number of ranks and one cohort.</summary>
    private static void ClaimCheckpoint(FitOptions options, ulong fingerprint)
    {
        if (options.Checkpoint is { } store)
        {
            string command = CommandText.Of("DATA", options);
            string identity = $"{ModelAssembly.Version}\n{command}\nranks {options.Team.Size}\ndata {fingerprint:x16}";
            store.Claim(options.Team.Rank, identity);
        }
    }
}
