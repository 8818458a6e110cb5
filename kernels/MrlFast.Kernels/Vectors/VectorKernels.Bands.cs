using System.Runtime.CompilerServices;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// Band systems by L D Lᵀ, with a shift in each lane. One vector of shifts is finished before the next, so that the
/// columns in hand stay in L1.
/// </summary>
internal sealed unsafe partial class VectorKernels<T>
{
    public override Matrix SolveBanded(Matrix band, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts)
    {
        Require(band.Rows == b.Length);
        int size = band.Rows,
            width = band.Columns - 1;
        Matrix solutions = Matrix.Zeros(shifts.Length, size),
            work = Scratch.Rent(1, (size + width) * (width + 2) * T.Count + Matrix.Line);
        double* lanes = stackalloc double[T.Count];
        fixed (
            double* entries = band.Data,
                right = b,
                space = work.Data
        )
        {
            T* factor = (T*)(((nint)space + sizeof(T) - 1) & -sizeof(T)),
                x = factor + (size + width) * (width + 1);
            for (int first = 0; first < shifts.Length; first += T.Count)
            {
                for (int k = 0; k < T.Count; k++)
                {
                    lanes[k] = shifts[Math.Min(first + k, shifts.Length - 1)];
                }

                Eliminate(factor, x, entries + band.Offset, band.Stride, right, size, width, T.Load(lanes));
                Substitute(factor, x, size, width);
                for (int k = 0; k < Math.Min(T.Count, shifts.Length - first); k++)
                {
                    var solution = solutions.Row(first + k);
                    for (int j = 0; j < size; j++)
                    {
                        solution[j] = ((double*)(x + j))[k];
                    }
                }
            }
        }

        Scratch.Return(work);
        return solutions;
    }

    /// <summary>
    /// Leaves each column of L D, under the reciprocal of its pivot, and L⁻¹ b. Columns of zeros follow the last, so
    /// that no loop has an edge.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Eliminate(T* factor, T* x, double* band, nint stride, double* b, nint size, nint width, T shift)
    {
        for (nint next = 0; next < size + width; next++)
        {
            T* added = factor + next * (width + 1);
            x[next] = T.Of(next < size ? b[next] : 0);
            for (nint below = 0; below <= width; below++)
            {
                added[below] = T.Of(next < size ? band[next * stride + below] : 0);
            }

            if (next >= width)
            {
                T* column = added - width * (width + 1),
                    target = column,
                    known = x + next - width;
                T inverse = *column = T.Of(1) / (*column + shift),
                    negated = T.Of(0) - inverse;
                for (nint below = 1; below <= width; below++)
                {
                    T multiplier = column[below] * negated;
                    known[below] = T.MultiplyAdd(multiplier, *known, known[below]);
                    target += width;
                    for (T* from = column + below, to = target + below; from <= column + width; from++, to++)
                    {
                        *to = T.MultiplyAdd(multiplier, *from, *to);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Substitute(T* factor, T* x, nint size, nint width)
    {
        for (nint j = size - 1; j >= 0; j--)
        {
            // The newest value comes last, so that the next column's sum need not wait for it.
            T* column = factor + j * (width + 1);
            T sum = default;
            for (nint below = width; below > 0; below--)
            {
                sum = T.MultiplyAdd(column[below], x[j + below], sum);
            }

            x[j] = (x[j] - sum) * *column;
        }
    }
}
