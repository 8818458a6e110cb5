namespace MrlFast.Numerics;

internal static class Sandwich
{
    /// <summary>bread · filling · breadᵀ, for a symmetric filling.</summary>
    public static Matrix Of(Matrix bread, Matrix filling, Workers workers)
    {
        var result = Matrix.Zeros(bread.Rows, bread.Rows);
        workers.ForRanges(bread.Rows, BlockSizes.Panel, (first, count) =>
            VectorKernels.Best.AddDots(
                result.Slice(first, count, 0, first + count),
                VectorKernels.Best.Dots(bread.RowRange(first, count), filling),
                bread.RowRange(0, first + count)
            )
        );
        result.MirrorLower();
        return result;
    }
}
