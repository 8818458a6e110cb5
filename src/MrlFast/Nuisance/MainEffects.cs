using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Platform;

namespace MrlFast.Nuisance;

/// <summary>The additive part of the working models. It is what a model file keeps of them.</summary>
/// <param name="Treatment">The log odds of treatment.</param>
/// <param name="Hazard">The log hazard at the mean treatment, up to a function of time.</param>
internal sealed record MainEffects(Lazy<AdditivePredictor> Treatment, Lazy<AdditivePredictor> Hazard)
{
    /// <summary>For a learner that has no such part. Each is fitted only if it is asked for.</summary>
    public static MainEffects FittedApart(CohortProfile profile, FitRun run)
    {
        var sample = new Lazy<Subjects>(() => profile.Sample.Draw(run.Options.NuisanceSample));
        var designs = new Lazy<AdditiveDesigns>(() =>
            new(sample.Value, profile.Covariates, Smoothing.WholeTerms, run.Workers)
        );
        Lazy<AdditivePredictor> Fit(Func<Subjects, Likelihood> likelihood) =>
            new(() =>
                new PenalisedRegression(sample.Value, likelihood(sample.Value), designs.Value.Steady(), run.Workers)
                    .Curves
                    .MainEffects
            );
        return new(Fit(Likelihood.OfTreatment), Fit(rows => Likelihood.OfHazard(rows, TimeBasis.None)));
    }
}
