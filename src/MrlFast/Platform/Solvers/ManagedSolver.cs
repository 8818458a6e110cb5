namespace MrlFast.Platform;

/// <summary>The solver for machines without LAPACK, and for the nuisance models' small systems everywhere.</summary>
internal sealed class ManagedSolver(VectorKernels kernels) : LinearSolver
{
    /// <summary>Columns handled by vector operations before a matrix product brings the next ones up to date.</summary>
    private const int Panel = 32;

    public override string Name => $"built-in ({kernels.Bits}-bit)";

    public override bool TryFactor(Matrix a)
    {
        int size = a.Rows;
        using var bench = new Workbench(Matrix.StrideFor(size));
        var columns = bench.Rent(Math.Min(Panel, size));
        for (int start = 0; start < size; start += Panel)
        {
            int width = Math.Min(Panel, size - start),
                height = size - start;
            var panel = a.Slice(start, height, start, width);
            kernels.AddDots(panel, a.Slice(start, height, 0, start), a.Slice(start, width, 0, start), -1);

            // The panel is factored in a transposed copy, where its columns are contiguous.
            for (int i = 0; i < height; i++)
            {
                for (int j = 0; j < width; j++)
                {
                    columns[j, i] = j <= i ? panel[i, j] : 0;
                }
            }

            for (int j = 0; j < width; j++)
            {
                var column = columns.Row(j)[j..height];
                for (int k = 0; k < j; k++)
                {
                    kernels.AddScaled(column, -columns[k, j], columns.Row(k)[j..]);
                }

                if (!(column[0] > 0) || double.IsInfinity(column[0]))
                {
                    return false;
                }

                double scale = 1 / Math.Sqrt(column[0]);
                for (int i = j; i < height; i++)
                {
                    panel[i, j] = column[i - j] *= scale;
                }
            }
        }

        return true;
    }

    public override void Invert(Matrix factor)
    {
        // X = L⁻¹ by rows, and then Xᵀ X.
        int size = factor.Rows;
        using var bench = new Workbench(Matrix.StrideFor(size));
        var inverse = bench.Zeros(size).ColumnRange(0, size);
        for (int start = 0; start < size; start += Panel)
        {
            int height = Math.Min(Panel, size - start);
            for (int column = 0; column < start; column += Panel)
            {
                kernels.AddProduct(
                    inverse.Slice(start, height, column, Panel),
                    factor.Slice(start, height, column, start - column),
                    inverse.Slice(column, start - column, column, Panel)
                );
            }

            for (int i = start; i < start + height; i++)
            {
                var row = inverse.Row(i)[..(i + 1)];
                for (int k = start; k < i; k++)
                {
                    kernels.AddScaled(row, factor[i, k], inverse.Row(k));
                }

                row[i] = -1;
                double scale = -1 / factor[i, i];
                foreach (ref double value in row)
                {
                    value *= scale;
                }
            }
        }

        var columns = bench.Rent(size).ColumnRange(0, size);
        inverse.TransposeTo(columns);
        factor.Clear();
        for (int start = 0; start < size; start += Panel)
        {
            int height = Math.Min(Panel, size - start),
                end = start + height;
            kernels.AddDots(
                factor.Slice(start, height, 0, end),
                columns.Slice(start, height, start, size - start),
                columns.Slice(0, end, start, size - start)
            );
        }

        factor.MirrorLower();
    }

    public override Matrix SolveShifted(Matrix a, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts)
    {
        var band = new BandForm(a, kernels);
        var rotated = Matrix.Zeros(1, a.Rows);
        b.CopyTo(rotated.Row(0));
        band.Rotate(rotated, back: false);
        var solutions = SolveBanded(
            kernels,
            BandForm.Width,
            (row, offset) => a[row, row - offset],
            rotated.Row(0),
            shifts
        );
        band.Rotate(solutions, back: true);
        return solutions;
    }
}
