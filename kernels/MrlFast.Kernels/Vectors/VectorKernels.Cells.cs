using System.Runtime.CompilerServices;
using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Vectors;

/// <summary>
/// The kernels that look a value up among a few edges. Each lane is compared with every edge, which for a few dozen is
/// faster than a search for one value at a time.
/// </summary>
internal sealed unsafe partial class VectorKernels<T>
{
    /// <summary>With more edges than this for each lane, a search is faster.</summary>
    private const int EdgesPerLane = 14;

    /// <summary>An origin, a scale and four coefficients.</summary>
    private const int PieceLength = 6;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FindCells(ReadOnlySpan<double> edges, ReadOnlySpan<double> values, Span<int> cells)
    {
        const int Vectors = 4;
        Require(cells.Length >= values.Length);
        int i = 0;
        double* found = stackalloc double[Vectors * T.Count];
        fixed (double* source = values)
        {
            for (
                ;
                edges.Length <= EdgesPerLane * T.Count && i + Vectors * T.Count <= values.Length;
                i += Vectors * T.Count
            )
            {
                T x0 = T.Load(source + i),
                    x1 = T.Load(source + i + T.Count),
                    x2 = T.Load(source + i + 2 * T.Count),
                    x3 = T.Load(source + i + 3 * T.Count);
                T cell0 = default,
                    cell1 = default,
                    cell2 = default,
                    cell3 = default,
                    passed = default;
                foreach (double at in edges)
                {
                    T edge = T.Of(at);
                    passed += T.Of(1);
                    cell0 = T.IfLess(x0, edge, cell0, passed);
                    cell1 = T.IfLess(x1, edge, cell1, passed);
                    cell2 = T.IfLess(x2, edge, cell2, passed);
                    cell3 = T.IfLess(x3, edge, cell3, passed);
                }

                T.Store(cell0, found);
                T.Store(cell1, found + T.Count);
                T.Store(cell2, found + 2 * T.Count);
                T.Store(cell3, found + 3 * T.Count);
                var target = cells.Slice(i, Vectors * T.Count);
                for (int lane = 0; lane < target.Length; lane++)
                {
                    target[lane] = double.ConvertToIntegerNative<int>(found[lane]);
                }
            }
        }

        for (; i < values.Length; i++)
        {
            cells[i] = Axis.CellOf(edges, values[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddCubics(
        Span<double> target,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> knots,
        ReadOnlySpan<double> pieces
    )
    {
        Require(target.Length >= values.Length && pieces.Length >= PieceLength * (knots.Length + 1));
        fixed (
            double* sums = target,
                source = values,
                edges = knots,
                table = pieces
        )
        {
            int i = 0;
            for (; i + T.Count <= values.Length; i += T.Count)
            {
                Lanes.AddTo(sums + i, CubicOf(T.Load(source + i), edges, knots.Length, table));
            }

            for (; i < values.Length; i++)
            {
                Lanes.AddTo(sums + i, CubicOf(Lanes64.Of(source[i]), edges, knots.Length, table));
            }
        }
    }

    /// <summary>It fuses no operation, so that every width gives the same bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TPart CubicOf<TPart>(TPart value, double* knots, int count, double* piece)
        where TPart : unmanaged, ILanes<TPart>
    {
        TPart origin = TPart.Of(piece[0]),
            scale = TPart.Of(piece[1]),
            constant = TPart.Of(piece[2]),
            linear = TPart.Of(piece[3]),
            square = TPart.Of(piece[4]),
            cube = TPart.Of(piece[5]);
        for (int k = 0; k < count; k++)
        {
            piece += PieceLength;
            TPart knot = TPart.Of(knots[k]);
            origin = TPart.IfLess(value, knot, origin, TPart.Of(piece[0]));
            scale = TPart.IfLess(value, knot, scale, TPart.Of(piece[1]));
            constant = TPart.IfLess(value, knot, constant, TPart.Of(piece[2]));
            linear = TPart.IfLess(value, knot, linear, TPart.Of(piece[3]));
            square = TPart.IfLess(value, knot, square, TPart.Of(piece[4]));
            cube = TPart.IfLess(value, knot, cube, TPart.Of(piece[5]));
        }

        TPart x = (value - origin) * scale;
        return constant + x * (linear + x * (square + x * cube));
    }
}
