namespace MrlFast.Learners;

/// <summary>Bins that fit in a byte.</summary>
internal static class Bytes
{
    private const int Run = 1024;

    /// <summary>Each value's number of edges at or below it, in an array of the given length.</summary>
    public static byte[] CellsOf(ReadOnlySpan<double> edges, ReadOnlySpan<double> values, int length)
    {
        var bins = new byte[length];
        Span<int> cells = stackalloc int[Run];
        for (int first = 0; first < values.Length; first += Run)
        {
            int count = Math.Min(Run, values.Length - first);
            VectorKernels.Best.FindCells(edges, values.Slice(first, count), cells);
            for (int i = 0; i < count; i++)
            {
                bins[first + i] = (byte)cells[i];
            }
        }

        return bins;
    }
}
