using System.Runtime.CompilerServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>A row-major view of doubles. Copies of the struct share the storage.</summary>
internal readonly record struct Matrix(double[] Data, int Offset, int Rows, int Columns, int Stride)
{
    /// <summary>Doubles in a cache line, which is also the widest vector.</summary>
    public const int Line = 8;

    public Matrix(double[] data, int rows, int columns)
        : this(data, 0, rows, columns, columns) { }

    /// <summary>Every entry, of a matrix whose rows lie end to end.</summary>
    public Span<double> All =>
        Stride == Columns
            ? Data.AsSpan(Offset, Rows * Columns)
            : throw new InvalidOperationException("The rows have gaps.");

    public ref double this[int row, int column] => ref Data[Offset + row * Stride + column];

    /// <summary>Zeros, with every row on a cache line and rows spread over the cache's sets.</summary>
    public static Matrix Zeros(int rows, int columns) => Aligned(rows, columns, StrideFor(columns));

    /// <summary>Whole cache lines, and no multiple of a kilobyte.</summary>
    public static int StrideFor(int columns)
    {
        int stride = RoundUp(columns, Line);
        return stride > 0 && stride % 128 == 0 ? stride + Line : stride;
    }

    /// <summary>A matrix that starts on a cache line, within an array that has a line to spare.</summary>
    /// <remarks>Large arrays stay where they are. If the collector moves a small one, only speed is lost.</remarks>
    public static unsafe Matrix Within(double[] data, int rows, int columns, int stride)
    {
        int misalignment = (int)((nuint)Unsafe.AsPointer(ref data[0]) / sizeof(double) % Line);
        return new(data, (Line - misalignment) % Line, rows, columns, stride);
    }

    /// <summary>Zeros without gaps between the rows, starting on a cache line.</summary>
    public static Matrix Packed(int rows, int columns) => Aligned(rows, columns, columns);

    public static Matrix Identity(int size)
    {
        var identity = Zeros(size, size);
        for (int i = 0; i < size; i++)
        {
            identity[i, i] = 1;
        }

        return identity;
    }

    public static int RoundUp(int value, int multiple) => (value + multiple - 1) / multiple * multiple;

    public Span<double> Row(int row) => Data.AsSpan(Offset + row * Stride, Columns);

    public Matrix Slice(int row, int rows, int column, int columns)
    {
        if ((row | rows | column | columns) < 0 || row + rows > Rows || column + columns > Columns)
        {
            throw new ArgumentOutOfRangeException(nameof(row), "The slice leaves the matrix.");
        }

        return new(Data, Offset + row * Stride + column, rows, columns, Stride);
    }

    public Matrix RowRange(int row, int rows) => Slice(row, rows, 0, Columns);

    public Matrix ColumnRange(int column, int columns) => Slice(0, Rows, column, columns);

    public void Clear()
    {
        for (int i = 0; i < Rows; i++)
        {
            Row(i).Clear();
        }
    }

    public void CopyTo(Matrix target)
    {
        for (int i = 0; i < Rows; i++)
        {
            Row(i).CopyTo(target.Row(i));
        }
    }

    public Matrix Copy()
    {
        var copy = Zeros(Rows, Columns);
        CopyTo(copy);
        return copy;
    }

    /// <summary>A copy of the given rows and columns, in that order.</summary>
    public Matrix Select(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        var result = Zeros(rows.Length, columns.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            Span<double> source = Row(rows[i]),
                target = result.Row(i);
            for (int j = 0; j < columns.Length; j++)
            {
                target[j] = source[columns[j]];
            }
        }

        return result;
    }

    public Matrix Transposed()
    {
        var result = Zeros(Columns, Rows);
        TransposeTo(result);
        return result;
    }

    public void TransposeTo(Matrix target)
    {
        for (int top = 0; top < Rows; top += Line)
        {
            CopyTurned(RowRange(top, Math.Min(Line, Rows - top)), target.ColumnRange(top, Math.Min(Line, Rows - top)));
        }
    }

    /// <summary>Copies the lower triangle over the upper one.</summary>
    public void MirrorLower()
    {
        for (int top = 0; top < Rows; top += Line)
        {
            int height = Math.Min(Line, Rows - top);
            CopyTurned(Slice(top, height, 0, top), Slice(0, top, top, height));
            for (int i = top + 1; i < top + height; i++)
            {
                CopyTurned(Slice(i, 1, top, i - top), Slice(top, i - top, i, 1));
            }
        }
    }

    public double[] ToArray()
    {
        var values = new double[Rows * Columns];
        CopyTo(new Matrix(values, Rows, Columns));
        return values;
    }

    /// <summary>Transposes a few rows, so that each write fills a cache line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void CopyTurned(Matrix source, Matrix target)
    {
        fixed (
            double* from = source.Data,
                to = target.Data
        )
        {
            nint rows = source.Rows,
                stride = source.Stride;
            for (nint j = 0; j < source.Columns; j++)
            {
                double* column = from + source.Offset + j,
                    row = to + target.Offset + j * target.Stride;
                for (nint i = 0; i < rows; i++)
                {
                    row[i] = column[i * stride];
                }
            }
        }
    }

    private static Matrix Aligned(int rows, int columns, int stride)
    {
        var data = new double[checked(rows * stride + Line)];
        HugePages.Request(data);
        return Within(data, rows, columns, stride);
    }
}
