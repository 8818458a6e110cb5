namespace MrlFast.Learners.Additive;

/// <summary>What an additive model may shrink.</summary>
internal enum PenaltyForm
{
    /// <summary>Each term toward a straight line, as in the paper.</summary>
    Curvature,

    /// <summary>Each term toward nothing, with a strength that all terms learn together.</summary>
    WholeTerms,
}
