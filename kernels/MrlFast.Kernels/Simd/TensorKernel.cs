using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Simd;

/// <summary>
/// Adds a block, sorted by cell, to one local tensor. From the fastest index outward, its factors are:
/// one along the lanes, two across a tile of registers, and one that is looped over.
/// </summary>
internal static unsafe class TensorKernel
{
    private interface ITileColumns
    {
        static abstract int Count { get; }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(
        KernelPlan plan,
        LocalTensor tensor,
        FactorValues values,
        int[] order,
        ReadOnlySpan<int> runs,
        Matrix sums
    )
        where T : unmanaged, ILanes<T>
    {
        int[] strides = plan.Strides(tensor);
        var time = values.Vectors[plan.Axes.Length + tensor.TimeAxis];
        var wide = new List<(Matrix Vectors, int Step)>(4);
        if (time.Columns > 1)
        {
            wide.Add((time, 1));
        }

        // An axis of width 1 is an indicator: it only chooses the place.
        for (int k = strides.Length - 1; k >= 0 && plan.Axes[tensor.Axes[k]].Width > 1; k--)
        {
            wide.Add((values.Vectors[tensor.Axes[k]], strides[k]));
        }

        bool scaled = time.Columns == 1 && wide.Count > 0;
        if (wide.Count == 0)
        {
            wide.Add((time, 1));
        }

        double* unit = stackalloc double[] { 1, 0, 0, 0 };
        Matrix Vectors(int i) => wide[Math.Min(i, wide.Count - 1)].Vectors;
        fixed (
            double* target = sums.Data,
                scale = time.Data,
                v0 = Vectors(0).Data,
                v1 = Vectors(1).Data,
                v2 = Vectors(2).Data,
                v3 = Vectors(3).Data
        )
        fixed (int* subjects = order)
        {
            Factor Role(int i, double* data, double* absent) =>
                i < wide.Count
                    ? new(data + Vectors(i).Offset, Vectors(i).Columns, Vectors(i).Columns, wide[i].Step)
                    : new(absent, 0, 1, 0);
            var roles = new Roles(
                Role(0, v0, unit),
                Role(1, v1, unit),
                Role(2, v2, unit),
                Role(3, v3, unit),
                scaled ? new(scale + time.Offset, 1, 1, 0) : new(unit, 0, 1, 0)
            );
            int width = (int)roles.Lanes.Width;
            delegate* <in Roles, int*, int*, double*, void> addRun =
                width % T.Count == 0 ? Choose<T>(roles)
                : width > 1 ? Choose<Lanes256>(roles)
                : &AddRun<Lanes64, OneColumn>;

            int[][] cells = Array.ConvertAll(tensor.Axes, a => values.Cells[a]),
                offsets = Array.ConvertAll(tensor.Axes, a => plan.Axes[a].Offsets);
            for (int run = 0, fetched = 0; run + 1 < runs.Length; run++)
            {
                for (
                    int until = Math.Min(runs[run + 1] + BlockSizes.Lookahead, runs[^1]);
                    Sse.IsSupported && fetched < until;
                    fetched++
                )
                {
                    Prefetch(roles, subjects[fetched]);
                }

                int subject = subjects[runs[run]],
                    position = sums.Offset + tensor.Offset;
                for (int k = 0; k < strides.Length; k++)
                {
                    position += offsets[k][cells[k][subject]] * strides[k];
                }

                addRun(roles, subjects + runs[run], subjects + runs[run + 1], target + position);
            }
        }
    }

    /// <summary>The sorted order is a random walk through the block, which the hardware cannot foresee.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(in Roles roles, nint subject)
    {
        for (nint lane = 0; lane < roles.Lanes.Width; lane += Matrix.Line)
        {
            Sse.Prefetch0(roles.Lanes.Values + subject * roles.Lanes.Pitch + lane);
        }

        Sse.Prefetch0(roles.Rows.Values + subject * roles.Rows.Pitch);
        Sse.Prefetch0(roles.Columns.Values + subject * roles.Columns.Pitch);
        Sse.Prefetch0(roles.Outer.Values + subject * roles.Outer.Pitch);
    }

