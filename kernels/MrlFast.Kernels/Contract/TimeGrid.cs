namespace MrlFast.Kernels.Contract;

/// <summary>
/// What a function f of time is summed against, for a subject with sampling weight ω and residual r = D − ρ.
/// </summary>
internal enum Measure
{
    /// <summary>ω ∫ w r² f dt.</summary>
    Gram,

    /// <summary>ω [δ (w r f)(X) − ∫ w r f dΛₘ].</summary>
    Score,

    /// <summary>δ (ω w r)² f, at X.</summary>
    Variance,

    /// <summary>ω f(X).</summary>
    Count,
}

/// <summary>
/// Functions of time under one measure. <paramref name="Width"/> is 1 or a multiple of 4, and pads with zeros.
/// <paramref name="Powers"/> is their degree plus one.
/// </summary>
internal sealed record TimeAxis(Measure Measure, int Width, int Powers);

/// <summary>
/// Spans of time, each within one polynomial piece of every time axis and one piece of the nuisance curves.
/// Span s is (Breaks[s], Breaks[s + 1]], and the first also holds 0.
/// </summary>
/// <param name="Breaks">Ascending, from 0 to the longest follow-up.</param>
/// <param name="PieceStarts">The first span of each piece of the nuisance curves, and then the number of spans.</param>
/// <param name="Coefficients">
/// Per time axis: [span][power][width], in the position within the span, from 0 to 1.
/// </param>
internal sealed record TimeGrid(double[] Breaks, int[] PieceStarts, double[][] Coefficients)
{
    /// <summary>Gauss–Legendre nodes in a span. Four leave errors of 3e-4 in predictions, and six 2e-9.</summary>
    public const int Nodes = 6;

    /// <summary>Products of two cubics have degree 6.</summary>
    public const int MaxPowers = 7;

    public static ReadOnlySpan<double> NodePositions =>
        [
            0.03376524289842399,
            0.16939530676686776,
            0.38069040695840156,
            0.6193095930415985,
            0.8306046932331322,
            0.966234757101576,
        ];

    public static ReadOnlySpan<double> NodeWeights =>
        [
            0.08566224618958517,
            0.1803807865240693,
            0.23395696728634552,
            0.23395696728634552,
            0.1803807865240693,
            0.08566224618958517,
        ];

    public int Spans => Breaks.Length - 1;

    public int SpanOf(double time)
    {
        int span = Axis.CellOf(Breaks.AsSpan(1, Spans - 1), time);
        return span > 0 && Breaks[span] == time ? span - 1 : span;
    }
}
