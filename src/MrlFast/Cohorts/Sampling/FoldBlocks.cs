using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// Deals a stream of subjects into blocks of one fold each. A block's members depend on the rows' order alone, never on
/// how the source was cut.
/// </summary>
internal static class FoldBlocks
{
    /// <summary>
    /// Each block is valid until the next is asked for. Its columns past the subjects, up to a whole cache line, hold
    /// usable values.
    /// </summary>
    /// <param name="batches">The subjects.</param>
    /// <param name="hash">Gives the folds.</param>
    /// <param name="subjects">About their number, so that a small cohort gets small buffers.</param>
    public static IEnumerable<(int Fold, Subjects Block)> Deal(
        IEnumerable<Subjects> batches,
        RowHash hash,
        long subjects
    )
    {
        int capacity = Matrix.RoundUp((int)Math.Min(BlockSizes.Subjects, subjects / hash.Folds + 1), Matrix.Line);
        var waiting = new Subjects?[hash.Folds];
        List<int>[] members = [.. waiting.Select(_ => new List<int>())];
        foreach (var batch in batches)
        {
            for (int i = 0; i < batch.Count; i++)
            {
                int fold = hash.Fold((long)batch.Clusters[i]);
                var block = waiting[fold] ??= new(capacity, batch.CovariateCount);
                members[fold].Add(i);
                if (block.Count + members[fold].Count == capacity)
                {
                    block.Take(batch, members[fold]);
                    yield return (fold, block);
                    block.Count = 0;
                }
            }

            for (int fold = 0; fold < hash.Folds; fold++)
            {
                waiting[fold]?.Take(batch, members[fold]);
            }
        }

        for (int fold = 0; fold < hash.Folds; fold++)
        {
            if (waiting[fold] is { Count: > 0 } rest)
            {
                yield return (fold, rest);
            }
        }
    }
}
