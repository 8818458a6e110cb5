using System.Numerics.Tensors;

namespace MrlFast.Populations;

/// <summary>
/// The first principal component of the standardised covariates, such as a burden of disease behind many diagnoses. It
/// needs no events, so a small cohort knows it far better than an index of risk. Factors count only with two levels.
/// </summary>
internal sealed class CommonFactor
{
    /// <summary>
    /// A component that has not settled by then is hardly stronger than the next, and either will do.
    /// </summary>
    private const int PowerSteps = 30;

    /// <summary>Per covariate, in its own unit.</summary>
    private readonly double[] loadings;

    public CommonFactor(Subjects sample, Covariate[] covariates)
    {
        var standardised = Matrix.Zeros(covariates.Length, sample.Count);
        var scales = new double[covariates.Length];
        for (int c = 0; c < covariates.Length; c++)
        {
            scales[c] = covariates[c].Levels.Count > 2 ? 0 : Standardise(sample.Covariate(c), standardised.Row(c));
        }

        var correlations = VectorKernels.Best.Dots(standardised, standardised);

        // An uneven start, since an even one is itself an eigenvector whenever there are two covariates.
        double[] direction = [.. scales.Select((_, c) => 1 + 1.0 / (1 + c))];
        for (int step = 0; step < PowerSteps; step++)
        {
            double[] next = VectorKernels.Best.Product(correlations, direction);
            double length = Math.Sqrt(VectorKernels.Best.Dot(next, next));
            direction = Array.ConvertAll(next, value => length > 0 ? value / length : 0);
        }

        loadings = [.. direction.Zip(scales, (weight, scale) => weight * scale * Math.Sqrt(sample.Count))];
    }

    /// <summary>Up to a constant.</summary>
    public void Evaluate(Matrix subjects, Span<double> values)
    {
        values.Clear();
        for (int c = 0; c < loadings.Length; c++)
        {
            VectorKernels.Best.AddScaled(values, loadings[c], subjects.Row(SubjectBlock.FirstCovariate + c));
        }
    }

    /// <summary>Writes the values centred and with length 1, and returns the factor that this took.</summary>
    private static double Standardise(ReadOnlySpan<double> values, Span<double> result)
    {
        TensorPrimitives.Subtract(values, TensorPrimitives.Sum(values) / values.Length, result);
        bool varies = values.ContainsAnyExcept(values[0]);
        double scale = varies ? 1 / TensorPrimitives.Norm(result) : 0;
        TensorPrimitives.Multiply(result, scale, result);
        return scale;
    }
}
