using MrlFast.Basis;
using MrlFast.Cohorts;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// What a cohort fixes of adaptive's basis whatever its size: the knots, the indices and the ranking.
/// </summary>
/// <param name="profile">The cohort, or a stream's pilot.</param>
/// <param name="variables">Time and the modifiers.</param>
/// <param name="times">In order. They place the knots in time.</param>
/// <param name="indices">Further variables, if the budget has room for them.</param>
/// <param name="ranking">Each variable's strength.</param>
/// <param name="budget">The most coefficients.</param>
internal sealed class AdaptiveDesign(
    CohortProfile profile,
    int[] variables,
    double[] times,
    Score[] indices,
    Lazy<double[]> ranking,
    int budget
)
{
    public int Budget => budget;

    public AdaptiveMargins Margins(bool fine)
    {
        var margins = AdaptiveMargins.Of(profile, variables, times, fine);
        return margins.WithIndices(indices, profile.Uniform, Budget);
    }

    /// <param name="margins">The modes.</param>
    /// <param name="target">The coefficients to aim at.</param>
    /// <param name="available">If given, products are taken only among these columns.</param>
    public AdaptiveBasis Basis(AdaptiveMargins margins, int target, HashSet<BasisColumn>? available = null) =>
        AdaptiveBasis.Of(margins, indices, ranking, target, Budget, available);
}
