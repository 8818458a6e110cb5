using System.Runtime.InteropServices;
using MrlFast.Basis;
using MrlFast.Effects;
using MrlFast.Kernels.Vectors;
using MrlFast.Numerics;

namespace MrlFast.IO.Models;

/// <summary>A <see cref="Margin"/> in a model file.</summary>
internal sealed record StoredMargin(int Variable, double[] Knots, Tails Tails, int Size, double[] Transform);

/// <summary>An <see cref="EffectSurface"/> in a model file.</summary>
/// <param name="Margins">The functions of single variables.</param>
/// <param name="Scores">The variables that are computed from the modifiers.</param>
/// <param name="Columns">Per basis function: the margin and the function of each factor, in turn.</param>
/// <param name="Coefficients">β.</param>
/// <param name="Covariance">The rows of its lower triangle, as little-endian doubles.</param>
internal sealed record StoredSurface(
    StoredMargin[] Margins,
    Score[] Scores,
    int[][] Columns,
    double[] Coefficients,
    byte[] Covariance
)
{
    public static StoredSurface Of(EffectSurface surface)
    {
        var basis = surface.Basis;
        var triangle = new byte[sizeof(double) * RowStart(basis.Size)];
        for (int i = 0; i < basis.Size; i++)
        {
            var row = MemoryMarshal.AsBytes(surface.Covariance.Row(i)[..(i + 1)]);
            row.CopyTo(triangle.AsSpan(sizeof(double) * RowStart(i)));
        }

        var margins = Array.ConvertAll(basis.Margins, Stored);
        return new(margins, basis.Scores, Array.ConvertAll(basis.Columns, Stored), surface.Coefficients, triangle);
    }

    /// <summary>Only for one that has passed <see cref="ModelChecks"/>.</summary>
    public EffectSurface ToSurface(double start)
    {
        var margins = Array.ConvertAll(Margins, Restored);
        var columns = Array.ConvertAll(Columns, column =>
            BasisColumn.Of(margins, [.. column.Chunk(2).Select(pair => new Factor(pair[0], pair[1]))])
        );
        var covariance = Matrix.Zeros(columns.Length, columns.Length);
        var triangle = MemoryMarshal.Cast<byte, double>(Covariance.AsSpan());
        for (int i = 0; i < columns.Length; i++)
        {
            triangle.Slice(RowStart(i), i + 1).CopyTo(covariance.Row(i));
        }

        covariance.MirrorLower();
        return new(new(margins, columns) { Scores = Scores }, Coefficients, covariance, start);
    }

    private static int RowStart(int row) => checked(row * (row + 1) / 2);

    private static StoredMargin Stored(Margin margin) =>
        new(margin.Variable, margin.Knots, margin.Tails, margin.Size, margin.Transform.ToArray());

    private static int[] Stored(BasisColumn column) =>
        [.. column.Factors.SelectMany<Factor, int>(factor => [factor.Margin, factor.Function])];

    private static Margin Restored(StoredMargin margin)
    {
        int rows = margin.Transform.Length / Math.Max(1, margin.Size);
        return new(margin.Variable, margin.Knots, margin.Tails, new(margin.Transform, rows, margin.Size));
    }
}
