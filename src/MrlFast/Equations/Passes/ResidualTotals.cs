using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>Some rows' own parts of the estimating equation, a column for each.</summary>
/// <param name="residuals">ψ = h − G β, with a row for each function of the basis.</param>
/// <param name="information">G for a constant effect.</param>
/// <param name="rows">The rows' numbers.</param>
/// <param name="clusters">Their clusters' numbers.</param>
internal readonly ref struct ResidualBlock(
    Matrix residuals,
    ReadOnlySpan<double> information,
    ReadOnlySpan<double> rows,
    ReadOnlySpan<double> clusters
)
{
    public Matrix Residuals { get; } = residuals;

    public ReadOnlySpan<double> Information { get; } = information;

    public ReadOnlySpan<double> Rows { get; } = rows;

    public ReadOnlySpan<double> Clusters { get; } = clusters;
}

/// <summary>Takes the residuals of a pass, a block at a time.</summary>
internal interface IResidualSink
{
    void Add(ResidualBlock block, Workers workers);
}

/// <summary>The variance of h.</summary>
/// <param name="Matrix">Its estimate.</param>
/// <param name="DegreesOfFreedom">Of that estimate. They are finite if it comes from clusters.</param>
internal sealed record ScoreVariance(Matrix Matrix, double DegreesOfFreedom = double.PositiveInfinity)
{
    /// <summary>
    /// (t / z)² at 97.5%: the factor on a variance that makes a normal interval as wide as Student's.
    /// </summary>
    public double SmallSampleFactor => Math.Pow(Confidence.Usual.Widening(DegreesOfFreedom), 2);
}

/// <summary>Adds residuals up to the variance of h.</summary>
internal interface IResidualTotals : IResidualSink
{
    /// <summary>The variance from all ranks' rows.</summary>
    ScoreVariance Finish(Team team, Workers workers);
}
