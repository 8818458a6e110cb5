using MrlFast.Cohorts;
using MrlFast.Numerics;
using MrlFast.Regression.Additive;

namespace MrlFast.Basis;

/// <summary>
/// Two directions through the modifiers that are learnt without looking at the effect. A hazard difference often grows
/// with a patient's risk, and doctors often treat whom they expect to benefit. With fewer than two modifiers there are
/// none.
/// </summary>
internal sealed class ModifierScores
{
    private const int Df = 3;

    private readonly Lazy<(Subjects Sample, (BinnedTerm Term, Margin Margin)[] Terms)> data;
    private readonly Lazy<AdditivePredictor?> treatment;
    private readonly CancellationToken cancellation;

    public ModifierScores(CohortProfile profile, FitOptions options, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        data = new(() =>
        {
            var sample = profile.Sample.Draw(options.NuisanceSample, withoutFold: -1);
            return (sample, AdditivePredictor.Terms(sample, profile.Covariates, profile.Modifiers, Df));
        });
        treatment = new(() =>
            profile.Modifiers.Length < 2
                ? null
                : AdditivePredictor.Fit(
                    data.Value.Terms,
                    data.Value.Sample.Treatments.ToArray(),
                    data.Value.Sample.Weights,
                    cancellation
                )
        );
    }

    /// <summary>The log odds of treatment.</summary>
    public AdditivePredictor? Treatment => treatment.Value;

    /// <summary>
    /// The event rate whatever the treatment, relative to the cohort's; and then the log odds of treatment.
    /// </summary>
    public Score[] Both()
    {
        if (Treatment is null)
        {
            return [];
        }

        var (sample, terms) = data.Value;
        double[] exposures = [.. Enumerable.Range(0, sample.Count).Select(i => sample.Exits[i] - sample.Entries[i])];

        // In units of the mean follow-up, and never quite 0, where an event would make the rate infinite.
        double mean = exposures.Average();
        exposures = Array.ConvertAll(exposures, exposure => Math.Max(exposure / mean, 1e-3));
        return
        [
            new(
                AdditivePredictor.Fit(terms, sample.Events.ToArray(), sample.Weights, cancellation, exposures) with
                {
                    Intercept = 0,
                },
                true
            ),
            new(Treatment, false),
        ];
    }
}
