using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MrlFast.Platform;

namespace MrlFast.Learners.Additive;

/// <summary>
/// A penalised additive logistic or Poisson regression on binned terms. An observation adds only its weight to a table
/// for each pair of terms. Each term's smoothness maximises the marginal likelihood, by Fellner–Schall updates between
/// Newton steps.
/// </summary>
internal sealed class AdditiveRegression
{
    // Caps on the Newton steps, and on the halvings of one step.
    private const int MostSteps = 25;
    private const int MostHalvings = 19;

    /// <summary>Fellner–Schall updates per Newton step. They need no pass over the observations.</summary>
    private const int SmoothingUpdates = 4;

    /// <summary>A shared variance approaches 0 slowly, so it gets more of them.</summary>
    private const int PooledUpdates = 10;

    // A smoothing parameter's start and range. At the top of the range only a term's free functions are left.
    private const double FirstSmoothing = 10;
    private const double LeastSmoothing = 1e-3;
    private const double MostSmoothing = 1e8;

    /// <summary>
    /// The fit ends after a step shorter than this, in squared standard errors. The next would be far smaller.
    /// </summary>
    private const double ShortStep = 0.5;

    /// <summary>A rise of the penalised deviance up to this counts as rounding error.</summary>
    private const double DevianceSlack = 1e-6;

    /// <summary>Keeps the penalties above 0 when the covariates determine the responses.</summary>
    private const double LeastDispersion = 1e-6;

    /// <summary>
    /// The share of the intercept's information that is added to the diagonal, so that it can be factored.
    /// </summary>
    private const double Jitter = 1e-12;

    /// <summary>Keeps exp(η), and products with it, finite.</summary>
    private const double GreatestExponential = 1e150;

    /// <summary>Beyond this, log(1 + exp(η)) is η to within 1e-13.</summary>
    private const double LargeLogit = 30;

    /// <summary>
    /// The prior precision of a free coefficient. A logit of 10 per standard deviation is then plausible, but
    /// separation stays finite.
    /// </summary>
    private const double WeakPrior = 0.02;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly BinnedTerm[] terms;

    /// <summary>Each term's first coefficient, and then the number of coefficients. The intercept is at 0.</summary>
    private readonly int[] starts;

    // Per observation: y, its weight ω, and in a Poisson regression its time at risk.
    private readonly double[] responses;
    private readonly double[] weights;
    private readonly double[]? exposures;

    /// <summary>Whether a response lies strictly between 0 and 1, as a dose does.</summary>
    private readonly bool fractional;

    // Per observation, at the latest coefficients: ω Var(y), and ω (y − μ).
    private readonly double[] workingWeights;
    private readonly double[] residuals;

    /// <summary>Per term.</summary>
    private readonly double[] smoothing;
    private readonly Matrix information;

    /// <summary>Under <see cref="PenaltyForm.WholeTerms"/> these take the place of <see cref="smoothing"/>.</summary>
    private (PooledPenalty Linear, PooledPenalty Curved)? pools;

    private AdditiveRegression(BinnedTerm[] terms, double[] responses, double[] weights, double[]? exposures)
    {
        this.terms = terms;
        this.responses = responses;
        this.weights = weights;
        this.exposures = exposures;
        fractional = Array.Exists(responses, response => response is > 0 and < 1);

        starts = new int[terms.Length + 1];
        starts[0] = 1;
        for (int t = 0; t < terms.Length; t++)
        {
            starts[t + 1] = starts[t] + terms[t].Design.Columns;
        }

        workingWeights = new double[responses.Length];
        residuals = new double[responses.Length];
        smoothing = Array.ConvertAll(terms, _ => FirstSmoothing);
        information = Matrix.Zeros(Size, Size);
    }

    private int Size => starts[^1];

