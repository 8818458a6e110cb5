namespace MrlFast.Learners.Additive;

/// <summary>
/// The penalties on one kind of part, linear or curved, of all the terms of an additive model. Each part has its own
/// precision λ, drawn around a shared variance s² as in Student's law. Hundreds of useless terms then take s² to 0 and
/// all fade together, many weak ones keep each other in, and a strong one stands whatever the rest do.
/// </summary>
internal sealed class PooledPenalty(int terms)
{
    /// <summary>
    /// ν. Among useless terms, a linear one escapes the pool from about √(4ν + 2) = 3.2 standard errors.
    /// </summary>
    private const double Freedom = 2;

    private const double FirstPrecision = 10;
    private const double LeastVariance = 1e-8;
    private const double MostVariance = 1e3;

    private double sharedVariance = 1 / FirstPrecision;

    /// <summary>λ, per term.</summary>
    public double[] Precisions { get; } = [.. Enumerable.Repeat(FirstPrecision, terms)];

    /// <summary>
    /// A Fellner–Schall step toward the greatest marginal likelihood: s² is multiplied by Σ λ size / Σ df,
    /// and then λ = (df + ν) / (size + ν s²).
    /// </summary>
    /// <param name="dfs">Per term, the part's effective degrees of freedom.</param>
    /// <param name="sizes">Per term, the part's penalty at λ = 1.</param>
    public void Update(double[] dfs, double[] sizes)
    {
        double totalDf = dfs.Sum();
        double growth = totalDf > 0 ? VectorKernels.Best.Dot(Precisions, sizes) / totalDf : 0;
        sharedVariance = Math.Clamp(sharedVariance * growth, LeastVariance, MostVariance);
        for (int t = 0; t < terms; t++)
        {
            Precisions[t] = (Math.Max(dfs[t], 0) + Freedom) / (sizes[t] + Freedom * sharedVariance);
        }
    }
}
