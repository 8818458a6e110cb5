using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// The dense products, as a tiled matrix product whose features are made while they are loaded into shared memory.
/// There are too few tiles to fill a device, so each is summed over several slices of the block, and the slices are
/// then added in order.
/// </summary>
internal sealed class DenseStage
{
    /// <summary>
    /// A group has a thread for each feature of a tile's two sides, and each thread sums 4 × 8 entries.
    /// </summary>
    private const int Side = 64,
        GroupSize = 2 * Side;

    /// <summary>16 KB of shared memory.</summary>
    private const int TileSubjects = 16;

    private const int WantedThreads = 1 << 16,
        FewestInSlice = 256;

    private readonly Workspace workspace;
    private readonly Arguments arguments;

    public DenseStage(Workspace workspace, KernelPlan plan, SubjectVectors vectors)
    {
        this.workspace = workspace;
        List<Feature> features = [];
        List<Tile> tiles = [];
        int Place(Slot[] slots, int k) => k < slots.Length ? vectors.Starts[slots[k].Factor] + slots[k].Index : 0;
        foreach (var product in plan.Products)
        {
            int left = features.Count,
                right = left + product.Left.Length,
                width = product.Right.Length;
            features.AddRange(
                product
                    .Left.Concat(product.Right)
                    .Select(slots => new Feature(Place(slots, 0), Place(slots, 1), Place(slots, 2), Place(slots, 3)))
            );
            for (int i = 0; i < product.Left.Length; i += Side)
            {
                for (int j = 0; j < (product.Symmetric ? i + 1 : width); j += Side)
                {
                    tiles.Add(
                        new(
                            left + i,
                            Math.Min(Side, product.Left.Length - i),
                            right + j,
                            Math.Min(Side, width - j),
                            product.Offset + i * width + j,
                            width
                        )
                    );
                }
            }
        }

        int slices = Math.Max(
            1,
            Math.Min(WantedThreads / GroupSize / Math.Max(1, tiles.Count), vectors.Capacity / FewestInSlice)
        );
        arguments = new(
            workspace.Upload(tiles),
            workspace.Upload(features),
            vectors.Values,
            workspace.Allocate<double>((long)slices * tiles.Count * Side * Side),
            default,
            tiles.Count,
            slices,
            vectors.Pitch,
            0
        );
    }

    [Kernel]
    public static void Multiply(Arguments a)
    {
        var shared = SharedMemory.Allocate<double>(TileSubjects * GroupSize);
        var tile = a.Tiles[Grid.IdxX % a.TileCount];
        int thread = Group.IdxX,
            slice = Grid.IdxX / a.TileCount;
        bool loads = thread < Side ? thread < tile.Rows : thread - Side < tile.Columns;
        var feature = a.Features[
            !loads ? 0
            : thread < Side ? tile.Left + thread
            : tile.Right + thread - Side
        ];
        int row = thread / 8 * 4,
            column = thread % 8 * 8;
        bool sums = row < tile.Rows && column < tile.Columns;
        Quad a0 = default,
            a1 = default,
            a2 = default,
            a3 = default,
            b0 = default,
            b1 = default,
            b2 = default,
            b3 = default;
        int next = slice * TileSubjects;
        do
        {
            int count = IntrinsicMath.Min(TileSubjects, a.Count - next);
            for (int k = 0; k < count; k++)
            {
                int place = (next + k) * a.VectorPitch;
                shared[k * GroupSize + thread] = loads
                    ? a.Vectors[place + feature.A]
                        * a.Vectors[place + feature.B]
                        * (a.Vectors[place + feature.C] * a.Vectors[place + feature.D])
                    : 0;
            }

            Group.Barrier();
            for (int start = 0; start < (sums ? count * GroupSize : 0); start += GroupSize)
            {
                int left = start + row,
                    right = start + Side + column;
                Quad low = new(shared[right], shared[right + 1], shared[right + 2], shared[right + 3]),
                    high = new(shared[right + 4], shared[right + 5], shared[right + 6], shared[right + 7]);
                double x0 = shared[left],
                    x1 = shared[left + 1],
                    x2 = shared[left + 2],
                    x3 = shared[left + 3];
                (a0, b0) = (a0.Plus(x0, low), b0.Plus(x0, high));
                (a1, b1) = (a1.Plus(x1, low), b1.Plus(x1, high));
                (a2, b2) = (a2.Plus(x2, low), b2.Plus(x2, high));
                (a3, b3) = (a3.Plus(x3, low), b3.Plus(x3, high));
            }

            Group.Barrier();
            next += a.Slices * TileSubjects;
        } while (next < a.Count);

        int corner = (Grid.IdxX * Side + row) * Side + column;
        a0.Store(a.Partial, corner);
        b0.Store(a.Partial, corner + 4);
        a1.Store(a.Partial, corner + Side);
        b1.Store(a.Partial, corner + Side + 4);
        a2.Store(a.Partial, corner + 2 * Side);
        b2.Store(a.Partial, corner + 2 * Side + 4);
        a3.Store(a.Partial, corner + 3 * Side);
        b3.Store(a.Partial, corner + 3 * Side + 4);
    }

    /// <summary>A thread for each entry of a tile.</summary>
    [Kernel]
    public static void AddSlices(Arguments a)
    {
        int entry = Grid.GlobalIndex.X,
            row = entry / Side % Side,
            column = entry % Side;
        var tile = a.Tiles[entry / (Side * Side)];
        if (row < tile.Rows && column < tile.Columns)
        {
            double sum = 0;
            for (int slice = 0; slice < a.Slices; slice++)
            {
                sum += a.Partial[slice * a.TileCount * Side * Side + entry];
            }

            a.Sums[tile.Offset + row * tile.Stride + column] += sum;
        }
    }

    public void Run(int count, ArrayView<double> sums)
    {
        if (arguments.TileCount > 0)
        {
            var block = arguments with { Sums = sums, Count = count };
            workspace.Launch(Multiply, block.TileCount * block.Slices, GroupSize, block);
            workspace.LaunchEach(AddSlices, block.TileCount * Side * Side, block);
        }
    }

    /// <summary>The four places in a subject's row whose product it is.</summary>
    public readonly record struct Feature(int A, int B, int C, int D);

    public readonly record struct Tile(int Left, int Rows, int Right, int Columns, int Offset, int Stride);

    public readonly record struct Arguments(
        ArrayView<Tile> Tiles,
        ArrayView<Feature> Features,
        ArrayView<double> Vectors,
        ArrayView<double> Partial,
        ArrayView<double> Sums,
        int TileCount,
        int Slices,
        int VectorPitch,
        int Count
    );
}
