namespace MrlFast;

/// <summary>
/// A pass between two blocks. It holds sums alone: subjects who were waiting for a block are read again.
/// </summary>
/// <param name="Summed">Per fold, how many of its first subjects are in the sums.</param>
/// <param name="Bounded">Among those.</param>
/// <param name="Sums">Per fold.</param>
internal sealed record PassState(long[] Summed, BoundedCounts Bounded, Memory<double>[] Sums);
