using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Simd;

/// <summary>
/// The dense products, cut into square tiles. A tile makes its own features, a few hundred subjects at a time.
/// </summary>
internal sealed class DenseTiles
{
    private readonly VectorKernels kernels;
    private readonly Slot[] slots;
    private readonly Tile[] tiles;
    private readonly ConcurrentBag<Matrix> scratch = [];
    private Matrix columns;

    public DenseTiles(KernelPlan plan, VectorKernels kernels)
    {
        this.kernels = kernels;
        var rows = new Dictionary<Slot, int>();
        int[] Rows(Slot[] feature) =>
            Array.ConvertAll(feature, slot => rows.TryAdd(slot, rows.Count) ? rows.Count - 1 : rows[slot]);
        var all = new List<Tile>();
        foreach (var product in plan.Products)
        {
            int[][] left = Array.ConvertAll(product.Left, Rows),
                right = Array.ConvertAll(product.Right, Rows);
            for (int i = 0; i < left.Length; i += BlockSizes.Panel)
            {
                for (int j = 0; j < (product.Symmetric ? i + 1 : right.Length); j += BlockSizes.Panel)
                {
                    all.Add(
                        new(
                            left[i..Math.Min(i + BlockSizes.Panel, left.Length)],
                            right[j..Math.Min(j + BlockSizes.Panel, right.Length)],
                            product.Offset + i * right.Length + j,
                            right.Length,
                            product.Symmetric && i == j
                        )
                    );
                }
            }
        }

        slots = [.. rows.Keys];
        tiles = [.. all.OrderByDescending(tile => tile.Left.Length * tile.Right.Length / (tile.Lower ? 2 : 1))];
    }

    public void Add(FactorValues values, int count, Matrix sums, Workers workers)
    {
        if (tiles.Length == 0)
        {
            return;
        }

        if (columns.Columns < count)
        {
            columns = Matrix.Zeros(slots.Length, values.Capacity);
        }

        workers.ForRanges(count, BlockSizes.SubjectRun, (first, length) => Transpose(values, first, length));
        workers.For(tiles.Length, t =>
        {
            var tile = tiles[t];
            var features = scratch.TryTake(out var spare)
                ? spare
                : Matrix.Zeros(2 * BlockSizes.Panel, BlockSizes.DotDepth);
            var target = new Matrix(
                sums.Data,
                sums.Offset + tile.Offset,
                tile.Left.Length,
                tile.Right.Length,
                tile.Stride
            );
            for (int first = 0; first < count; first += BlockSizes.DotDepth)
            {
                int length = Math.Min(BlockSizes.DotDepth, count - first);
                var left = Make(tile.Left, first, features.Slice(0, tile.Left.Length, 0, length));
                var right = Make(tile.Right, first, features.Slice(BlockSizes.Panel, tile.Right.Length, 0, length));
                kernels.AddDots(target, left, right, lower: tile.Lower);
            }

            scratch.Add(features);
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(FactorValues values, int first, int count)
    {
        for (int row = 0; row < slots.Length; row++)
        {
            var source = values.Vectors[slots[row].Factor];
            var target = columns.Row(row).Slice(first, count);
            for (
                int i = 0, position = source.Offset + first * source.Stride + slots[row].Index;
                i < target.Length;
                i++, position += source.Stride
            )
            {
                target[i] = source.Data[position];
            }
        }
    }

    private Matrix Make(int[][] features, int first, Matrix target)
    {
        for (int f = 0; f < features.Length; f++)
        {
            int[] rows = features[f];
            var feature = target.Row(f);
            if (rows.Length == 0)
            {
                feature.Fill(1);
            }
            else if (rows.Length == 1)
            {
                columns.Row(rows[0]).Slice(first, feature.Length).CopyTo(feature);
            }

            for (int k = 1; k < rows.Length; k++)
            {
                kernels.Multiply(
                    feature,
                    k == 1 ? columns.Row(rows[0])[first..] : feature,
                    columns.Row(rows[k])[first..]
                );
            }
        }

        return target;
    }

    private sealed record Tile(int[][] Left, int[][] Right, int Offset, int Stride, bool Lower);
}
