using MrlFast.Numerics;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Averages the penalised solution over the terms' scales, each weighted by its marginal likelihood. A Gibbs sampler
/// visits the scales. It works in each term's eigenvectors, where the term's own coefficients integrate out in closed
/// form. At a few of the states that it visits, the whole system is solved exactly, and those solutions are averaged.
/// </summary>
internal sealed class ScaleAveraging
{
    private const int Chains = 4,
        KeptSweeps = 192;

    /// <summary>
    /// Sweeps between the states whose covariance is found. It varies less than the solution does, and costs three
    /// times as much.
    /// </summary>
    private const int InverseStride = 24;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly int discardedSweeps;
    private readonly AdaptiveTerm[] terms;
    private readonly Matrix[] rotations;
    private readonly Matrix information;
    private readonly double[] score;

    /// <summary>A row per coefficient, a column per step: its variance given all other terms.</summary>
    private readonly Matrix variances;

    /// <summary>
    /// A row per term, a column per step: the part of the log marginal likelihood that does not depend on the score.
    /// </summary>
    private readonly Matrix penalties;

    /// <param name="terms">They cover the columns in order.</param>
    /// <param name="gram">G.</param>
    /// <param name="sums">h.</param>
    /// <param name="dispersion">Var h / G. The log-likelihood is (βᵀh − βᵀGβ / 2) over it.</param>
    /// <param name="unit">The size of an effect that is large for this cohort.</param>
    /// <param name="fineBasis">
    /// With many events, terms that can stand in for each other take over a hundred sweeps to settle which stays.
    /// </param>
    public ScaleAveraging(
        AdaptiveTerm[] terms,
        Matrix gram,
        Matrix sums,
        double dispersion,
        double unit,
        bool fineBasis
    )
    {
        (this.terms, discardedSweeps) = (terms, (fineBasis ? 7 : 3) * InverseStride);
        rotations = Array.ConvertAll(terms, term =>
        {
            var shapes = Matrix.Zeros(term.Size, term.Size);
            for (int j = 0; j < term.Size; j++)
            {
                shapes[j, j] = unit * term.Shapes[j];
            }

            return kernels.Product(
                SmallEigen
                    .Decompose(
                        Sandwich.Of(shapes, gram.Slice(term.First, term.Size, term.First, term.Size), Workers.Single)
                    )
                    .Vectors,
                shapes
            );
        });
        information = Rotate(Rotate(gram).Transposed(), scale: 1 / dispersion);
        score = Rotate(sums.Transposed(), scale: 1 / dispersion).ToArray();
        (variances, penalties) = (
            Matrix.Zeros(score.Length, ScalePrior.Steps),
            Matrix.Zeros(terms.Length, ScalePrior.Steps)
        );
        foreach (var (t, term) in terms.Index())
        {
            for (int j = term.First; j < term.First + term.Size; j++)
            {
                for (int step = 0; step < ScalePrior.Steps; step++)
                {
                    double prior = Math.Pow(ScalePrior.Scale(step), 2),
                        gain = 1 + prior * Math.Max(information[j, j], 0);
                    variances[j, step] = prior / gain;
                    penalties[t, step] -= Math.Log(gain) / 2;
                }
            }
        }
    }

    /// <summary>
    /// Sweeps between exact solutions. A large basis means a large cohort, where the scales are less in doubt.
    /// </summary>
    private int Stride => score.Length <= 400 ? 6 : 12;

    public ScaleAverage Run(FitRun run)
    {
        var chains = run.Map("Averaging over the scales", Chains, chain => RunChain(new(run.Options.Seed, chain), run));
        int size = score.Length,
            kept = KeptSweeps / Stride,
            states = Chains * kept;
        Matrix within = Matrix.Zeros(size, size),
            solutions = Matrix.Zeros(states, size);
        foreach (var (c, chain) in chains.Index())
        {
            chain.Solutions.CopyTo(solutions.RowRange(c * kept, kept));
            kernels.AddScaled(within, 1, chain.Covariances);
        }

        solutions = Rotate(solutions.Transposed(), back: true);
        double[] mean = [.. Enumerable.Range(0, size).Select(j => solutions.Row(j).ToArray().Average())];
        for (int j = 0; j < size; j++)
        {
            foreach (ref double value in solutions.Row(j))
            {
                value = (value - mean[j]) / Math.Sqrt(states - 1);
            }
        }

        return new(
            mean,
            Rotate(Rotate(within, back: true).Transposed(), back: true, (double)InverseStride / KeptSweeps / Chains),
            kernels.Dots(solutions, solutions)
        );
    }

