using System.Buffers;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// Pooled matrices for work that is repeated block after block, so that memory stays flat. They start with any content.
/// </summary>
internal static class Scratch
{
    public static Matrix Rent(int rows, int columns) =>
        new(ArrayPool<double>.Shared.Rent(rows * columns), rows, columns);

    /// <summary>With its rows laid out as by <see cref="Matrix.Zeros"/>, for work in whole vectors.</summary>
    public static Matrix RentAligned(int rows, int columns)
    {
        int stride = Matrix.StrideFor(columns);
        return Matrix.Within(ArrayPool<double>.Shared.Rent(rows * stride + Matrix.Line), rows, columns, stride);
    }

    public static void Return(Matrix matrix) => ArrayPool<double>.Shared.Return(matrix.Data);
}
