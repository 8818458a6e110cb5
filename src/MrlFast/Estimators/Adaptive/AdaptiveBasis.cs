using MrlFast.Basis;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Every main effect, and then products of two or three variables' modes, from the smoothest, until a target size is
/// reached. The target grows with the number of events, so a larger cohort can show finer structure.
/// </summary>
/// <param name="Margins">The modes.</param>
/// <param name="Basis">b.</param>
/// <param name="Terms">They cover its columns in order.</param>
/// <param name="PairsLeftOut">The pairs of variables that lack their smoothest product.</param>
internal sealed record AdaptiveBasis(AdaptiveMargins Margins, EffectBasis Basis, AdaptiveTerm[] Terms, int PairsLeftOut)
{
    /// <summary>The coefficients to aim at.</summary>
    public static int TargetFor(long events) =>
        (int)Math.Min(Sizes.TargetFactor * Math.Pow(events, Sizes.TargetPower), Sizes.LargestTarget);

    /// <param name="margins">The modes.</param>
    /// <param name="indices">What the margins of indices are computed from.</param>
    /// <param name="ranking">See <see cref="ProductQueue"/>.</param>
    /// <param name="target">The coefficients to aim at.</param>
    /// <param name="budget">The most coefficients.</param>
    public static AdaptiveBasis Create(
        AdaptiveMargins margins,
        Score[] indices,
        Lazy<double[]> ranking,
        int target,
        int budget
    )
    {
        var queue = new ProductQueue(margins, ranking);
        var products = queue.Take(target, budget);
        var layout = new TermLayout(margins, products);
        var basis = new EffectBasis(layout.Margins, [.. layout.Columns]) { Scores = indices };
        return new(margins, basis, [.. layout.Terms], queue.PairsLeftOut(products));
    }
}