    /// <summary>
    /// Takes a matrix's rows from the basis to the terms' eigenvectors, or coefficients back from them.
    /// </summary>
    private Matrix Rotate(Matrix source, bool back = false, double scale = 1)
    {
        var result = Matrix.Zeros(source.Rows, source.Columns);
        foreach (var (term, rotation) in terms.Zip(rotations))
        {
            var scaled = new Matrix(Array.ConvertAll(rotation.ToArray(), value => value * scale), term.Size, term.Size);
            kernels.AddProduct(
                result.RowRange(term.First, term.Size),
                scaled,
                source.RowRange(term.First, term.Size),
                transposeA: back
            );
        }

        return result;
    }

    private (Matrix Solutions, Matrix Covariances) RunChain(Draws draws, FitRun run)
    {
        int size = score.Length;
        var prior = new ScalePrior(terms);
        int[] steps = prior.Start();
        Matrix solutions = Matrix.Zeros(KeptSweeps / Stride, size),
            covariances = Matrix.Zeros(size, size),
            system = Matrix.Zeros(size, size);
        double[] coefficients = [],
            residual = [];
        for (int sweep = -discardedSweeps; sweep < KeptSweeps; sweep++)
        {
            if (sweep % (sweep < 0 ? InverseStride : Stride) == 0)
            {
                run.Workers.Cancellation.ThrowIfCancellationRequested();
                Factorise(system, steps, run.Solver);

                // A joint draw of all coefficients lets terms that overlap trade places, which one term at a time would
                // do slowly.
                double[] forward = LinearSolver.Forward(system, score);
                coefficients = LinearSolver.Backward(
                    system,
                    Array.ConvertAll(forward, value => value + draws.Normal())
                );
                residual = [.. score];
                kernels.AddScaled(residual, -1, kernels.Product(information, coefficients));
                if (sweep >= 0)
                {
                    LinearSolver.Backward(system, forward).CopyTo(solutions.Row(sweep / Stride));
                }

                if (sweep >= 0 && sweep % InverseStride == 0)
                {
                    run.Solver.Invert(system);
                    kernels.AddScaled(covariances, 1, system);
                }
            }

            Sweep(prior, steps, coefficients, residual, draws);
            prior.Update(steps, draws);
        }

        return (solutions, covariances);
    }

    private void Factorise(Matrix system, int[] steps, LinearSolver solver)
    {
        information.CopyTo(system);
        foreach (var (t, term) in terms.Index())
        {
            for (int j = term.First; j < term.First + term.Size; j++)
            {
                system[j, j] += Math.Pow(ScalePrior.Scale(steps[t]), -2) + 1e-12 * information[j, j];
            }
        }

        Limits.Require(
            solver.TryFactor(system),
            "The estimating equations cannot be solved. Look for extreme times or weights, or choose fewer --modifiers."
        );
    }

    /// <summary>Draws each term's scale with its coefficients integrated out, and then the coefficients.</summary>
    private void Sweep(ScalePrior prior, int[] steps, double[] coefficients, double[] residual, Draws draws)
    {
        Span<double> logs = stackalloc double[ScalePrior.Steps];
        for (int t = 0; t < terms.Length; t++)
        {
            int first = terms[t].First,
                end = first + terms[t].Size;
            penalties.Row(t).CopyTo(logs);
            kernels.AddScaled(logs, 1, prior.LogDensity(t));
            for (int j = first; j < end; j++)
            {
                double own = residual[j] + information[j, j] * coefficients[j];
                kernels.AddScaled(logs, own * own / 2, variances.Row(j));
            }

            steps[t] = terms[t].Kind == TermKind.Constant ? steps[t] : draws.Choose(logs);
            for (int j = first; j < end; j++)
            {
                double variance = variances[j, steps[t]],
                    drawn =
                        variance * (residual[j] + information[j, j] * coefficients[j])
                        + Math.Sqrt(variance) * draws.Normal();
                kernels.AddScaled(residual, coefficients[j] - drawn, information.Row(j));
                coefficients[j] = drawn;
            }
        }
    }
}

/// <param name="Mean">Of the solutions.</param>
/// <param name="Within">The mean of their covariances.</param>
/// <param name="Between">The covariance between them.</param>
internal sealed record ScaleAverage(double[] Mean, Matrix Within, Matrix Between);
