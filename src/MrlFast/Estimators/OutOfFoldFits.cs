using MrlFast.Basis;
using MrlFast.Equations;
using MrlFast.Equations.Linearised;
using MrlFast.Estimators.Adaptive;
using MrlFast.Platform;

namespace MrlFast.Estimators;

/// <summary>The effect as fitted without one fold, which may therefore judge it.</summary>
/// <param name="Function">θ or τ.</param>
/// <param name="IsRatio">Which of them.</param>
internal sealed record OutOfFoldEffect(Expansion Function, bool IsRatio);

/// <summary>
/// Fits the effect again for each fold, from other folds. Each fit chooses its own shrinkage, and has no term in an
/// index: the whole cohort's would favour what the fold's noise supports.
/// </summary>
/// <param name="Whole">The fit to all subjects.</param>
/// <param name="IsRatio">Its scale, which no fold's effect has chosen.</param>
/// <param name="LineariseAt">Its equations about any fit.</param>
internal sealed record OutOfFoldFits(AdaptiveSolution Whole, bool IsRatio, Func<Expansion, Linearisation> LineariseAt)
{
    /// <summary>
    /// From the folds' sums that the whole fit has. A fold that has no others to learn from gets null.
    /// </summary>
    public OutOfFoldEffect?[] OfCohort(FitRun run)
    {
        var (part, places) = Whole.Chosen.WithoutIndices(curvedProducts: true);
        return ByFold(part, run, folds =>
        {
            var (gram, score) = Whole.EquationsOf(folds);
            return (gram.Select(places, places), Array.ConvertAll(places, place => score[place]));
        });
    }

    /// <summary>
    /// For another split of a small cohort, whose folds could not learn curved products. The equations are taken about
    /// the constant effect.
    /// </summary>
    public OutOfFoldEffect?[] OfSplit(SampleEquations split, FitRun run)
    {
        var part = Whole.Chosen.WithoutIndices(curvedProducts: false).Part;
        double constant = Whole.Average.Mean[0];
        SumRequest[] requests = [new(part.Basis, Measure.Gram), new(part.Basis, Measure.Score)];
        var sums = split.Sum("", requests, LineariseAt(Expansion.Constant(constant)));
        return ByFold(part, run, folds =>
        {
            var gram = sums.Over(folds).Gram(part.Basis);
            double[] score = sums.Over(folds).Score(part.Basis);
            VectorKernels.Best.AddScaled(score, constant, gram.Row(0));
            return (gram, score);
        });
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

    private OutOfFoldEffect?[] ByFold(
        AdaptiveBasis part,
        FitRun run,
        Func<int[], (Matrix Gram, double[] Score)> equationsOf
    )
    {
        using var timer = run.Time("solves");
        return run.Map("Fitting the effect out of fold", run.Options.Folds, fold =>
            TrainingFolds(fold, run.Options.Folds) is { Length: > 0 } training
            && equationsOf(training) is var (gram, score)
                ? new OutOfFoldEffect(Whole.Refit(part, gram, score), IsRatio)
                : null
        );
    }
}
