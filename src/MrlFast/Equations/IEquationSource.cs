using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>A cohort whose nuisance functions are known, as an estimator sees it: a source of sums.</summary>
internal interface IEquationSource
{
    /// <summary>
    /// M counts events alone, which is right if the weights were settled at entry. Unequal weights may depend on the
    /// outcome, as in a case-cohort study, and rows may be clustered. Then <see cref="ResidualVariance"/> must take M's
    /// place.
    /// </summary>
    bool NeedsResiduals { get; }

    /// <summary>The requested sums over the whole cohort.</summary>
    /// <param name="stage">What to call the work in reports of progress.</param>
    /// <param name="requests">Their bases share one list of margins.</param>
    /// <param name="weighting">The weight w.</param>
    EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting);

    /// <summary>
    /// Σ ψ ψᵀ, where ψ is one subject's or one cluster's part of h − G β: the variance of h under any sampling of them.
    /// It may be asked for only if <see cref="NeedsResiduals"/>.
    /// </summary>
    ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting);
}
