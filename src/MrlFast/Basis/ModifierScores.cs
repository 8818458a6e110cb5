using MrlFast.Cohorts;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Basis;

/// <summary>
/// Two indices, which are learnt from the modifiers without looking at the effect. A hazard difference often grows
/// with a patient's risk, and doctors often treat whom they expect to benefit. With fewer than two modifiers there are
/// none.
/// </summary>
internal sealed class ModifierScores
{
    /// <summary>Of each modifier's spline.</summary>
    private const int Df = 3;

    /// <summary>As a share of the mean follow-up. At 0, an event would make the rate infinite.</summary>
    private const double LeastExposure = 1e-3;

    private readonly CohortProfile profile;
    private readonly CancellationToken cancellation;
    private readonly Lazy<Subjects> sample;
    private readonly Lazy<(BinnedTerm Term, Margin Margin)[]> terms;
    private readonly Lazy<AdditivePredictor> treatment;

    public ModifierScores(CohortProfile profile, FitRun run)
    {
        (this.profile, this.cancellation) = (profile, run.Workers.Cancellation);
        sample = new(() => profile.Sample.Draw(run.Options.NuisanceSample, withoutFold: -1));
        terms = new(() => AdditivePredictor.Terms(sample.Value, profile.Covariates, profile.Modifiers, Df));
        treatment = new(FitTreatment);
    }

    /// <summary>The treatment index: the log odds of treatment.</summary>
    public AdditivePredictor? Treatment => profile.Modifiers.Length < 2 ? null : treatment.Value;

    /// <summary>The risk index, and then the treatment index.</summary>
    public Score[] Both() =>
        Treatment is { } logOdds ? [new(FitRisk(), Exponentiated: true), new(logOdds, Exponentiated: false)] : [];

    private AdditivePredictor FitTreatment()
    {
        var subjects = sample.Value;
        return AdditivePredictor.Fit(terms.Value, subjects.Treatments.ToArray(), subjects.Weights, cancellation);
    }

    /// <summary>The log of the event rate whatever the treatment, relative to the cohort's.</summary>
    private AdditivePredictor FitRisk()
    {
        var subjects = sample.Value;
        var followUps = new double[subjects.Count];
        for (int i = 0; i < followUps.Length; i++)
        {
            followUps[i] = subjects.Exits[i] - subjects.Entries[i];
        }

        double mean = followUps.Average();
        double[] exposures = Array.ConvertAll(followUps, followUp => Math.Max(followUp / mean, LeastExposure));
        double[] events = subjects.Events.ToArray();
        var logRate = AdditivePredictor.Fit(terms.Value, events, subjects.Weights, cancellation, exposures);
        return logRate with { Intercept = 0 };
    }
}
