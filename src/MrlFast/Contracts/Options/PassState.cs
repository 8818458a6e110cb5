namespace MrlFast;

/// <summary>
/// A pass between two blocks. It holds sums alone: subjects who were waiting for a block are read again.
/// </summary>
/// <param name="Summed">Per fold, how many of its first subjects are in the sums.</param>
/// <param name="Bounded">How many of the summed subjects had nuisance values held to the bounds.</param>
/// <param name="Sums">Per fold, the running sums of those subjects.</param>
internal sealed record PassState(long[] Summed, BoundedCounts Bounded, Memory<double>[] Sums);
