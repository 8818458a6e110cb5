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
    public static EffectModel Fit(Table cohort, FitOptions? options = null, CancellationToken cancellation = default)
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
        var models = run.Timed("nuisance training", () => WorkingModels.Train(scanned, run));
        using var overlap = run.Meanwhile(_ => new Overlap(profile, models, options));
        using var adjustment = run.Meanwhile(background => AdjustmentAudit.Of(profile, models, background));
        using var analysis = options.Method == FitMethod.Ridge ? null : new PopulationAnalysis(scanned, models, run);

        var effect = EffectFit.Solve(scanned, models, scales, run);
        var sampleOverlap = overlap.Result();
        var population = analysis?.Run(sampleOverlap, effect.Hazards?.OutOfFold) ?? PopulationFindings.None;

        using var timer = run.Time("summary");
        return ModelAssembly.Assemble(
            cohort.Name,
            profile,
            models,
            run,
            effect,
            sampleOverlap,
            population,
            adjustment.Result()
        );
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
