using MrlFast.Numerics;
using MrlFast.Platform;
using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Shrinkage;

/// <summary>How long a chain runs, in sweeps.</summary>
/// <param name="Discarded">Those before it has settled.</param>
/// <param name="Kept">Those after.</param>
/// <param name="Stride">Those between exact solutions.</param>
/// <param name="FindsCovariances">Whether some of those come with their covariance.</param>
internal readonly record struct ChainEffort(int Discarded, int Kept, int Stride, bool FindsCovariances);

/// <summary>One chain of the Gibbs sampler over the terms' scales and coefficients.</summary>
internal sealed class ScaleChain
{
    /// <summary>Keeps the system positive definite under rounding, as a share of each diagonal entry.</summary>
    private const double Jitter = 1e-12;

    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly ScaleLikelihood likelihood;
    private readonly AdaptiveTerm[] terms;
    private readonly Matrix information;
    private readonly ScalePrior prior;
    private readonly GroupScale[] groupScales;
    private readonly Draws draws;

    /// <summary>Per term, its scale's place on the prior's grid.</summary>
    private readonly int[] steps;

    /// <summary>The score less the information times the coefficients.</summary>
    private readonly double[] residual;
    private double[] coefficients = [];

    public ScaleChain(ScaleLikelihood likelihood, Draws draws)
    {
        (this.likelihood, this.draws) = (likelihood, draws);
        terms = likelihood.Terms;
        information = likelihood.Information;
        prior = new(terms);
        groupScales = GroupScale.Of(terms);
        steps = prior.Start();
        residual = new double[information.Rows];
    }

    /// <summary>
    /// Returns a row for the exact solution at every <see cref="ChainEffort.Stride"/>th kept sweep, and the sum of the
    /// covariances at every <see cref="Sampler.CovarianceStride"/>th.
    /// </summary>
    public (Matrix Solutions, Matrix Covariances) Run(ChainEffort effort, FitRun run)
    {
        var (discardedSweeps, keptSweeps, stride, findsCovariances) = effort;
        int size = information.Rows;
        var solutions = Matrix.Zeros((keptSweeps + stride - 1) / stride, size);
        var covariances = Matrix.Zeros(size, size);
        var system = Matrix.Zeros(size, size);
        for (int sweep = -discardedSweeps; sweep < keptSweeps; sweep++)
        {
            bool kept = sweep >= 0;
            if (sweep % (kept ? stride : Sampler.CovarianceStride) == 0)
            {
                run.Workers.Cancellation.ThrowIfCancellationRequested();
                Factorise(system, run.Solver);
                double[] whitened = LinearSolver.Forward(system, likelihood.Score);
                DrawAllCoefficients(system, whitened);
                if (kept)
                {
                    LinearSolver.Backward(system, whitened).CopyTo(solutions.Row(sweep / stride));
                }

                if (kept && findsCovariances && sweep % Sampler.CovarianceStride == 0)
                {
                    run.Solver.Invert(system);
                    kernels.AddScaled(covariances, 1, system);
                }
            }

            for (int t = 0; t < terms.Length; t++)
            {
                DrawScale(t);
                DrawCoefficients(t);
            }

            prior.Update(steps, draws);

            // At first the needless terms are still large, and would take the needed ones down with them.
            if (sweep >= -Sampler.CovarianceStride)
            {
                Array.ForEach(groupScales, DrawGroupScale);
            }
        }

        return (solutions, covariances);
    }

    /// <summary>
    /// Writes the Cholesky factor of the information plus the prior's precision at the present scales.
    /// </summary>
    private void Factorise(Matrix system, LinearSolver solver)
    {
        for (int j = 0; j < system.Rows; j++)
        {
            information.Row(j)[..(j + 1)].CopyTo(system.Row(j));
        }

        foreach (var (t, term) in terms.Index())
        {
            double precision = Math.Pow(ScalePrior.Scale(steps[t]), -2);
            for (int j = term.First; j < term.End; j++)
            {
                system[j, j] += precision + Jitter * information[j, j];
            }
        }

        Limits.Require(
            solver.TryFactor(system),
            "The estimating equations cannot be solved. Look for extreme times or weights, or choose fewer --modifiers."
        );
    }

    /// <summary>A joint draw lets terms that overlap trade places, which one term at a time would do slowly.</summary>
    private void DrawAllCoefficients(Matrix factor, double[] whitenedScore)
    {
        double[] perturbed = Array.ConvertAll(whitenedScore, value => value + draws.Normal());
        coefficients = LinearSolver.Backward(factor, perturbed);
        likelihood.Score.CopyTo(residual, 0);
        kernels.AddScaled(residual, -1, kernels.Product(information, coefficients));
    }

    /// <summary>Draws a term's scale with its own coefficients integrated out. The constant's stays.</summary>
    private void DrawScale(int t)
    {
        var term = terms[t];
        if (term.Kind == TermKind.Constant)
        {
            return;
        }

        Span<double> logPosterior = stackalloc double[Prior.Steps];
        likelihood.LogDeterminants.Row(t).CopyTo(logPosterior);
        kernels.AddScaled(logPosterior, 1, prior.LogDensity(t));
        for (int j = term.First; j < term.End; j++)
        {
            double score = ScoreGivenOthers(j);
            kernels.AddScaled(logPosterior, score * score / 2, likelihood.Variances.Row(j));
        }

        steps[t] = draws.Choose(logPosterior);
    }

    private void DrawCoefficients(int t)
    {
        for (int j = terms[t].First; j < terms[t].End; j++)
        {
            double variance = likelihood.Variances[j, steps[t]];
            double drawn = variance * ScoreGivenOthers(j) + Math.Sqrt(variance) * draws.Normal();
            kernels.AddScaled(residual, coefficients[j] - drawn, information.Row(j));
            coefficients[j] = drawn;
        }
    }

    /// <summary>
    /// Multiplies a group's scales and coefficients β by one factor f. That leaves their prior as it was, and the
    /// log-likelihood is f βᵀu − f² βᵀAβ / 2, with A the information and u the score given the other terms.
    /// </summary>
    private void DrawGroupScale(GroupScale group)
    {
        var part = new double[coefficients.Length];
        foreach (int t in group.Terms)
        {
            coefficients.AsSpan(terms[t].First, terms[t].Size).CopyTo(part.AsSpan(terms[t].First));
        }

        double[] pull = kernels.Product(information, part);
        double curvature = kernels.Dot(part, pull);
        int change = group.Draw(slope: kernels.Dot(part, residual) + curvature, curvature, draws);

        double growth = Math.Exp(change * Prior.Spacing) - 1;
        kernels.AddScaled(coefficients, growth, part);
        kernels.AddScaled(residual, -growth, pull);
        prior.Shift(group.Terms, change);
        foreach (int t in group.Terms)
        {
            steps[t] = Math.Clamp(steps[t] + change, 0, Prior.Steps - 1);
        }
    }

    private double ScoreGivenOthers(int j) => residual[j] + information[j, j] * coefficients[j];
}
