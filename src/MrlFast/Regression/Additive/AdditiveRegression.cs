using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MrlFast.Numerics;

namespace MrlFast.Regression.Additive;

/// <summary>
/// A penalised additive logistic or Poisson regression on binned terms. An observation adds only its weight to a table
/// for each pair of terms. Each term's smoothness maximises the marginal likelihood, by Fellner–Schall updates between
/// Newton steps.
/// </summary>
internal sealed class AdditiveRegression
{
    private const int MostSteps = 25,
        SmoothingUpdates = 4;

    /// <summary>
    /// The prior precision of a free coefficient. A logit of 10 per standard deviation is then plausible, but
    /// separation stays finite.
    /// </summary>
    private const double WeakPrior = 0.02;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly BinnedTerm[] terms;
    private readonly int[] starts;
    private readonly double[] responses,
        priors,
        weights,
        residuals,
        smoothing;
    private readonly Matrix information;
    private readonly double[]? exposures;
    private readonly bool fractional;

    private AdditiveRegression(BinnedTerm[] terms, double[] responses, double[] priors, double[]? exposures)
    {
        (this.terms, this.responses, this.priors, this.exposures) = (terms, responses, priors, exposures);
        starts = new int[terms.Length + 1];
        starts[0] = 1;
        for (int t = 0; t < terms.Length; t++)
        {
            starts[t + 1] = starts[t] + terms[t].Design.Columns;
        }

        (weights, residuals) = (new double[responses.Length], new double[responses.Length]);
        smoothing = [.. terms.Select(_ => 10.0)];
        information = Matrix.Zeros(starts[^1], starts[^1]);
        fractional = Array.Exists(responses, response => response is > 0 and < 1);
    }

