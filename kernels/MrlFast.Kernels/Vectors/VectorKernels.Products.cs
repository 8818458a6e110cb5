using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MrlFast.Kernels.Vectors;

/// <summary>The matrix products. Tiles at an edge repeat their last row and discard the repeats.</summary>
internal sealed unsafe partial class VectorKernels<T>
{
    /// <summary>Sixteen sums and their operands need 32 registers, which x64 has only with AVX-512.</summary>
    private static bool ManyRegisters => Avx512F.IsSupported || !X86Base.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddDots(Matrix c, Matrix a, Matrix b, double scale = 1, bool lower = false)
    {
        Require(c.Rows == a.Rows && c.Columns == b.Rows && a.Columns == b.Columns);
        int tile = ManyRegisters ? 4 : 3;
        double* sums = stackalloc double[16];
        fixed (
            double* cs = c.Data,
                left = a.Data,
                right = b.Data
        )
        {
            for (int k = 0; k < a.Columns; k += BlockSizes.DotDepth)
            {
                int depth = Math.Min(BlockSizes.DotDepth, a.Columns - k);
                for (int panel = 0; panel < b.Rows; panel += BlockSizes.Panel)
                {
                    for (int i = lower ? panel : 0; i < a.Rows; i += 4)
                    {
                        int rows = Math.Min(4, a.Rows - i),
                            end = Math.Min(Math.Min(panel + BlockSizes.Panel, b.Rows), lower ? i + 4 : int.MaxValue);
                        for (int j = panel; j < end; j += tile)
                        {
                            int columns = Math.Min(tile, b.Rows - j);
                            DotTile(
                                sums,
                                left + a.Offset + (nint)i * a.Stride + k,
                                a.Stride,
                                rows,
                                right + b.Offset + (nint)j * b.Stride + k,
                                b.Stride,
                                columns,
                                depth
                            );
                            double* target = cs + c.Offset + (nint)i * c.Stride + j;
                            for (int r = 0; r < rows; r++, target += c.Stride)
                            {
                                for (int s = 0; s < columns; s++)
                                {
                                    target[s] += scale * sums[4 * s + r];
                                }
                            }
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddProduct(Matrix c, Matrix a, Matrix b, bool transposeA = false)
    {
        Require(c.Columns == b.Columns && (transposeA ? (a.Columns, a.Rows) : (a.Rows, a.Columns)) == (c.Rows, b.Rows));
        nint rowStep = transposeA ? 1 : a.Stride,
            depthStep = transposeA ? a.Stride : 1;
        fixed (
            double* cs = c.Data,
                left = a.Data,
                right = b.Data
        )
        {
            for (int k = 0; k < b.Rows; k += BlockSizes.ProductDepth)
            {
                for (int i = 0; i < c.Rows; i += 8)
                {
                    var strip = new Strip(
                        cs + c.Offset + (nint)i * c.Stride,
                        c.Stride,
                        left + a.Offset + i * rowStep + k * depthStep,
                        rowStep,
                        depthStep,
                        right + b.Offset + (nint)k * b.Stride,
                        b.Stride,
                        Math.Min(8, c.Rows - i),
                        Math.Min(BlockSizes.ProductDepth, b.Rows - k)
                    );
                    int done = strip.Add<T>(0, c.Columns);
                    done = T.Count > 4 ? strip.Add<Lanes256>(done, c.Columns) : done;
                    done = T.Count > 2 ? strip.Add<Lanes128>(done, c.Columns) : done;
                    strip.Add<Lanes64>(done, c.Columns);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DotTile(
        double* sums,
        double* a0,
        nint aStride,
        int rows,
        double* b0,
        nint bStride,
        int columns,
        nint depth
    )
    {
        double* a1 = rows > 1 ? a0 + aStride : a0,
            a2 = rows > 2 ? a1 + aStride : a1,
            a3 = rows > 3 ? a2 + aStride : a2;
        double* b1 = columns > 1 ? b0 + bStride : b0,
            b2 = columns > 2 ? b1 + bStride : b1,
            b3 = columns > 3 ? b2 + bStride : b2;
        nint k = 0;
        if (ManyRegisters)
        {
            Four<T> s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (; k + T.Count <= depth; k += T.Count)
            {
                T x0 = T.Load(a0 + k),
                    x1 = T.Load(a1 + k),
                    x2 = T.Load(a2 + k),
                    x3 = T.Load(a3 + k);
                s0.Add(T.Load(b0 + k), x0, x1, x2, x3);
                s1.Add(T.Load(b1 + k), x0, x1, x2, x3);
                s2.Add(T.Load(b2 + k), x0, x1, x2, x3);
                s3.Add(T.Load(b3 + k), x0, x1, x2, x3);
            }

            s0.StoreSums(sums);
            s1.StoreSums(sums + 4);
            s2.StoreSums(sums + 8);
            s3.StoreSums(sums + 12);
        }
        else
        {
            Three<T> row0 = default,
                row1 = default,
                row2 = default,
                row3 = default;
            for (; k + T.Count <= depth; k += T.Count)
            {
                T x = T.Load(b0 + k),
                    y = T.Load(b1 + k),
                    z = T.Load(b2 + k);
                row0.Add(T.Load(a0 + k), x, y, z);
                row1.Add(T.Load(a1 + k), x, y, z);
                row2.Add(T.Load(a2 + k), x, y, z);
                row3.Add(T.Load(a3 + k), x, y, z);
            }

            row0.StoreSums(sums, 4);
            row1.StoreSums(sums + 1, 4);
            row2.StoreSums(sums + 2, 4);
            row3.StoreSums(sums + 3, 4);
        }

        for (; k < depth; k++)
        {
            for (int s = 0; s < columns; s++)
            {
                double right = b0[s * bStride + k];
                sums[4 * s] += a0[k] * right;
                sums[4 * s + 1] += a1[k] * right;
                sums[4 * s + 2] += a2[k] * right;
                sums[4 * s + 3] += a3[k] * right;
            }
        }
    }

    /// <summary>Up to eight rows of c += a b.</summary>
    private readonly struct Strip(
        double* c,
        nint cStride,
        double* a,
        nint rowStep,
        nint depthStep,
        double* b,
        nint bStride,
        int rows,
        int depth
    )
    {
        /// <summary>
        /// Covers whole vectors from <paramref name="column"/> on, and returns the first column left over.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public int Add<TPart>(int column, int columns)
            where TPart : unmanaged, ILanes<TPart>
        {
            nint last = rows - 1,
                step = rowStep,
                leftStep = depthStep,
                rightStep = bStride;
            nint r1 = Math.Min(1, last) * step,
                r2 = Math.Min(2, last) * step,
                r3 = Math.Min(3, last) * step,
                r4 = Math.Min(4, last) * step;
            nint r5 = Math.Min(5, last) * step,
                r6 = Math.Min(6, last) * step,
                r7 = last * step;
            for (; ManyRegisters && column + 2 * TPart.Count <= columns; column += 2 * TPart.Count)
            {
                Four<TPart> upper = default,
                    under = default,
                    nextUpper = default,
                    nextUnder = default;
                double* left = a,
                    right = b + column;
                for (int k = depth; k > 0; k--, left += leftStep, right += rightStep)
                {
                    TPart value = TPart.Load(right),
                        next = TPart.Load(right + TPart.Count),
                        x0 = TPart.Of(*left),
                        x1 = TPart.Of(left[r1]),
                        x2 = TPart.Of(left[r2]),
                        x3 = TPart.Of(left[r3]);
                    upper.Add(value, x0, x1, x2, x3);
                    nextUpper.Add(next, x0, x1, x2, x3);
                    TPart x4 = TPart.Of(left[r4]),
                        x5 = TPart.Of(left[r5]),
                        x6 = TPart.Of(left[r6]),
                        x7 = TPart.Of(left[r7]);
                    under.Add(value, x4, x5, x6, x7);
                    nextUnder.Add(next, x4, x5, x6, x7);
                }

                upper.AddTo(c + column, cStride, rows);
                nextUpper.AddTo(c + column + TPart.Count, cStride, rows);
                under.AddTo(c + column + 4 * cStride, cStride, rows - 4);
                nextUnder.AddTo(c + column + 4 * cStride + TPart.Count, cStride, rows - 4);
            }

            for (; !ManyRegisters && column + 3 * TPart.Count <= columns; column += 3 * TPart.Count)
            {
                AddWide<TPart>(column, 0, r1, r2, r3, rows);
                if (rows > 4)
                {
                    AddWide<TPart>(column, 4, r5 - r4, r6 - r4, r7 - r4, rows - 4);
                }
            }

            for (; column + TPart.Count <= columns; column += TPart.Count)
            {
                Four<TPart> upper = default,
                    under = default;
                double* left = a,
                    right = b + column;
                for (int k = depth; k > 0; k--, left += leftStep, right += rightStep)
                {
                    TPart value = TPart.Load(right);
                    upper.Add(value, TPart.Of(*left), TPart.Of(left[r1]), TPart.Of(left[r2]), TPart.Of(left[r3]));
                    under.Add(value, TPart.Of(left[r4]), TPart.Of(left[r5]), TPart.Of(left[r6]), TPart.Of(left[r7]));
                }

                upper.AddTo(c + column, cStride, rows);
                under.AddTo(c + column + 4 * cStride, cStride, rows - 4);
            }

            return column;
        }

        /// <summary>
        /// Four rows of three vectors. With their operands they fill 16 registers, and each load serves nearly two
        /// multiplications.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void AddWide<TPart>(int column, int top, nint r1, nint r2, nint r3, int count)
            where TPart : unmanaged, ILanes<TPart>
        {
            Three<TPart> row0 = default,
                row1 = default,
                row2 = default,
                row3 = default;
            double* left = a + top * rowStep,
                right = b + column,
                target = c + top * cStride + column;
            nint leftStep = depthStep,
                rightStep = bStride;
            for (int k = depth; k > 0; k--, left += leftStep, right += rightStep)
            {
                TPart x = TPart.Load(right),
                    y = TPart.Load(right + TPart.Count),
                    z = TPart.Load(right + 2 * TPart.Count);
                row0.Add(TPart.Of(*left), x, y, z);
                row1.Add(TPart.Of(left[r1]), x, y, z);
                row2.Add(TPart.Of(left[r2]), x, y, z);
                row3.Add(TPart.Of(left[r3]), x, y, z);
            }

            row0.AddTo(target);
            if (count > 1)
            {
                row1.AddTo(target + cStride);
            }

            if (count > 2)
            {
                row2.AddTo(target + 2 * cStride);
            }

            if (count > 3)
            {
                row3.AddTo(target + 3 * cStride);
            }
        }
    }
}
