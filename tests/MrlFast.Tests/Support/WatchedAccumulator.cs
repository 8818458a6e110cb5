namespace MrlFast.Tests.Support;

/// <summary>Shows each block to a test before it is summed.</summary>
internal sealed class WatchedAccumulator(IAccumulator inner, Action<SubjectBlock> watch) : IAccumulator
{
    public int Capacity => inner.Capacity;

    public StageTimes Times => inner.Times;

    public void Add(SubjectBlock block)
    {
        watch(block);
        inner.Add(block);
    }

    public Memory<double> Read(int fold) => inner.Read(fold);

    public void Write(int fold, ReadOnlySpan<double> saved) => inner.Write(fold, saved);

    public void Dispose() => inner.Dispose();
}
