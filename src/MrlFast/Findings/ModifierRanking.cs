using MrlFast.Cohorts;
using MrlFast.Effects;

namespace MrlFast.Findings;

/// <summary>
/// Gives sampled subjects another subject's value of one modifier, and sees how far the fitted effect moves. That is
/// Sobol's total effect.
/// </summary>
internal static class ModifierRanking
{
    private const int Subjects = 400;

    public static ModifierImportance[] Of(CohortProfile profile, EffectSurface surface, Workers workers)
    {
        var sample = profile.Sample.Uniform(Subjects);

        // At the times of events, where the effect is learnt. The sample's order is random within events and within
        // others.
        for (int i = 0; i < sample.Count; i++)
        {
            sample.Exits[i] = profile.Sample.Events.Exits[^(1 + i % profile.Sample.Events.Count)];
        }

        double[] Effects(Matrix subjects) =>
            VectorKernels.Best.Product(surface.Basis.Features(subjects, atExit: true), surface.Coefficients);
        double[] effects = Effects(sample.Values),
            weights = sample.Weights.ToArray();
        return
        [
            .. workers
                .Map(profile.Modifiers.Length, m =>
                {
                    var changed = sample.Values.Copy();
                    int row = SubjectBlock.FirstCovariate + profile.Modifiers[m];
                    for (int i = 0; i < sample.Count; i++)
                    {
                        changed[row, i] = sample.Values[row, (i + sample.Count / 2) % sample.Count];
                    }

                    double squares = Effects(changed)
                        .Select((effect, i) => weights[i] * (effect - effects[i]) * (effect - effects[i]))
                        .Sum();
                    return new ModifierImportance
                    {
                        Modifier = profile.Covariates[profile.Modifiers[m]].Name,
                        Spread = Math.Sqrt(squares / weights.Sum() / 2),
                    };
                })
                .OrderByDescending(importance => importance.Spread),
        ];
    }
}