    /// <summary>The intercept, and then each term's coefficients.</summary>
    /// <param name="terms">Over the same observations.</param>
    /// <param name="responses">From 0 to 1.</param>
    /// <param name="weights">Scaled so that they sum to the effective number of observations.</param>
    /// <param name="cancellation">Checked at each step.</param>
    /// <param name="exposures">Times at risk, which make the responses counts and the predictor a log rate.</param>
    /// <param name="shrinkage">Whether the linear parts are penalised too.</param>
    public static (double Intercept, double[][] Coefficients) Fit(
        BinnedTerm[] terms,
        double[] responses,
        double[] weights,
        CancellationToken cancellation,
        double[]? exposures = null,
        PenaltyForm shrinkage = PenaltyForm.Curvature
    )
    {
        var fit = new AdditiveRegression(terms, responses, weights, exposures)
        {
            pools = shrinkage == PenaltyForm.WholeTerms ? (new(terms.Length), new(terms.Length)) : null,
        };
        double[] coefficients = fit.Run(cancellation);
        var byTerm = new double[terms.Length][];
        for (int t = 0; t < terms.Length; t++)
        {
            byTerm[t] = coefficients[fit.starts[t]..fit.starts[t + 1]];
        }

        return (coefficients[0], byTerm);
    }

    /// <summary>
    /// Adds each value to the cell of its two bins. With a stride of 0, the table is of the columns alone.
    /// </summary>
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

    /// <summary>βᵀ P β, for the diagonal P of <paramref name="penalties"/>.</summary>
    private static double Penalty(double[] penalties, double[] coefficients)
    {
        double sum = 0;
        for (int j = 0; j < coefficients.Length; j++)
        {
            sum += penalties[j] * coefficients[j] * coefficients[j];
        }

        return sum;
    }

    /// <summary>With information I and score U, a Newton step from β goes to (I + P)⁻¹ (U + I β).</summary>
    private double[] Run(CancellationToken cancellation)
    {
        var coefficients = new double[Size];
        coefficients[0] = FirstIntercept();
        double deviance = MoveTo(coefficients);
        for (int step = 0; step < MostSteps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] rightSide = SumScoreAndInformation();
            kernels.AddScaled(rightSide, 1, kernels.Product(information, coefficients));
            double dispersion = Dispersion();
            double[] proposal = SmoothAndSolve(rightSide, dispersion);
            double[] change = [.. proposal];
            kernels.AddScaled(change, -1, coefficients);

            double[] penalties = Penalties(dispersion);
            double before = deviance + Penalty(penalties, coefficients);
            deviance = HalveUntilNoWorse(proposal, change, penalties, before);
            coefficients = proposal;

            double stepLength = kernels.Dot(change, kernels.Product(information, change));
            if (step > 0 && stepLength < ShortStep * dispersion)
            {
                break;
            }
        }

