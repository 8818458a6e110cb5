namespace MrlFast.Learners.Additive;

/// <summary>A sum of functions of single covariates, such as logit π(z) = logit P(D = 1 | z).</summary>
internal sealed record AdditivePredictor(double Intercept, AdditiveFunction[] Functions)
{
    /// <summary>With only these covariates' functions.</summary>
    public AdditivePredictor Within(int[] covariates) =>
        new(
            Intercept,
            [
                .. Functions
                    .Where(function => covariates.Contains(function.Covariate))
                    .OrderBy(function => function.Covariate),
            ]
        );

    /// <summary>Without the function whose values are largest among some subjects.</summary>
    public AdditivePredictor WithoutStrongest(Matrix subjects)
    {
        var values = new double[subjects.Columns];
        double Size(AdditiveFunction function)
        {
            Array.Clear(values);
            function.AddTo(values, subjects);
            return VectorKernels.Best.Dot(values, values);
        }

        var strongest = Functions.MaxBy(Size);
        return new(Intercept, [.. Functions.Where(function => function != strongest)]);
    }

    public void Evaluate(Matrix subjects, Span<double> logits)
    {
        logits.Fill(Intercept);
        foreach (var function in Functions)
        {
            function.AddTo(logits, subjects);
        }
    }
}
