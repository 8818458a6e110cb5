using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;
using static MrlFast.Kernels.Gpu.Stages.MatrixKernels;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>Cuts the dense products that are matrices into tiles, and launches <see cref="MatrixKernels"/>.</summary>
internal sealed class MatrixStage
{
    /// <summary>
    /// A thread makes one load for each subject of its slice. Few tiles get more slices, to fill a card.
    /// </summary>
    private const int UsualSlices = 32,
        MostSlices = 128,
        WantedGroups = 1024,
        FewestInSlice = 48;

    private readonly Workspace workspace;
    private readonly SubjectVectors vectors;
    private readonly List<Tile> tiles = [];
    private readonly List<int> sources = [];
    private readonly List<Feature> features = [];
    private readonly Product<double> product;

    /// <summary>The subjects' rows in single precision, if the plan allows it.</summary>
    private readonly ArrayView<float>? singles;
    private readonly int tilesInLaunch;

    public MatrixStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        (this.workspace, this.vectors) = (workspace, vectors);
        foreach (var matrix in plan.Products.Where(matrix => !matrix.IsVector))
        {
            AddTiles(matrix);
        }

        long partialPerTile = (long)SlicesOf(vectors.Capacity) * TileEntries;
        tilesInLaunch = (int)
            Math.Min(tiles.Count, Math.Max(1, workspace.ScratchBytes / sizeof(double) / partialPerTile));
        var partial = workspace.Allocate<double>(tilesInLaunch * partialPerTile);
        var layout = new Layout(workspace.Upload(tiles), partial, default, 0, 0, 0);
        product = new(layout, workspace.Upload(sources), workspace.Upload(features), vectors.Values, vectors.Pitch, 0);
        if (plan.AllowsSingle && tiles.Count > 0)
        {
            singles = workspace.Allocate<float>((long)vectors.Capacity * vectors.Pitch);
        }
    }

    public void Run(int count, ArrayView<double> sums)
    {
        if (singles is { } target)
        {
            int numbers = count * vectors.Pitch;
            workspace.LaunchEach(Narrow, numbers, new Narrowing(vectors.Values, target, numbers));
        }

        for (int first = 0; first < tiles.Count; first += tilesInLaunch)
        {
            var layout = product.Layout with
            {
                Sums = sums,
                FirstTile = first,
                TileCount = Math.Min(tilesInLaunch, tiles.Count - first),
                Slices = SlicesOf(count),
            };
            int groups = layout.TileCount * layout.Slices;
            if (singles is { } rows)
            {
                var narrow = new Product<float>(layout, product.Sources, product.Features, rows, vectors.Pitch, count);
                workspace.Launch(MultiplySingles, groups, GroupSize, narrow);
            }
            else
            {
                workspace.Launch(Multiply, groups, GroupSize, product with { Layout = layout, Count = count });
            }

            workspace.LaunchEach(AddSlices, layout.TileCount * TileEntries, layout);
        }
    }

    private int SlicesOf(int count)
    {
        int wanted = Math.Clamp(WantedGroups / Math.Max(1, tiles.Count), UsualSlices, MostSlices);
        return Math.Min(wanted, DeviceMath.Parts(count, FewestInSlice));
    }

    private void AddTiles(DenseProduct matrix)
    {
        var left = Array.ConvertAll(matrix.Left, vectors.FeatureOf);
        var right = Array.ConvertAll(matrix.Right, vectors.FeatureOf);
        for (int row = 0; row < left.Length; row += Side)
        {
            for (int column = 0; column < (matrix.Symmetric ? row + 1 : right.Length); column += Side)
            {
                AddTile(
                    left[row..Math.Min(row + Side, left.Length)],
                    right[column..Math.Min(column + Side, right.Length)],
                    matrix.Offset + row * right.Length + column,
                    right.Length
                );
            }
        }
    }

    /// <summary>Each thread loads one factor, so a tile with more distinct factors than threads is halved.</summary>
    private void AddTile(Feature[] rows, Feature[] columns, int offset, int stride)
    {
        int[] places = [.. rows.Concat(columns).SelectMany(feature => feature.Places()).Distinct().Order()];
        if (places.Length > GroupSize && rows.Length > columns.Length)
        {
            int half = rows.Length / 2;
            AddTile(rows[..half], columns, offset, stride);
            AddTile(rows[half..], columns, offset + half * stride, stride);
            return;
        }

        if (places.Length > GroupSize)
        {
            int half = columns.Length / 2;
            AddTile(rows, columns[..half], offset, stride);
            AddTile(rows, columns[half..], offset + half, stride);
            return;
        }

        int Loaded(int place) => Array.BinarySearch(places, place);
        Feature InTile(Feature f) => new(Loaded(f.A), Loaded(f.B), Loaded(f.C), Loaded(f.D));
        tiles.Add(new(rows.Length, columns.Length, offset, stride));
        sources.AddRange([.. places, .. new int[GroupSize - places.Length]]);
        features.AddRange([.. rows.Select(InTile), .. new Feature[Side - rows.Length]]);
        features.AddRange([.. columns.Select(InTile), .. new Feature[Side - columns.Length]]);
    }
}
