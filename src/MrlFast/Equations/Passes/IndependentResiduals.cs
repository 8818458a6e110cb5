namespace MrlFast.Equations;

/// <summary>Σ ψ ψᵀ over rows that are independent.</summary>
internal sealed class IndependentResiduals(int size) : IResidualTotals
{
    /// <summary>Only the lower triangle is defined.</summary>
    private readonly Matrix sum = Matrix.Packed(size, size);

    /// <summary>Adds x xᵀ for each column x to the lower triangle of <paramref name="sum"/>.</summary>
    public static void AddSquares(Matrix sum, Matrix columns, Workers workers)
    {
        void AddBand(int first, int count)
        {
            var band = sum.Slice(first, count, 0, first + count);
            VectorKernels.Best.AddDots(band, columns.RowRange(first, count), columns.RowRange(0, first + count));
        }

        workers.ForRanges(columns.Rows, BlockSizes.DiagonalBlock, AddBand);
    }

    public void Add(ResidualBlock block, Workers workers) => AddSquares(sum, block.Residuals, workers);

    public ScoreVariance Finish(Team team, Workers workers)
    {
        team.Sum(sum.All);
        sum.MirrorLower();
        return new(sum);
    }
}
