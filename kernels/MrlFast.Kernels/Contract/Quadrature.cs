namespace MrlFast.Kernels.Contract;

/// <summary>A Gauss–Legendre rule on the interval from 0 to 1.</summary>
internal sealed record Quadrature(double[] Positions, double[] Weights)
{
    /// <summary>The rule of every sum but a score alone.</summary>
    public static Quadrature Fine { get; } = new([.. TimeGrid.NodePositions], [.. TimeGrid.NodeWeights]);

    /// <summary>
    /// Two nodes, exact for a cubic. In a score, what it misses is a small error in the hazard, which the gain cancels.
    /// </summary>
    public static Quadrature ForScores { get; } = new([0.21132486540518713, 0.7886751345948129], [0.5, 0.5]);
}
