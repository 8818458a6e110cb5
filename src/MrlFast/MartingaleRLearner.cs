using MrlFast.Cohorts;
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
        var scanned = ProfileAndSample(cohort, run, spools);
        var profile = scanned.Profile;
        Estimator.RequireRoom(profile, options);
        var scales = ScalePlan.For(profile, options);

        using var warmUp = options.Backend.WarmUp(scanned.OwnTotals.Count);
        var nuisance = run.Timed("nuisance training", () => CrossFitting.Train(profile, run));
        using var adjustment = run.Meanwhile(background => AdjustmentAudit.Of(profile, nuisance, background));
        using var analysis =
            options.Method == FitMethod.Ridge ? null : new PopulationAnalysis(scanned, nuisance, run, alter);

        var effect = EffectFit.Solve(scanned, nuisance, scales, run);
        var population = analysis?.Run(() => effect.OutOfFold(run)) ?? PopulationFindings.None;

        using var timer = run.Time("summary");
        return ModelAssembly.Assemble(cohort.Name, profile, nuisance, run, effect, population, adjustment.Result());
    }

    /// <summary>Checks the rows, draws the sample and spreads any rounded times.</summary>
    private static ScannedCohort ProfileAndSample(Table cohort, FitRun run, Spools spools)
    {
        var recorded = run.Timed("first pass", () => FirstPass.Run(cohort, run.Options, run.Workers, spools));
        var scanned = SpreadingPilot.SpreadIfRounded(cohort, recorded, run, spools);
        ClaimCheckpoint(run.Options, scanned.Fingerprint);
        return scanned;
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
