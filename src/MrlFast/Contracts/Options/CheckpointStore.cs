namespace MrlFast;

/// <summary>
/// Where a fit saves its running sums, so that it can resume after being killed. <c>MrlFast.IO.Checkpoints</c> makes
/// one.
/// </summary>
public abstract class CheckpointStore
{
    internal CheckpointStore() { }

    /// <summary>Whether enough time has passed since the last save.</summary>
    internal abstract bool IsDue { get; }

    /// <summary>Marks the store as this fit's, or refuses one that belongs to another.</summary>
    internal abstract void Claim(int rank, string identity);

    /// <summary>
    /// The last saved state of a pass, or null. <paramref name="layout"/> names the backend and how its sums lie.
    /// </summary>
    internal abstract PassState? Load(int rank, int pass, string layout);

    internal abstract void Save(int rank, int pass, string layout, PassState state);
}
