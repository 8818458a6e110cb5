using System.Numerics;

namespace MrlFast.Learners.Trees;

/// <summary>The rows of one leaf whose bin of a feature lies in a range move to a new leaf.</summary>
/// <param name="Leaf">The leaf that is split.</param>
/// <param name="Feature">A row of the binned features.</param>
/// <param name="Low">The first bin that moves.</param>
/// <param name="High">The last. A threshold has all bins from <paramref name="Low"/> on, and a level has one.</param>
internal readonly record struct Split(int Leaf, int Feature, byte Low, byte High)
{
    public bool Moves(byte bin) => bin >= Low && bin <= High;
}

/// <summary>
/// A regression tree with two values in each leaf. All rows start in leaf 0, and split k makes leaf k + 1.
/// </summary>
internal sealed record Tree(Split[] Splits, Both<double[]> Values)
{
    /// <summary>Writes each row's leaf. Each split is one masked move over all rows, so there is no branch.</summary>
    /// <param name="splits">The tree's.</param>
    /// <param name="features">The rows' bins.</param>
    /// <param name="leaves">Of <see cref="BinnedFeatures.PaddedCount"/>.</param>
    public static void FindLeaves(Split[] splits, BinnedFeatures features, Span<byte> leaves)
    {
        leaves.Clear();
        for (int k = 0; k < splits.Length; k++)
        {
            ReadOnlySpan<byte> bins = features.Bins[splits[k].Feature];
            var parent = new Vector<byte>((byte)splits[k].Leaf);
            var child = new Vector<byte>((byte)(k + 1));
            var low = new Vector<byte>(splits[k].Low);
            var width = new Vector<byte>((byte)(splits[k].High - splits[k].Low));
            for (int i = 0; i < leaves.Length; i += Vector<byte>.Count)
            {
                // Bins below the range wrap around to large numbers.
                var current = new Vector<byte>(leaves[i..]);
                var inRange = Vector.LessThanOrEqual(new Vector<byte>(bins[i..]) - low, width);
                Vector.ConditionalSelect(inRange & Vector.Equals(current, parent), child, current).CopyTo(leaves[i..]);
            }
        }
    }

    /// <summary>Adds to each row the value of its leaf.</summary>
    public static void AddValues(ReadOnlySpan<double> values, ReadOnlySpan<byte> leaves, Span<double> predictors)
    {
        for (int i = 0; i < predictors.Length; i++)
        {
            predictors[i] += values[leaves[i]];
        }
    }
}