    private static delegate* <in Roles, int*, int*, double*, void> Choose<T>(in Roles roles)
        where T : unmanaged, ILanes<T> =>
        roles.Columns.Width == 1 ? &AddRun<T, OneColumn>
        : Avx512F.IsSupported || !X86Base.IsSupported ? &AddRun<T, FourColumns>
        : &AddRun<T, TwoColumns>;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRun<T, TColumns>(in Roles roles, int* first, int* end, double* target)
        where T : unmanaged, ILanes<T>
        where TColumns : struct, ITileColumns
    {
        for (nint outer = 0; outer < roles.Outer.Width; outer++)
        {
            for (nint column = 0; column < roles.Columns.Width; column += TColumns.Count)
            {
                for (nint row = 0; row < roles.Rows.Width; row += 4)
                {
                    double* corner =
                        target + outer * roles.Outer.Step + column * roles.Columns.Step + row * roles.Rows.Step;
                    for (nint lane = 0; lane < roles.Lanes.Width; lane += T.Count)
                    {
                        double* lanes = roles.Lanes.Values + lane,
                            rows = roles.Rows.Values + row;
                        double* columns = roles.Columns.Values + column,
                            outers = roles.Outer.Values + outer;
                        Four<T> s0 = default,
                            s1 = default,
                            s2 = default,
                            s3 = default;
                        for (int* next = first; next < end; next++)
                        {
                            nint i = *next;
                            T value =
                                T.Load(lanes + i * roles.Lanes.Pitch)
                                * T.Of(outers[i * roles.Outer.Pitch] * roles.Scale.Values[i * roles.Scale.Pitch]);
                            double* factors = rows + i * roles.Rows.Pitch;
                            double* multipliers = columns + i * roles.Columns.Pitch;
                            s0.Add(TColumns.Count > 1 ? value * T.Of(multipliers[0]) : value, factors, 0);
                            if (TColumns.Count > 1)
                            {
                                s1.Add(value * T.Of(multipliers[1]), factors, 0);
                            }

                            if (TColumns.Count > 2)
                            {
                                s2.Add(value * T.Of(multipliers[2]), factors, 0);
                                s3.Add(value * T.Of(multipliers[3]), factors, 0);
                            }
                        }

                        nint down = roles.Rows.Step,
                            across = roles.Columns.Step;
                        s0.AddTo(corner + lane, down);
                        if (TColumns.Count > 1)
                        {
                            s1.AddTo(corner + lane + across, down);
                        }

                        if (TColumns.Count > 2)
                        {
                            s2.AddTo(corner + lane + 2 * across, down);
                            s3.AddTo(corner + lane + 3 * across, down);
                        }
                    }
                }
            }
        }
    }

    /// <summary>
    /// Subject i's vector starts at Values + i · Pitch, and its entries lie Step apart in the tensor. An absent factor
    /// is (1, 0, 0, 0) with both at 0.
    /// </summary>
    private readonly struct Factor(double* values, nint pitch, nint width, nint step)
    {
        public readonly double* Values = values;
        public readonly nint Pitch = pitch,
            Width = width,
            Step = step;
    }

    private readonly struct Roles(Factor lanes, Factor rows, Factor columns, Factor outer, Factor scale)
    {
        public readonly Factor Lanes = lanes,
            Rows = rows,
            Columns = columns,
            Outer = outer,
            Scale = scale;
    }

    private readonly struct OneColumn : ITileColumns
    {
        public static int Count => 1;
    }

    private readonly struct TwoColumns : ITileColumns
    {
        public static int Count => 2;
    }

    private readonly struct FourColumns : ITileColumns
    {
        public static int Count => 4;
    }
}
