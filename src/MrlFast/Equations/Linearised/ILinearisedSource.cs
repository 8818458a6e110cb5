using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

/// <summary>Subjects who can be read again and again, as a fit that is not linear needs them.</summary>
internal interface ILinearisedSource
{
    /// <inheritdoc cref="IEquationSource.NeedsResiduals"/>
    bool NeedsResiduals { get; }

    /// <inheritdoc cref="Summation.MaySample"/>
    bool MaySample { get; }

    /// <summary>Their number of rows.</summary>
    long Rows { get; }

    /// <summary>The requested sums. Their score is the linearisation's s.</summary>
    /// <param name="stage">What to call the work in reports of progress.</param>
    /// <param name="requests">Their bases share one list of margins.</param>
    /// <param name="linearisation">The equations.</param>
    /// <param name="thinning">If given, the sums are estimated from the rows that it draws.</param>
    EquationSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        Linearisation linearisation,
        Thinning? thinning = null
    );

    /// <summary>
    /// The sums of <see cref="ScoreLayout.Requests"/> over every row. They need curves for nuisance functions.
    /// </summary>
    /// <param name="stage">What to call the work in reports of progress.</param>
    /// <param name="basis">That of the linearisation's first function, or the constant.</param>
    /// <param name="linearisation">The equations.</param>
    /// <param name="withCounts">Whether to sum the basis's features too.</param>
    EquationSums SumScores(string stage, EffectBasis basis, Linearisation linearisation, bool withCounts = false);

    /// <summary>A draw of about so many of the rows.</summary>
    Thinning Thin(int size, Thinned purpose);

    /// <summary>Σ ψ ψᵀ, where ψ is one subject's or one cluster's part of s − G <paramref name="step"/>.</summary>
    ScoreVariance ResidualVariance(
        EffectBasis basis,
        double[] step,
        Linearisation linearisation,
        Thinning? thinning = null
    );
}
