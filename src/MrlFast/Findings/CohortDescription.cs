namespace MrlFast.Findings;

/// <summary>
/// A cohort's two arms, compared as observed and with overlap weights. Wherever there is one thing for each arm,
/// control comes first. A dose's arms are those below and above its mean.
/// </summary>
/// <param name="ArmSizes">The number of subjects in each arm.</param>
/// <param name="Balances">Per covariate.</param>
/// <param name="Observed">Per arm, with the sampling weights.</param>
/// <param name="Weighted">Per arm, with the overlap weights too.</param>
internal sealed record CohortDescription(
    long[] ArmSizes,
    CovariateBalance[] Balances,
    LifeTable[] Observed,
    LifeTable[] Weighted
);

/// <summary>One covariate in the two arms.</summary>
/// <param name="Covariate">Its name and levels.</param>
/// <param name="Rows">One for each level of a factor, or else just one.</param>
internal sealed record CovariateBalance(Covariate Covariate, BalanceRow[] Rows);

/// <summary>A continuous covariate, or the indicator of one level of a factor.</summary>
/// <param name="Arms">Per arm, as observed.</param>
/// <param name="Difference">The standardised difference (m₁ − m₀) / √((s₀² + s₁²) / 2). It need not be finite.</param>
/// <param name="WeightedDifference">The same with overlap-weighted means, over the same observed deviations.</param>
internal sealed record BalanceRow(ArmMoments[] Arms, double Difference, double WeightedDifference);

/// <summary>One arm's part of a <see cref="BalanceRow"/>.</summary>
/// <param name="Count">The subjects who have the level, or all the arm's.</param>
/// <param name="Mean">m. For a level it is its share.</param>
/// <param name="Deviation">s, with the sum of the weights as the divisor.</param>
internal sealed record ArmMoments(long Count, double Mean, double Deviation);
