using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Learners.Additive;

namespace MrlFast.Findings;

/// <summary>
/// Weights each subject by the chance of the other arm: 1 − π(z) if treated, and π(z) if not. Unlike inverse
/// propensities, these stay bounded where the arms barely overlap. A model keeps no nuisance functions, so π is an
/// additive logistic regression on the first pass's sample.
/// </summary>
internal sealed class OverlapWeights
{
    /// <summary>Keeps every weight above 0, by holding π at least 1e-13 from 0 and 1.</summary>
    private const double MaxLogit = 30;

    private readonly double treatedAbove;
    private readonly AdditivePredictor propensity;

    public OverlapWeights(CohortProfile profile, CancellationToken cancellation)
    {
        treatedAbove = NumbersAtRisk.SplitOf(profile);
        var sample = profile.Uniform;
        var terms = AdditivePredictor.Terms(sample, profile.Covariates, Enumerable.Range(0, profile.Covariates.Length));
        double[] treated = Array.ConvertAll(Arms(sample), arm => (double)arm);
        propensity = AdditivePredictor.Fit(terms, treated, sample.Weights, cancellation);
    }

    /// <summary>Per subject: 0 for control, and 1 for treated.</summary>
    public int[] Arms(Subjects subjects) =>
        Array.ConvertAll(subjects.Treatments.ToArray(), treatment => treatment > treatedAbove ? 1 : 0);

    /// <summary>Per subject: the sampling weight times the chance of the other arm.</summary>
    public double[] Of(Subjects subjects, int[] arms)
    {
        var logits = new double[subjects.Count];
        propensity.Evaluate(subjects.Values.ColumnRange(0, subjects.Count), logits);

        double[] weights = subjects.Weights.ToArray();
        for (int i = 0; i < weights.Length; i++)
        {
            double logit = Math.Clamp(logits[i], -MaxLogit, MaxLogit);
            double oddsOfOwnArm = Math.Exp(arms[i] == 1 ? logit : -logit);
            weights[i] /= 1 + oddsOfOwnArm;
        }

        return weights;
    }
}
