namespace MrlFast.Kernels.Vectors;

/// <summary>Pooled matrices with one number of columns, which are all returned together.</summary>
/// <param name="columns">A whole number of cache lines.</param>
internal sealed class Workbench(int columns) : IDisposable
{
    private readonly List<Matrix> rented = [];

    public int Columns => columns;

    /// <summary>With any content. Its rows lie end to end, so that <see cref="Matrix.All"/> has no gaps.</summary>
    public Matrix Rent(int rows)
    {
        rented.Add(Scratch.RentAligned(1, rows * columns) with { Rows = rows, Columns = columns, Stride = columns });
        return rented[^1];
    }

    public Matrix Zeros(int rows)
    {
        var matrix = Rent(rows);
        matrix.All.Clear();
        return matrix;
    }

    /// <summary>One for each arm, with any content.</summary>
    public Matrix[] Pair(int rows) => [Rent(rows), Rent(rows)];

    public void Dispose() => rented.ForEach(Scratch.Return);
}
