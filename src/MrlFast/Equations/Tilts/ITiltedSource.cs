using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>Subjects who can be read again and again, as a fit that is not linear needs them.</summary>
internal interface ITiltedSource
{
    /// <inheritdoc cref="IEquationSource.NeedsResiduals"/>
    bool NeedsResiduals { get; }

    /// <summary>The requested sums. Their score is the tilt's s.</summary>
    /// <param name="stage">What to call the work in reports of progress.</param>
    /// <param name="requests">Their bases share one list of margins.</param>
    /// <param name="tilt">The equations.</param>
    EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Tilt tilt);

    /// <summary>Σ ψ ψᵀ, where ψ is one subject's or one cluster's part of s − G <paramref name="step"/>.</summary>
    ScoreVariance ResidualVariance(EffectBasis basis, double[] step, Tilt tilt);
}
