namespace MrlFast.Shrinkage;

internal enum TermKind
{
    Constant,
    Linear,
    Curved,
    TwoWay,
    ThreeWay,
}

/// <summary>The ways in which a term lets the effect vary.</summary>
[Flags]
internal enum Variation
{
    None = 0,
    OverTime = 1,
    BetweenPatients = 2,
}

/// <summary>Neighbouring columns of the basis that share one unknown scale.</summary>
/// <param name="Kind">Terms of a kind learn from each other.</param>
/// <param name="Margins">So do terms that share a variable.</param>
/// <param name="PriorOffset">
/// The steps by which its scale is expected lower. An index only repeats what other terms can say.
/// </param>
/// <param name="First">The first column.</param>
/// <param name="Shapes">Each column's prior standard deviation, up to the scale. Rougher columns have less.</param>
internal sealed record AdaptiveTerm(TermKind Kind, int[] Margins, int PriorOffset, int First, double[] Shapes)
{
    /// <summary>
    /// If set, the prior allows that the effect does not vary in these ways at all, so that all such terms shrink
    /// together. A hazard ratio is often the same for all, or at all times. A difference hardly ever is.
    /// </summary>
    public Variation Groups { get; init; }

    public int Size => Shapes.Length;

    /// <summary>The column after its last.</summary>
    public int End => First + Size;
}
