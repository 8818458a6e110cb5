using MrlFast.Numerics;

namespace MrlFast.Regression.Additive;

/// <summary>A sum of functions of single covariates, such as logit π(z) = logit P(D = 1 | z).</summary>
internal sealed record AdditivePredictor(double Intercept, AdditiveFunction[] Functions) : ICurves
{
    double[] ICurves.Knots => [];

    /// <summary>The baseline propensity.</summary>
    public static AdditivePredictor Fit(Subjects subjects, Covariate[] covariates, CancellationToken cancellation) =>
        Fit(
            Terms(subjects, covariates, Enumerable.Range(0, covariates.Length)),
            subjects.Treatments.ToArray(),
            subjects.Weights,
            cancellation
        );

    public static AdditivePredictor Fit(
        (BinnedTerm Term, Margin Margin)[] parts,
        double[] responses,
        ReadOnlySpan<double> weights,
        CancellationToken cancellation,
        double[]? exposures = null
    )
    {
        var (intercept, coefficients) = AdditiveRegression.Fit(
            [.. parts.Select(part => part.Term)],
            responses,
            exposures is null ? Effective(weights) : weights.ToArray(),
            cancellation,
            exposures
        );
        return new(intercept, [.. parts.Select((part, t) => AdditiveFunction.Of(part.Margin, coefficients[t]))]);
    }

    /// <summary>A term for each of the chosen covariates that varies.</summary>
    public static (BinnedTerm Term, Margin Margin)[] Terms(
        Subjects subjects,
        Covariate[] covariates,
        IEnumerable<int> chosen,
        int df = BinnedTerm.Df
    ) =>
        [
            .. chosen
                .Select(c => BinnedTerm.For(c, covariates[c], subjects.Covariate(c), df))
                .OfType<(BinnedTerm, Margin)>(),
        ];

    /// <summary>Weights scaled to sum to Kish's effective number of observations.</summary>
    public static double[] Effective(ReadOnlySpan<double> weights)
    {
        var scaled = new double[weights.Length];
        VectorKernels.Best.AddScaled(
            scaled,
            weights.ToArray().Sum() / VectorKernels.Best.Dot(weights, weights),
            weights
        );
        return scaled;
    }

    public void Evaluate(Matrix subjects, Span<double> logits)
    {
        logits.Fill(Intercept);
        foreach (var function in Functions)
        {
            function.AddTo(logits, subjects);
        }
    }

    public void Evaluate(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        Evaluate(subjects, ends.Row(0));
        for (int row = 1; row < ends.Rows; row++)
        {
            ends.Row(0).CopyTo(ends.Row(row));
        }
    }
}
