using System.Runtime.CompilerServices;

namespace MrlFast.Kernels.Contract;

/// <summary>
/// Piecewise polynomials of one covariate. A value falls in one cell, where only <paramref name="Width"/>
/// neighbouring functions are not zero. A dense axis has all its offsets at 0.
/// </summary>
/// <param name="Variable">The covariate's row in a block.</param>
/// <param name="Cells">Axes with the same number share their cells, so one sort of a block serves them all.</param>
/// <param name="Edges">Ascending. A value's cell is the number of edges at or below it.</param>
/// <param name="Origins">Per cell: the polynomials are in x = (value − origin) · scale.</param>
/// <param name="Scales">Per cell.</param>
/// <param name="Offsets">Per cell: the index of its first function.</param>
/// <param name="Width">1, or a multiple of 4.</param>
/// <param name="Powers">The degree plus one.</param>
/// <param name="Coefficients">[cell][power][width].</param>
internal sealed record Axis(
    int Variable,
    int Cells,
    double[] Edges,
    double[] Origins,
    double[] Scales,
    int[] Offsets,
    int Width,
    int Powers,
    double[] Coefficients
)
{
    public int Size { get; } = Offsets.Max() + Width;

    /// <summary>
    /// The number of <paramref name="edges"/> at or below <paramref name="value"/>, found without a branch to
    /// mispredict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CellOf(ReadOnlySpan<double> edges, double value)
    {
        if (edges.IsEmpty)
        {
            return 0;
        }

        int first = 0;
        for (int left = edges.Length; left > 1; left -= left / 2)
        {
            first += (left / 2) & -(edges[first + left / 2] <= value ? 1 : 0);
        }

        return first + (edges[first] <= value ? 1 : 0);
    }
}