        return coefficients;
    }

    /// <summary>
    /// The logit of the mean response, or the log of the crude rate. Half a response more keeps it finite.
    /// </summary>
    private double FirstIntercept()
    {
        double total = weights.Sum();
        double mean = (kernels.Dot(responses, weights) + 0.5) / (total + 1);
        if (exposures is null)
        {
            return Math.Log(mean / (1 - mean));
        }

        return Math.Log(mean * total / kernels.Dot(exposures, weights));
    }

    /// <summary>
    /// Σ ω (y − μ)² / Σ ω μ (1 − μ) for a dose, whose variance is a fraction of the binomial one, and otherwise 1. It
    /// scales the penalties.
    /// </summary>
    private double Dispersion()
    {
        if (!fractional)
        {
            return 1;
        }

        var errors = new double[residuals.Length];
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = residuals[i] / weights[i];
        }

        return Math.Max(LeastDispersion, kernels.Dot(residuals, errors) / workingWeights.Sum());
    }

    /// <summary>
    /// Draws <paramref name="proposal"/> back along <paramref name="change"/> until its penalised deviance is no more
    /// than <paramref name="before"/>. Returns its deviance.
    /// </summary>
    private double HalveUntilNoWorse(double[] proposal, double[] change, double[] penalties, double before)
    {
        double deviance = MoveTo(proposal);
        for (int halving = 1; halving <= MostHalvings; halving++)
        {
            if (deviance + Penalty(penalties, proposal) <= before + DevianceSlack)
            {
                break;
            }

            kernels.AddScaled(proposal, -Math.ScaleB(1, -halving), change);
            deviance = MoveTo(proposal);
        }

        return deviance;
    }

    /// <summary>
    /// Sets the working weights and residuals, and returns the deviance up to a constant: 2 Σ ω (b(η) − y η), where the
    /// cumulant b is log(1 + exp(η)), or exposure · exp(η).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MoveTo(double[] coefficients)
    {
        // η and exp(η) borrow the two outputs. The loop reads each entry before it overwrites it.
        Span<double> predictors = residuals;
        Span<double> exponentials = workingWeights;
        WritePredictors(coefficients, predictors);
        TensorPrimitives.Exp(predictors, exponentials);

        double deviance = 0;
        for (int i = 0; i < predictors.Length; i++)
        {
            double predictor = predictors[i];
            double exponential = Math.Min(exponentials[i], GreatestExponential);
            double mean;
            double variance;
            double cumulant;
            if (exposures is null)
            {
                mean = exponential / (1 + exponential);
                variance = mean / (1 + exponential);
                cumulant = predictor > LargeLogit ? predictor : Math.Log(1 + exponential);
            }
            else
            {
                mean = exponential * exposures[i];
                variance = mean;
                cumulant = mean;
            }

            deviance += 2 * weights[i] * (cumulant - responses[i] * predictor);
            workingWeights[i] = weights[i] * variance;
            residuals[i] = weights[i] * (responses[i] - mean);
        }

        return deviance;
    }

    /// <summary>Each observation's linear predictor η.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WritePredictors(double[] coefficients, Span<double> predictors)
    {
        predictors.Fill(coefficients[0]);
        for (int t = 0; t < terms.Length; t++)
        {
            double[] byBin = kernels.Product(terms[t].Design, coefficients.AsSpan(starts[t]));
            byte[] bins = terms[t].Bins;
            for (int i = 0; i < predictors.Length; i++)
            {
                predictors[i] += byBin[bins[i]];
            }
        }
    }

    /// <summary>Fills the information matrix Xᵀ W X, and returns the score Xᵀ ω (y − μ).</summary>
    private double[] SumScoreAndInformation()
    {
        var score = new double[Size];
        score[0] = residuals.Sum();
        information.Clear();
        information[0, 0] = workingWeights.Sum();
        for (int term = 0; term < terms.Length; term++)
        {
            SumTerm(term, score);
            for (int earlier = 0; earlier < term; earlier++)
            {
                SumPair(term, earlier);
            }
        }

        information.MirrorLower();
        return score;
    }

    /// <summary>
    /// A term's score, and its information with the intercept and with itself, from its bins' totals.
    /// </summary>
    private void SumTerm(int term, double[] score)
    {
        const int WeightRow = 0;
        const int ResidualRow = 1;
        var (bins, design, _) = terms[term];
        var byBin = Matrix.Zeros(2, design.Rows);
        Tabulate(bins, bins, workingWeights, byBin.Row(WeightRow), stride: 0);
        Tabulate(bins, bins, residuals, byBin.Row(ResidualRow), stride: 0);

        var byFunction = kernels.Product(byBin, design);
        byFunction.Row(ResidualRow).CopyTo(score.AsSpan(starts[term]));
        for (int j = 0; j < design.Columns; j++)
        {
            information[starts[term] + j, 0] = byFunction[WeightRow, j];
        }

        var weightedDesign = Matrix.Zeros(design.Rows, design.Columns);
        for (int bin = 0; bin < design.Rows; bin++)
        {
            kernels.AddScaled(weightedDesign.Row(bin), byBin[WeightRow, bin], design.Row(bin));
        }

        kernels.AddProduct(InformationBlock(term, term), design, weightedDesign, transposeA: true);
    }

    /// <summary>The information between two terms, from the table of working weights by their bins.</summary>
    private void SumPair(int rowTerm, int columnTerm)
    {
        var rows = terms[rowTerm];
        var columns = terms[columnTerm];
        var table = Scratch.Rent(rows.Design.Rows, columns.Design.Rows);
        table.Clear();
        Tabulate(rows.Bins, columns.Bins, workingWeights, table.Data, table.Stride);
        var functionsByBin = kernels.Product(rows.Design, table, transposeA: true);
        kernels.AddProduct(InformationBlock(rowTerm, columnTerm), functionsByBin, columns.Design);
        Scratch.Return(table);
    }

    private Matrix InformationBlock(int rowTerm, int columnTerm) =>
        information.Slice(
            starts[rowTerm],
            terms[rowTerm].Design.Columns,
            starts[columnTerm],
            terms[columnTerm].Design.Columns
        );

    /// <summary>The diagonal of the penalty matrix P.</summary>
    private double[] Penalties(double dispersion)
    {
        var penalties = new double[Size];
        penalties[0] = WeakPrior * dispersion;
        for (int t = 0; t < terms.Length; t++)
        {
            double[] roughness = terms[t].Roughness;
            for (int j = 0; j < roughness.Length; j++)
            {
                double precision =
                    pools is not var (linear, curved) ? smoothing[t] * roughness[j]
                    : roughness[j] > 0 ? curved.Precisions[t] * roughness[j]
                    : linear.Precisions[t];
                penalties[starts[t] + j] = dispersion * (WeakPrior + precision);
            }
        }

        return penalties;
    }

    /// <summary>
    /// Updates the smoothing parameters on the quadratic approximation, and returns its penalised optimum.
    /// </summary>
    private double[] SmoothAndSolve(double[] rightSide, double dispersion)
    {
        var system = Matrix.Zeros(Size, Size);
        for (int update = 0; update < (pools is null ? SmoothingUpdates : PooledUpdates); update++)
        {
            double[] penalties = Penalties(dispersion);
            double[] coefficients = Solve(rightSide, penalties, system);
            LinearSolver.Managed.Invert(system);
            UpdatePenalties(coefficients, penalties, inverse: system);
        }

        return Solve(rightSide, Penalties(dispersion), system);
    }

    /// <summary>
    /// Solves (I + P) β = <paramref name="rightSide"/>, and leaves the Cholesky factor in <paramref name="system"/>.
    /// </summary>
    private double[] Solve(double[] rightSide, double[] penalties, Matrix system)
    {
        information.CopyTo(system);
        for (int j = 0; j < penalties.Length; j++)
        {
            system[j, j] += penalties[j] + Jitter * information[0, 0];
        }

        if (!LinearSolver.Managed.TryFactor(system))
        {
            throw new ArithmeticException("The propensity model's information is not positive definite.");
        }

        return LinearSolver.Solve(system, rightSide);
    }

    /// <summary>The Fellner–Schall update: a part's precision becomes its effective df over its size.</summary>
    private void UpdatePenalties(double[] coefficients, double[] penalties, Matrix inverse)
    {
        var (dfs, sizes) = MeasureParts(coefficients, penalties, inverse, curved: true);
        if (pools is var (linear, curved))
        {
            curved.Update(dfs, sizes);
            (dfs, sizes) = MeasureParts(coefficients, penalties, inverse, curved: false);
            linear.Update(dfs, sizes);
            return;
        }

        for (int t = 0; t < terms.Length; t++)
        {
            bool isCurved = sizes[t] > 0 && dfs[t] > 0;
            smoothing[t] = isCurved ? Math.Clamp(dfs[t] / sizes[t], LeastSmoothing, MostSmoothing) : MostSmoothing;
        }
    }

    /// <summary>
    /// Per term, for its curved or its linear functions: their effective df, Σ (1 − Pⱼ (I + P)⁻¹ⱼⱼ), and their size,
    /// Σ roughness · β², where a linear function's roughness counts as 1.
    /// </summary>
    private (double[] Dfs, double[] Sizes) MeasureParts(
        double[] coefficients,
        double[] penalties,
        Matrix inverse,
        bool curved
    )
    {
        var dfs = new double[terms.Length];
        var sizes = new double[terms.Length];
        for (int t = 0; t < terms.Length; t++)
        {
            for (int j = starts[t]; j < starts[t + 1]; j++)
            {
                double roughness = terms[t].Roughness[j - starts[t]];
                if (roughness > 0 == curved)
                {
                    sizes[t] += (curved ? roughness : 1) * coefficients[j] * coefficients[j];
                    dfs[t] += 1 - penalties[j] * inverse[j, j];
                }
            }
        }

        return (dfs, sizes);
    }
}
