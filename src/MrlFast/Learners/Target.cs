using System.Numerics.Tensors;

namespace MrlFast.Learners;

/// <summary>
/// A regression that is under way: each row's response and weight, and its linear predictor η so far.
/// It is logistic, with mean 1 / (1 + exp −η), or Poisson, with mean exp η.
/// </summary>
/// <param name="Responses">From 0 to 1.</param>
/// <param name="Weights">Scaled so that the weighted log-likelihood has the information of the sample.</param>
/// <param name="Predictors">η, which corrections add to.</param>
/// <param name="IsPoisson">Whether η is a log expected count.</param>
internal sealed record Target(double[] Responses, double[] Weights, double[] Predictors, bool IsPoisson)
{
    /// <summary>Keeps exp η finite, and one row from ruling a sum.</summary>
    private const double MostOdds = 1e6;

    /// <summary>Keeps the weights finite when the covariates determine a dose.</summary>
    private const double LeastDispersion = 1e-3;

    public int Count => Responses.Length;

    /// <summary>
    /// The same with the weights over the dispersion, Σ ω (y − μ)² / Σ ω μ (1 − μ), if the responses are doses.
    /// Those vary less than coin tosses do, and so say more.
    /// </summary>
    public Target ScaledForDoses()
    {
        if (!Array.Exists(Responses, response => response is > 0 and < 1))
        {
            return this;
        }

        var gradients = new double[Count];
        var curvatures = new double[Count];
        Derive(gradients, curvatures);
        double squares = gradients.Select((gradient, i) => gradient * gradient / Weights[i]).Sum();
        double dispersion = Math.Max(LeastDispersion, squares / curvatures.Sum());
        return this with { Weights = Array.ConvertAll(Weights, weight => weight / dispersion) };
    }

    public Target Copy() => this with { Predictors = [.. Predictors] };

    public Target Select(int[] rows) =>
        new(
            Array.ConvertAll(rows, row => Responses[row]),
            Array.ConvertAll(rows, row => Weights[row]),
            Array.ConvertAll(rows, row => Predictors[row]),
            IsPoisson
        );

    /// <summary>Writes each row's first derivative of the log-likelihood in η, and minus its second.</summary>
    public void Derive(Span<double> gradients, Span<double> curvatures)
    {
        ReadOnlySpan<double> responses = Responses;
        ReadOnlySpan<double> weights = Weights;
        TensorPrimitives.Exp(Predictors, curvatures);
        for (int i = 0; i < responses.Length; i++)
        {
            double odds = double.MinNative(curvatures[i], MostOdds);
            double rest = IsPoisson ? 1 : 1 / (1 + odds);
            double mean = odds * rest;
            gradients[i] = weights[i] * (responses[i] - mean);
            curvatures[i] = weights[i] * mean * rest;
        }
    }

    /// <summary>Writes each row's weighted log-likelihood: y η − log(1 + exp η), or y η − exp η.</summary>
    public void LogLikelihoods(Span<double> values)
    {
        TensorPrimitives.Exp(Predictors, values);
        if (!IsPoisson)
        {
            TensorPrimitives.Add(values, 1, values);
            TensorPrimitives.Log(values, values);
        }

        for (int i = 0; i < Count; i++)
        {
            values[i] = Weights[i] * (Responses[i] * Predictors[i] - values[i]);
        }
    }
}

/// <summary>One value for the propensity's logit and one for the log hazard.</summary>
internal readonly record struct Both<T>(T Treatment, T Hazard)
{
    public T this[int index] => index == 0 ? Treatment : Hazard;

    public Both<TResult> Map<TResult>(Func<T, TResult> map) => new(map(Treatment), map(Hazard));
}
