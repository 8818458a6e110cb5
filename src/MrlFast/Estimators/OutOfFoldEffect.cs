using MrlFast.Basis;
using MrlFast.Estimators.Adaptive;
using MrlFast.Estimators.Ratios;
using MrlFast.Platform;

namespace MrlFast.Estimators;

/// <summary>The effect as fitted without one fold, which may therefore judge it.</summary>
/// <param name="Difference">τ, or null if it has next to no weight.</param>
/// <param name="LogRatio">θ, likewise.</param>
/// <param name="RatioWeight">α.</param>
internal sealed record OutOfFoldEffect(Expansion? Difference, Expansion? LogRatio, double RatioWeight)
{
    /// <summary>A scale with less of the weight is not fitted again.</summary>
    private const double LeastWeight = 0.02;

    /// <summary>
    /// Per fold, or null for one that has no others to learn from. Each solves its training folds' own sums, and
    /// chooses its own shrinkage and weight of the scales: the whole cohort's would favour what the fold's noise
    /// supports.
    /// </summary>
    public static OutOfFoldEffect?[] ByFold(AdaptiveSolution difference, HazardEstimate hazards, FitRun run)
    {
        OutOfFoldEffect? For(int fold)
        {
            int[] training = TrainingFolds(fold, run.Options.Folds);
            if (training.Length == 0)
            {
                return null;
            }

            double weight = (hazards.RatioWeightIn?.Invoke(training) ?? hazards.RatioWeight) switch
            {
                < LeastWeight => 0,
                > 1 - LeastWeight => 1,
                var between => between,
            };
            return new(
                weight < 1 ? difference.Refit(training) : null,
                weight > 0 ? hazards.Event.Ratio.Solution!.Refit(training) : null,
                weight
            );
        }

        using var timer = run.Time("solves");
        return run.Map("Fitting the effect out of fold", run.Options.Folds, For);
    }

    /// <summary>
    /// The half of the other folds that follow this one, round the circle. No two folds then learn from each other. If
    /// they did, noise that they share would count twice, and double the variance of a test under its null.
    /// </summary>
    internal static int[] TrainingFolds(int fold, int folds)
    {
        int count = (folds - 1) / 2;
        bool takesOpposite = folds % 2 == 0 && fold < folds / 2;
        return [.. Enumerable.Range(fold + 1, takesOpposite ? count + 1 : count).Select(other => other % folds)];
    }
}
