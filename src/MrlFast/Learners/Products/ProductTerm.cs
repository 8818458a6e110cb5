namespace MrlFast.Learners.Products;

/// <summary>
/// A product of no, one or two standardised features, with its coefficient in each of two regressions.
/// </summary>
internal sealed record ProductTerm(Standardised[] Factors, Both<double> Coefficients)
{
    /// <summary>Writes the product for each subject.</summary>
    public static void Write(Standardised[] factors, Matrix features, Span<double> target, Span<double> spare)
    {
        target.Fill(1);
        foreach (var factor in factors)
        {
            factor.Write(features, spare);
            VectorKernels.Best.Multiply(target, target, spare);
        }
    }
}
