using MrlFast.Basis;
using MrlFast.Equations;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// What a cohort fixes of adaptive's basis whatever its size: the knots, the indices and the ranking.
/// </summary>
internal sealed class AdaptiveDesign
{
    private readonly FitContext context;
    private readonly int[] variables;
    private readonly double[] times;
    private readonly Score[] indices;
    private readonly Lazy<double[]> ranking;

    /// <param name="context">The cohort, or a stream's pilot.</param>
    /// <param name="variables">Time and the modifiers.</param>
    /// <param name="weighting">The weight w.</param>
    public AdaptiveDesign(FitContext context, int[] variables, Weighting weighting)
    {
        (this.context, this.variables) = (context, variables);
        times = InformativeTimes.Draw(context);
        indices = context.Run.Timed("nuisance training", context.Scores.Both);
        ranking = new(() => Screening.Strengths(context, variables, weighting));
    }

    /// <summary>The most coefficients.</summary>
    public int Budget => context.Run.Options.MaxCoefficients;

    public AdaptiveMargins Margins(bool fine)
    {
        var margins = AdaptiveMargins.Of(context.Profile, variables, times, fine);
        return margins.WithIndices(indices, context.Profile.Uniform, Budget);
    }

    /// <param name="margins">The modes.</param>
    /// <param name="target">The coefficients to aim at.</param>
    /// <param name="available">If given, products are taken only among these columns.</param>
    public AdaptiveBasis Basis(AdaptiveMargins margins, int target, HashSet<BasisColumn>? available = null) =>
        AdaptiveBasis.Of(margins, indices, ranking, target, Budget, available);
}
