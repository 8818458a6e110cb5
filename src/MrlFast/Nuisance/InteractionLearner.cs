using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Interactions;
using MrlFast.Numerics;

namespace MrlFast.Nuisance;

/// <summary>What the <see cref="InteractionLearner"/> makes of one sample.</summary>
/// <param name="Model">The nuisance functions.</param>
/// <param name="Smooth">Those that it had before any interaction, or null if it found none.</param>
/// <param name="MainEffects">Likewise from before any interaction.</param>
/// <param name="Bias">What its errors may leave in the effect.</param>
internal sealed record InteractionFit(
    RegressionModel Model,
    RegressionModel? Smooth,
    MainEffects MainEffects,
    RemainingBias Bias
);

/// <summary>
/// Adaptive's default: penalised regressions of the treatment and the event, in which useless covariates shrink to
/// nothing, and which share the pairs, cut-offs and rules that an <see cref="InteractionSearch"/> finds.
/// </summary>
internal sealed class InteractionLearner : NuisanceLearner
{
    public static InteractionLearner Instance { get; } = new();

    public override string Name => "trees";

    /// <summary>
    /// A fit chooses the route from the whole cohort. A caller who has one fold's data alone gets the direct route,
    /// which always holds.
    /// </summary>
    public override NuisanceModel Train(TrainingData data) => ForFold(data, Route.Direct, data.Count).Model;

    /// <summary>For the subjects of one fold, from the others'.</summary>
    public static InteractionFit ForFold(TrainingData data, Route route, long cohortSubjects) =>
        Fit(data, route, cohortSubjects, scan: null, new(Threads: 1, data.Cancellation), leavesOut: false);

    /// <summary>For every subject, from the whole sample without them.</summary>
    public static InteractionFit ForAll(ScannedCohort cohort, Route route, Workers workers)
    {
        var (profile, options) = (cohort.Profile, cohort.Options);
        var sample = profile.Sample;

        // The sample holds up to the cap of cases and as many others. Interactions need all that there is.
        var data = profile.TrainingDataFor(
            fold: null,
            options with
            {
                NuisanceSample = (int)Math.Min(2L * options.NuisanceSample, int.MaxValue),
            },
            workers.Cancellation
        );
        bool isWhole = Math.Max(sample.CaseCount, sample.OtherCount) <= options.NuisanceSample;
        var scan = new CohortScan(profile.SubjectRows?.Rows ?? profile.Totals.Count, keep =>
            RowsKept(cohort, keep, workers)
        );
        return Fit(data, route, profile.Totals.Count, isWhole ? null : scan, workers, leavesOut: true);
    }

    private static InteractionFit Fit(
        TrainingData data,
        Route route,
        long cohortSubjects,
        CohortScan? scan,
        Workers workers,
        bool leavesOut
    )
    {
        var (sample, covariates) = (data.Subjects, data.AllCovariates);
        var designs = new AdditiveDesigns(sample, covariates, Smoothing.WholeTerms, workers);
        var time = TimeBasis.For(sample);
        var treatment = new PenalisedRegression(sample, Likelihood.OfTreatment(sample), designs.Steady(), workers);
        var hazard = new PenalisedRegression(
            sample,
            Likelihood.OfHazard(sample, time),
            data.Options.Dose ? designs.OverTime(time) : designs.ByArm(time),
            workers
        );
        var atRisk =
            route == Route.Direct
                ? new PenalisedRegression(
                    sample,
                    Likelihood.OfTreatmentAtRisk(sample, time),
                    designs.OverTime(time),
                    workers
                )
                : null;
        double bound = RegressionModel.BoundFor(hazard.Curves, sample, data.EventRate);
        var smooth = new RegressionModel((atRisk ?? treatment).Curves, hazard.Curves, route, bound);

        var mainEffects = new MainEffects(new(treatment.Curves.MainEffects), new(hazard.Curves.MainEffects));
        var both = new BothRegressions(treatment, hazard);
        new InteractionSearch(both, designs, covariates, workers).Run(
            scan,
            new RowHash(data.Options.Seed, data.Options.Folds)
        );
        bool found = both.Interactions.Length > 0;
        if (found)
        {
            atRisk?.Refit(atRisk.Design.With(both.Interactions));
        }

        FittedCurves Finished(PenalisedRegression fit) =>
            fit.Curves.Straightened() with
            {
                LeftOut = leavesOut ? new(fit, workers) : null,
            };
        var atEntry = Finished(treatment);
        var model = new RegressionModel(atRisk is null ? atEntry : Finished(atRisk), Finished(hazard), route, bound)
        {
            AtEntry = atEntry,
        };

        var bias = RemainingBias.Of(both, designs.MainEffects, cohortSubjects);
        return new(model, found ? smooth : null, mainEffects, bias);
    }

    /// <summary>One pass. Every rank gets all ranks' rows, by subject and then by entry.</summary>
    private static Subjects RowsKept(ScannedCohort cohort, Func<Subjects, int[]> keep, Workers workers)
    {
        int covariates = cohort.Profile.Covariates.Length;
        Subjects[] own = [.. cohort.Read(WorkingModels.Stage, workers).Select(batch => batch.Select(keep(batch)))];
        var rows = Subjects.Join(cohort.Share.Gather(Subjects.Join(own, covariates)), covariates);
        return rows.Select([
            .. Enumerable.Range(0, rows.Count).OrderBy(i => rows.Owners[i]).ThenBy(i => rows.Entries[i]),
        ]);
    }
}
