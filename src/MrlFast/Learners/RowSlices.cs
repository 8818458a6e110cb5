namespace MrlFast.Learners;

/// <summary>Sums over rows in slices that their number alone decides, so that threads change no bit.</summary>
internal static class RowSlices
{
    /// <summary>Each slice has its own sums, and together they hold at most about so many values.</summary>
    private const int MostValues = 8 << 20;

    private const int MostSlices = 16;
    private const int LeastRunsPerSlice = 4;

    /// <summary>Adds a run's score and the lower triangle of its information, and returns its log-likelihood.</summary>
    public delegate double RunAdder(int first, int count, Quadratic sums);

    public static (double LogLikelihood, Quadratic Derivatives) Sum(int rows, int size, Workers workers, RunAdder add)
    {
        int runs = (rows + BlockSizes.SubjectRun - 1) / BlockSizes.SubjectRun;
        int slices = Math.Clamp(
            Math.Min(runs / LeastRunsPerSlice, MostValues / Math.Max(1, size * size)),
            1,
            MostSlices
        );
        var parts = workers.Map(slices, slice =>
        {
            var sums = Quadratic.Zeros(size);
            double logLikelihood = 0;
            for (int run = slice * runs / slices; run < (slice + 1) * runs / slices; run++)
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                int first = run * BlockSizes.SubjectRun;
                logLikelihood += add(first, Math.Min(BlockSizes.SubjectRun, rows - first), sums);
            }

            return (LogLikelihood: logLikelihood, Sums: sums);
        });

        var total = parts[0].Sums;
        Array.ForEach(parts[1..], part => total.Add(part.Sums));
        total.Information.MirrorLower();
        return (parts.Sum(part => part.LogLikelihood), total);
    }

    /// <summary>At most <paramref name="most"/> of the rows, evenly spaced.</summary>
    public static int[] Spread(int rows, int most)
    {
        int count = Math.Min(rows, most);
        return [.. Enumerable.Range(0, count).Select(k => (int)((long)k * rows / count))];
    }

    /// <summary>
    /// Adds Σ gradient · x and the lower triangle of Σ curvature · x xᵀ, where a row's x is a column.
    /// </summary>
    public static void AddWeighted(
        Quadratic sums,
        Matrix columns,
        ReadOnlySpan<double> gradients,
        ReadOnlySpan<double> curvatures
    )
    {
        var kernels = VectorKernels.Best;
        var weighted = Scratch.RentAligned(columns.Rows, columns.Columns);
        for (int j = 0; j < columns.Rows; j++)
        {
            sums.Score[j] += kernels.Dot(columns.Row(j), gradients);
            kernels.Multiply(weighted.Row(j), columns.Row(j), curvatures);
        }

        kernels.AddDots(sums.Information, weighted, columns, lower: true);
        Scratch.Return(weighted);
    }
}
