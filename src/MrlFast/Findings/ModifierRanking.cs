using MrlFast.Cohorts;
using MrlFast.Effects;

namespace MrlFast.Findings;

/// <summary>
/// Gives sampled subjects another subject's value of one modifier, and sees how far the fitted effect moves. That is
/// Sobol's total effect: half the mean of (τ′ − τ)², where τ′ is the effect after the swap. The spread is its root.
/// </summary>
internal static class ModifierRanking
{
    /// <summary>The sample is small, since the whole basis is evaluated on it once for each modifier.</summary>
    private const int SampleSize = 400;

    public static ModifierImportance[] Of(CohortProfile profile, FittedEffect model, Workers workers)
    {
        var sample = SampleAtEventTimes(profile.Sample);
        double[] effects = model.DifferencesAtExit(sample.Values);

        ModifierImportance Importance(int covariate)
        {
            double[] swapped = model.DifferencesAtExit(Swapped(sample, covariate));
            return new()
            {
                Modifier = profile.Covariates[covariate].Name,
                Spread = Spread(effects, swapped, sample.Weights),
            };
        }

        var importances = workers.Map(profile.Modifiers.Length, m => Importance(profile.Modifiers[m]));
        return [.. importances.OrderByDescending(importance => importance.Spread)];
    }

    /// <summary>
    /// Subjects whose exits are replaced by the times of events, which is where the effect is learnt. The sampled
    /// events are in random order. They are taken from the end, since the first of them are in this sample themselves.
    /// </summary>
    private static Subjects SampleAtEventTimes(TrainingSample training)
    {
        var sample = training.Uniform(SampleSize);
        var eventTimes = training.Events.Exits;
        for (int i = 0; i < sample.Count; i++)
        {
            sample.Exits[i] = eventTimes[^(1 + i % eventTimes.Length)];
        }

        return sample;
    }

    /// <summary>A copy in which each subject takes one covariate from the subject half the sample away.</summary>
    private static Matrix Swapped(Subjects sample, int covariate)
    {
        var swapped = sample.Values.Copy();
        int row = SubjectBlock.FirstCovariate + covariate;
        for (int i = 0; i < sample.Count; i++)
        {
            int partner = (i + sample.Count / 2) % sample.Count;
            swapped[row, i] = sample.Values[row, partner];
        }

        return swapped;
    }

    private static double Spread(double[] effects, double[] swapped, ReadOnlySpan<double> weights)
    {
        double squares = 0;
        double totalWeight = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            double change = swapped[i] - effects[i];
            squares += weights[i] * change * change;
            totalWeight += weights[i];
        }

        return Math.Sqrt(squares / totalWeight / 2);
    }
}
