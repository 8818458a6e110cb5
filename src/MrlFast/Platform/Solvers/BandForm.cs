namespace MrlFast.Platform;

/// <summary>
/// Reduces a symmetric matrix in place to a narrow band, by Householder reflections from the last rows up. Unlike the
/// way to a tridiagonal matrix, which is bound by memory, nearly all of this is matrix products.
/// </summary>
internal sealed class BandForm
{
    /// <summary>Wider makes the products faster, and the solves with the band slower.</summary>
    public const int Width = 16;

    /// <summary>Rows that are updated together. Their block on the diagonal is kept whole.</summary>
    private const int Strip = 32;

    private readonly VectorKernels kernels;
    private readonly Matrix matrix;

    /// <summary>
    /// Per panel, Q = I − Vᵀ T V acts on the columns before <c>Start</c>. V lies in the panel's rows, left of the band,
    /// but for its last entries.
    /// </summary>
    private readonly List<(int Start, Matrix Ends, Matrix T)> panels = [];
    private readonly Matrix work;

    public BandForm(Matrix a, VectorKernels kernels)
    {
        (matrix, this.kernels, work) = (a, kernels, Matrix.Zeros(5 * Width, a.Rows));
        for (int top = 0; top < a.Rows; top += Strip)
        {
            int height = Math.Min(Strip, a.Rows - top);
            a.Slice(top, height, top, height).MirrorLower();
        }

        for (int start = a.Rows - Width; start > 1; start -= Width)
        {
            var v = work.Slice(0, Width, 0, start);
            Reduce(a.Slice(start, Width, 0, start), v);
            var t = Couplings(v);
            int kept = Math.Min(Width, start);
            panels.Add((start, v.ColumnRange(start - kept, kept).Copy(), t));
            v.ColumnRange(0, start - kept).CopyTo(a.Slice(start, Width, 0, start - kept));
            Update(start, t);
        }
    }

    /// <summary>Takes each row to the band's coordinates, or back from them.</summary>
    public void Rotate(Matrix rows, bool back)
    {
        foreach (var (start, ends, t) in back ? panels.AsEnumerable().Reverse() : panels)
        {
            Matrix v = work.Slice(0, Width, 0, start),
                part = rows.ColumnRange(0, start),
                along = Matrix.Zeros(rows.Rows, Width);
            matrix.Slice(start, Width, 0, start - ends.Columns).CopyTo(v);
            ends.CopyTo(v.ColumnRange(start - ends.Columns, ends.Columns));
            kernels.AddDots(along, part, v, -1);
            kernels.AddProduct(part, back ? kernels.Dots(along, t) : kernels.Product(along, t), v);
        }
    }

    /// <summary>
    /// Reflections I − u uᵀ that clear the panel left of the band. Row k of <paramref name="v"/> gets the k-th u.
    /// </summary>
    private void Reduce(Matrix panel, Matrix v)
    {
        v.Clear();
        for (int k = 0; k < Width && panel.Columns - k > 1; k++)
        {
            Span<double> row = panel.Row(Width - 1 - k)[..^k],
                u = v.Row(k)[..^k];
            double norm = Math.Sqrt(kernels.Dot(row, row)),
                kept = -Math.CopySign(norm, row[^1]),
                scale = norm > 1e-140 ? 1 / Math.Sqrt(norm * (norm + Math.Abs(row[^1]))) : 0;
            row[^1] -= kept;
            kernels.AddScaled(u, scale, row);
            row[^1] = kept;
            for (int other = 0; other < Width - 1 - k; other++)
            {
                kernels.AddScaled(panel.Row(other)[..^k], -kernels.Dot(u, panel.Row(other)), u);
            }
        }
    }

    private Matrix Couplings(Matrix v)
    {
        Matrix overlaps = kernels.Dots(v, v),
            t = Matrix.Identity(Width);
        for (int k = 1; k < Width; k++)
        {
            for (int i = 0; i < k; i++)
            {
                t[i, k] = -kernels.Dot(t.Row(i)[..k], overlaps.Row(k));
            }
        }

        return t;
    }

    /// <summary>The leading block becomes Qᵀ A Q = A − Vᵀ W − Wᵀ V, with X = Tᵀ V A and W = X − X Vᵀ T V / 2.</summary>
    private void Update(int size, Matrix t)
    {
        Matrix Part(int index, int count = 1) => work.Slice(index * Width, count * Width, 0, size);
        Matrix v = Part(0),
            w = Part(1),
            y = Part(4);
        Part(1, 4).Clear();
        for (int top = 0; top < size; top += Strip)
        {
            int height = Math.Min(Strip, size - top);
            kernels.AddDots(y.ColumnRange(top, height), v.ColumnRange(0, top), matrix.Slice(top, height, 0, top));
            kernels.AddProduct(
                y.ColumnRange(0, top + height),
                v.ColumnRange(top, height),
                matrix.Slice(top, height, 0, top + height)
            );
        }

        kernels.AddProduct(w, t, y, transposeA: true);
        var half = Matrix.Zeros(Width, Width);
        kernels.AddDots(half, w, v, -0.5);
        kernels.AddProduct(w, kernels.Product(half, t), v);
        for (int k = 0; k < Width; k++)
        {
            kernels.AddScaled(Part(2).Row(k), -1, w.Row(k));
            kernels.AddScaled(Part(3).Row(k), -1, v.Row(k));
        }

        for (int top = 0; top < size; top += Strip)
        {
            int height = Math.Min(Strip, size - top);
            kernels.AddProduct(
                matrix.Slice(top, height, 0, top + height),
                Part(0, 2).ColumnRange(top, height),
                Part(2, 2).ColumnRange(0, top + height),
                transposeA: true
            );
        }
    }
}
