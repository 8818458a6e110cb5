namespace MrlFast.Kernels;

/// <summary>
/// The CPU kernels' block sizes. They fix the order of the sums, so they never depend on the machine.
/// </summary>
internal static class BlockSizes
{
    /// <summary>
    /// Subjects in a block: enough that a cell of three splines holds several, few enough that the block stays in L3.
    /// </summary>
    public const int Subjects = 8192;

    /// <summary>Fewer subjects if each has so many nuisance values that they would fill L3.</summary>
    public static int SubjectsWith(int nuisanceRows) => nuisanceRows > 256 ? Subjects / 4 : Subjects;

    /// <summary>Subjects in one work item of the per-subject stages.</summary>
    public const int SubjectRun = 512;

    /// <summary>
    /// Length of the dot products in one tile: four rows of it take 16 KB of L1, and hide the final reduction.
    /// </summary>
    public const int DotDepth = 512;

    /// <summary>Rows that are swept together: at <see cref="DotDepth"/> they take 384 KB of L2.</summary>
    public const int Panel = 96;

    /// <summary>
    /// The blocks on a symmetric matrix's diagonal that are taken whole: a multiple of every tile's width.
    /// </summary>
    public const int DiagonalBlock = 48;

    /// <summary>Rows of the right factor in one sweep of a product.</summary>
    public const int ProductDepth = 128;

    /// <summary>
    /// Subjects of one cell that all of a tensor's tiles visit before moving on, so that they stay in L1.
    /// </summary>
    public const int CellRun = 48;

    /// <summary>Subjects whose vectors are fetched ahead of their turn.</summary>
    public const int Lookahead = 16;
}
