using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

/// <summary>A sum of functions of single covariates, such as logit π(z) = logit P(D = 1 | z).</summary>
internal sealed record AdditivePredictor(double Intercept, AdditiveFunction[] Functions) : ICurves
{
    double[] ICurves.Knots => [];

    /// <summary>The baseline propensity.</summary>
    public static AdditivePredictor Fit(
        Subjects subjects,
        Covariate[] covariates,
        CancellationToken cancellation,
        PenaltyForm shrinkage = PenaltyForm.Curvature
    )
    {
        var parts = Terms(subjects, covariates, shrinkage);
        return Fit(parts, subjects.Treatments.ToArray(), subjects.Weights, cancellation, shrinkage: shrinkage);
    }

    /// <summary>A logistic regression, or with <paramref name="exposures"/> a Poisson one.</summary>
    /// <param name="parts">The terms, each with its margin.</param>
    /// <param name="responses">From 0 to 1.</param>
    /// <param name="weights">On any scale for a logistic regression. A Poisson one takes them as they are.</param>
    /// <param name="cancellation">Checked at each step.</param>
    /// <param name="exposures">Times at risk.</param>
    /// <param name="shrinkage">Whether the linear parts are penalised too.</param>
    public static AdditivePredictor Fit(
        (BinnedTerm Term, Margin Margin)[] parts,
        double[] responses,
        ReadOnlySpan<double> weights,
        CancellationToken cancellation,
        double[]? exposures = null,
        PenaltyForm shrinkage = PenaltyForm.Curvature
    )
    {
        var terms = Array.ConvertAll(parts, part => part.Term);
        double[] scaled = exposures is null ? Effective(weights) : weights.ToArray();
        var (intercept, coefficients) = AdditiveRegression.Fit(
            terms,
            responses,
            scaled,
            cancellation,
            exposures,
            shrinkage
        );
        return Of(intercept, parts, coefficients);
    }

    /// <summary>The predictor with these coefficients for each of <paramref name="parts"/>.</summary>
    public static AdditivePredictor Of(
        double intercept,
        (BinnedTerm Term, Margin Margin)[] parts,
        double[][] coefficients
    )
    {
        var functions = new AdditiveFunction[parts.Length];
        for (int t = 0; t < parts.Length; t++)
        {
            functions[t] = AdditiveFunction.Of(parts[t].Margin, coefficients[t]);
        }

        return new(intercept, functions);
    }

    /// <summary>
    /// A term for each covariate that varies. Under <see cref="PenaltyForm.WholeTerms"/>, many covariates on few subjects
    /// get fewer functions each, since the rest would be shrunk away at a high cost in time.
    /// </summary>
    public static (BinnedTerm Term, Margin Margin)[] Terms(
        Subjects subjects,
        Covariate[] covariates,
        PenaltyForm shrinkage
    )
    {
        const int SubjectsPerFunction = 4;
        const int LeastDf = 2;
        int affordable =
            subjects.Count / SubjectsPerFunction / Math.Max(1, covariates.Count(covariate => !covariate.IsCategorical));
        int df = shrinkage == PenaltyForm.WholeTerms ? Math.Clamp(affordable, LeastDf, BinnedTerm.Df) : BinnedTerm.Df;
        return Terms(subjects, covariates, Enumerable.Range(0, covariates.Length), df);
    }

    /// <summary>A term for each of the chosen covariates that varies.</summary>
    public static (BinnedTerm Term, Margin Margin)[] Terms(
        Subjects subjects,
        Covariate[] covariates,
        IEnumerable<int> chosen,
        int df = BinnedTerm.Df
    )
    {
        var parts = new List<(BinnedTerm, Margin)>();
        foreach (int c in chosen)
        {
            if (BinnedTerm.For(c, covariates[c], subjects.Covariate(c), df) is { } part)
            {
                parts.Add(part);
            }
        }

        return [.. parts];
    }

    /// <summary>Weights ω scaled to sum to Kish's effective number of observations, (Σω)² / Σω².</summary>
    public static double[] Effective(ReadOnlySpan<double> weights)
    {
        double scale = weights.ToArray().Sum() / VectorKernels.Best.Dot(weights, weights);
        var scaled = new double[weights.Length];
        VectorKernels.Best.AddScaled(scaled, scale, weights);
        return scaled;
    }

    /// <summary>The function whose values are largest among some subjects, and all the others.</summary>
    public (AdditivePredictor Strongest, AdditivePredictor Others) SplitAtStrongest(Matrix subjects)
    {
        var values = new double[subjects.Columns];
        double Size(AdditiveFunction function)
        {
            Array.Clear(values);
            function.AddTo(values, subjects);
            return VectorKernels.Best.Dot(values, values);
        }

        var strongest = Functions.MaxBy(Size);
        return (
            new(0, strongest is null ? [] : [strongest]),
            this with
            {
                Functions = [.. Functions.Where(function => function != strongest)],
            }
        );
    }

    public void Evaluate(Matrix subjects, Span<double> logits)
    {
        logits.Fill(Intercept);
        foreach (var function in Functions)
        {
            function.AddTo(logits, subjects);
        }
    }

    /// <inheritdoc/>
    /// <remarks>The predictor is constant in time, so all rows are the same.</remarks>
    public void Evaluate(Matrix subjects, double treatment, double[] times, Matrix ends)
    {
        Evaluate(subjects, ends.Row(0));
        for (int row = 1; row < ends.Rows; row++)
        {
            ends.Row(0).CopyTo(ends.Row(row));
        }
    }
}
