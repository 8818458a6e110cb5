using System.Numerics.Tensors;

namespace MrlFast.Learners;

/// <summary>Each row's first derivative of a log-likelihood in its linear predictor, and minus its second.</summary>
internal sealed record Residuals(double[] Gradients, double[] Curvatures);

/// <summary>
/// A regression that is under way: each row's response and weight, and its linear predictor η so far.
/// It is logistic, with mean 1 / (1 + exp −η), or Poisson, with mean exp η.
/// </summary>
/// <param name="Responses">From 0 to 1.</param>
/// <param name="Weights">Scaled so that the weighted log-likelihood has the information of the sample.</param>
/// <param name="Predictors">η.</param>
/// <param name="IsPoisson">Whether η is a log expected count.</param>
internal sealed record Target(double[] Responses, double[] Weights, double[] Predictors, bool IsPoisson)
{
    /// <summary>Keeps exp η finite, and one row from ruling a sum.</summary>
    private const double MostOdds = 1e6;

    /// <summary>Keeps the weights finite when the covariates determine a dose.</summary>
    private const double LeastDispersion = 1e-3;

    public int Count => Responses.Length;

    /// <summary>Σ ω (y − μ)² / Σ ω μ (1 − μ). Doses vary less than coin tosses do, and so say more.</summary>
    public double Dispersion()
    {
        var (gradients, curvatures) = Residuals();
        double squares = gradients.Select((gradient, i) => gradient * gradient / Weights[i]).Sum();
        return Math.Max(LeastDispersion, squares / curvatures.Sum());
    }

    public Target Select(int[] rows) =>
        new(
            Array.ConvertAll(rows, row => Responses[row]),
            Array.ConvertAll(rows, row => Weights[row]),
            Array.ConvertAll(rows, row => Predictors[row]),
            IsPoisson
        );

    public Residuals Residuals()
    {
        var (gradients, curvatures) = (new double[Count], new double[Count]);
        TensorPrimitives.Exp(Predictors, curvatures);
        for (int i = 0; i < gradients.Length; i++)
        {
            double odds = double.MinNative(curvatures[i], MostOdds);
            double rest = IsPoisson ? 1 : 1 / (1 + odds);
            double mean = odds * rest;
            gradients[i] = Weights[i] * (Responses[i] - mean);
            curvatures[i] = Weights[i] * mean * rest;
        }

        return new(gradients, curvatures);
    }

    /// <summary>Per row, ω [y η − log(1 + exp η)], or ω [y η − exp η].</summary>
    public double[] LogLikelihoods()
    {
        var values = new double[Count];
        TensorPrimitives.Exp(Predictors, values);
        if (!IsPoisson)
        {
            TensorPrimitives.Add(values, 1, values);
            TensorPrimitives.Log(values, values);
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Weights[i] * (Responses[i] * Predictors[i] - values[i]);
        }

        return values;
    }

    public double LogLikelihood() => LogLikelihoods().Sum();
}
