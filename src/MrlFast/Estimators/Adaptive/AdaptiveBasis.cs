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
}