    /// <summary>The intercept, and then each term's coefficients.</summary>
    /// <param name="terms">Over the same observations.</param>
    /// <param name="responses">From 0 to 1.</param>
    /// <param name="weights">Scaled so that they sum to the effective number of observations.</param>
    /// <param name="cancellation">Checked at each step.</param>
    /// <param name="exposures">Times at risk, which make the responses counts and the predictor a log rate.</param>
    public static (double Intercept, double[][] Coefficients) Fit(
        BinnedTerm[] terms,
        double[] responses,
        double[] weights,
        CancellationToken cancellation,
        double[]? exposures = null
    )
    {
        var fit = new AdditiveRegression(terms, responses, weights, exposures);
        double[] coefficients = fit.Run(cancellation);
        return (coefficients[0], [.. terms.Select((_, t) => coefficients[fit.starts[t]..fit.starts[t + 1]])]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tabulate(
        ReadOnlySpan<byte> rows,
        ReadOnlySpan<byte> columns,
        ReadOnlySpan<double> values,
        Span<double> table,
        int stride
    )
    {
        for (int i = 0; i < values.Length; i++)
        {
            table[rows[i] * stride + columns[i]] += values[i];
        }
    }

    private double[] Run(CancellationToken cancellation)
    {
        var coefficients = new double[starts[^1]];
        double total = priors.Sum(),
            mean = (kernels.Dot(responses, priors) + 0.5) / (total + 1);
        coefficients[0] = Math.Log(
            exposures is null ? mean / (1 - mean) : mean * total / kernels.Dot(exposures, priors)
        );
        double deviance = Update(coefficients);
        for (int step = 0; step < MostSteps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] target = Accumulate();
            kernels.AddScaled(target, 1, kernels.Product(information, coefficients));

            // A dose is no coin toss: its variance is a fraction of the binomial one, which scales the penalties.
            double dispersion = fractional
                ? Math.Max(
                    1e-6,
                    kernels.Dot(
                        residuals,
                        Array.ConvertAll(Enumerable.Range(0, priors.Length).ToArray(), i => residuals[i] / priors[i])
                    ) / weights.Sum()
                )
                : 1;
            double[] proposal = Smooth(target, dispersion),
                penalties = Penalties(dispersion),
                change = [.. proposal];
            kernels.AddScaled(change, -1, coefficients);
            double Penalty(double[] values) => values.Select((value, j) => penalties[j] * value * value).Sum();
            double before = deviance + Penalty(coefficients);
            for (
                int halving = 1;
                !((deviance = Update(proposal)) + Penalty(proposal) <= before + 1e-6) && halving < 20;
                halving++
            )
            {
                kernels.AddScaled(proposal, -Math.ScaleB(1, -halving), change);
            }

            coefficients = proposal;

            // The step, in squared standard errors. The next would be far smaller.
            if (kernels.Dot(change, kernels.Product(information, change)) < 0.5 * dispersion && step > 0)
            {
                break;
            }
        }

        return coefficients;
    }

    /// <summary>Sets the working weights and residuals, and returns the deviance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Update(double[] coefficients)
    {
        Span<double> logits = residuals;
        logits.Fill(coefficients[0]);
        for (int t = 0; t < terms.Length; t++)
        {
            double[] values = kernels.Product(terms[t].Design, coefficients.AsSpan(starts[t]));
            byte[] bins = terms[t].Bins;
            for (int i = 0; i < logits.Length; i++)
            {
                logits[i] += values[bins[i]];
            }
        }

        TensorPrimitives.Exp(logits, weights);
        double deviance = 0;
        for (int i = 0; i < logits.Length; i++)
        {
            double odds = Math.Min(weights[i], 1e150),
                mean = exposures is null ? odds / (1 + odds) : odds * exposures[i];
            deviance +=
                2
                * priors[i]
                * (
                    (
                        exposures is not null ? mean
                        : logits[i] > 30 ? logits[i]
                        : Math.Log(1 + odds)
                    )
                    - responses[i] * logits[i]
                );
            weights[i] = priors[i] * (exposures is null ? mean / (1 + odds) : mean);
            residuals[i] = priors[i] * (responses[i] - mean);
        }

        return deviance;
    }

    /// <summary>Fills the information matrix, and returns the score.</summary>
    private double[] Accumulate()
    {
        information.Clear();
        var score = new double[starts[^1]];
        (information[0, 0], score[0]) = (weights.Sum(), residuals.Sum());
        for (int a = 0; a < terms.Length; a++)
        {
            var (bins, design, _) = terms[a];
            var own = information.RowRange(starts[a], design.Columns);
            var marginal = Matrix.Zeros(2, design.Rows);
            Tabulate(bins, bins, weights, marginal.Row(0), 0);
            Tabulate(bins, bins, residuals, marginal.Row(1), 0);
            var sums = kernels.Product(marginal, design);
            sums.Row(1).CopyTo(score.AsSpan(starts[a]));
            var scaled = Matrix.Zeros(design.Rows, design.Columns);
            for (int bin = 0; bin < design.Rows; bin++)
            {
                kernels.AddScaled(scaled.Row(bin), marginal[0, bin], design.Row(bin));
            }

            sums.RowRange(0, 1).Transposed().CopyTo(own);
            kernels.AddProduct(own.ColumnRange(starts[a], design.Columns), design, scaled, transposeA: true);
            for (int b = 0; b < a; b++)
            {
                var table = Scratch.Rent(design.Rows, terms[b].Design.Rows);
                table.Clear();
                Tabulate(bins, terms[b].Bins, weights, table.Data, table.Stride);
                kernels.AddProduct(
                    own.ColumnRange(starts[b], terms[b].Design.Columns),
                    kernels.Product(design, table, transposeA: true),
                    terms[b].Design
                );
                Scratch.Return(table);
            }
        }

        information.MirrorLower();
        return score;
    }

    private double[] Penalties(double dispersion) =>
        [
            WeakPrior * dispersion,
            .. terms.SelectMany(
                (term, t) => term.Roughness.Select(roughness => dispersion * (WeakPrior + smoothing[t] * roughness))
            ),
        ];

    /// <summary>
    /// Updates the smoothing parameters on the quadratic approximation, and returns its penalised optimum.
    /// </summary>
    private double[] Smooth(double[] target, double dispersion)
    {
        var system = Matrix.Zeros(information.Rows, information.Rows);
        for (int update = 0; ; update++)
        {
            information.CopyTo(system);
            double[] penalties = Penalties(dispersion);
            for (int j = 0; j < penalties.Length; j++)
            {
                system[j, j] += penalties[j] + 1e-12 * information[0, 0];
            }

            double[] coefficients = LinearSolver.Managed.TryFactor(system)
                ? LinearSolver.Solve(system, target)
                : throw new ArithmeticException("The propensity model's information is not positive definite.");
            if (update == SmoothingUpdates)
            {
                return coefficients;
            }

            LinearSolver.Managed.Invert(system);
            for (int t = 0; t < terms.Length; t++)
            {
                double used = 0,
                    size = 0;
                for (int j = starts[t]; j < starts[t + 1]; j++)
                {
                    double roughness = terms[t].Roughness[j - starts[t]];
                    used += roughness > 0 ? 1 - penalties[j] * system[j, j] : 0;
                    size += roughness * coefficients[j] * coefficients[j];
                }

                smoothing[t] = size > 0 && used > 0 ? Math.Clamp(used / size, 1e-3, 1e8) : 1e8;
            }
        }
    }
}
