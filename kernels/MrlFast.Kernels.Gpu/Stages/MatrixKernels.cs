using System.Numerics;
using ILGPU;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// A tiled matrix product whose features are made in shared memory. A group sums one tile over one slice of the block,
/// and the slices are then added in order, in double precision.
/// </summary>
internal static class MatrixKernels
{
    /// <summary>
    /// A group has a thread for each feature of a tile's two sides, and each thread sums 4 × 8 entries.
    /// </summary>
    public const int Side = 64,
        GroupSize = 2 * Side,
        TileEntries = Side * Side;

    /// <summary>The subjects whose factors and features fill 16 KB of shared memory.</summary>
    private const int DoubleSubjects = 8,
        SingleSubjects = 16;

    [Kernel]
    public static void Multiply(Product<double> a)
    {
        var shared = SharedMemory.Allocate<double>(2 * DoubleSubjects * GroupSize);
        var sums = SumSlice(a, shared, DoubleSubjects, compensated: false);
        Store(a.Layout, sums.Low, sums.High);
    }

    [Kernel(InDefaultFit = true)]
    public static void MultiplySingles(Product<float> a)
    {
        var shared = SharedMemory.Allocate<float>(2 * SingleSubjects * GroupSize);
        var sums = SumSlice(a, shared, SingleSubjects, compensated: true);
        Store(a.Layout, Widen(sums.Low), Widen(sums.High));
    }

    /// <summary>
    /// A thread for each number. It is done once, as a consumer card converts as slowly as it adds doubles.
    /// </summary>
    [Kernel(InDefaultFit = true)]
    public static void Narrow(Narrowing a)
    {
        if (Grid.GlobalIndex.X < a.Count)
        {
            a.Singles[Grid.GlobalIndex.X] = (float)a.Doubles[Grid.GlobalIndex.X];
        }
    }

    /// <summary>A thread for each entry of a tile.</summary>
    [Kernel(InDefaultFit = true)]
    public static void AddSlices(Layout a)
    {
        int entry = Grid.GlobalIndex.X;
        int row = entry / Side % Side;
        int column = entry % Side;
        var tile = a.Tiles[a.FirstTile + entry / TileEntries];
        if (row < tile.Rows && column < tile.Columns)
        {
            double sum = DeviceMath.Sum(a.Partial, entry, a.TileCount * TileEntries, a.Slices);
            a.Sums[tile.Offset + row * tile.Stride + column] += sum;
        }
    }

    /// <summary>
    /// This thread's entries. Shared memory holds some subjects' factors and then their features. If
    /// <paramref name="compensated"/>, each round's sums join the total by Kahan's method: what rounding drops stays
    /// for the next round.
    /// </summary>
    private static Entries<T> SumSlice<T>(Product<T> a, ArrayView<T> shared, int subjects, bool compensated)
        where T : unmanaged, INumber<T>
    {
        int thread = Group.IdxX;
        int index = a.Layout.FirstTile + Grid.IdxX % a.Layout.TileCount;
        int source = a.Sources[index * GroupSize + thread];
        var feature = a.Features[index * GroupSize + thread];
        bool sums = HasEntries(a.Layout.Tiles[index]);
        int features = subjects * GroupSize;
        Entries<T> total = default;
        Entries<T> recent = default;

        // At least once, even for an empty slice: PoCL miscompiles barriers in a loop that may be skipped.
        int next = Grid.IdxX / a.Layout.TileCount * subjects;
        do
        {
            int count = IntrinsicMath.Min(subjects, a.Count - next);
            for (int k = 0; k < count; k++)
            {
                shared[k * GroupSize + thread] = a.Vectors[(next + k) * a.VectorPitch + source];
            }

            Group.Barrier();
            for (int k = 0; k < count; k++)
            {
                shared[features + k * GroupSize + thread] = feature.In(shared, k * GroupSize);
            }

            Group.Barrier();
            for (int k = 0; k < (sums ? count : 0); k++)
            {
                var left = new Quad<T>(shared, features + k * GroupSize + Row());
                int right = features + k * GroupSize + Side + Column();
                recent = new(recent.Low.Plus(left, new(shared, right)), recent.High.Plus(left, new(shared, right + 4)));
            }

            if (compensated && sums)
            {
                Entries<T> grown = new(total.Low + recent.Low, total.High + recent.High);
                recent = new(recent.Low - (grown.Low - total.Low), recent.High - (grown.High - total.High));
                total = grown;
            }

            next += a.Layout.Slices * subjects;
        } while (next < a.Count);

        return compensated ? total : recent;
    }

    /// <summary>The first row of this thread's entries.</summary>
    private static int Row() => Group.IdxX / 8 * 4;

    private static int Column() => Group.IdxX % 8 * 8;

    private static bool HasEntries(Tile tile) => Row() < tile.Rows & Column() < tile.Columns;

    private static Quad<double> Widen(Quad<float> x) => new(x.A, x.B, x.C, x.D);

    private static Square<double> Widen(Square<float> x) => new(Widen(x.A), Widen(x.B), Widen(x.C), Widen(x.D));

    private static void Store(Layout a, Square<double> low, Square<double> high)
    {
        if (HasEntries(a.Tiles[a.FirstTile + Grid.IdxX % a.TileCount]))
        {
            int corner = Grid.IdxX * TileEntries + Row() * Side + Column();
            low.Store(a.Partial, corner, Side);
            high.Store(a.Partial, corner + 4, Side);
        }
    }

    /// <summary>Its size, and where it lies among the sums.</summary>
    public readonly record struct Tile(int Rows, int Columns, int Offset, int Stride);

    /// <summary>The tiles of one launch. Partial is [slice][tile][row][column].</summary>
    public readonly record struct Layout(
        ArrayView<Tile> Tiles,
        ArrayView<double> Partial,
        ArrayView<double> Sums,
        int FirstTile,
        int TileCount,
        int Slices
    );

    /// <summary>
    /// Per tile and thread, Sources has the place in a subject's row that it loads, and Features what it makes of the
    /// loaded ones.
    /// </summary>
    public readonly record struct Product<T>(
        Layout Layout,
        ArrayView<int> Sources,
        ArrayView<Feature> Features,
        ArrayView<T> Vectors,
        int VectorPitch,
        int Count
    )
        where T : unmanaged;

    public readonly record struct Narrowing(ArrayView<double> Doubles, ArrayView<float> Singles, int Count);

    /// <summary>Four rows of eight.</summary>
    private readonly record struct Entries<T>(Square<T> Low, Square<T> High)
        where T : unmanaged, INumber<T>;
}
