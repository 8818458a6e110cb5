using MrlFast.Platform;
using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Shrinkage;

/// <summary>
/// Averages the penalised solution over the terms' scales, each weighted by its marginal likelihood. A Gibbs sampler
/// visits the scales. It works in each term's eigenvectors, where the term's own coefficients integrate out in closed
/// form. At a few of the states that it visits, the whole system is solved exactly, and those solutions are averaged.
/// </summary>
internal sealed class ScaleAveraging
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly TermRotation rotation;
    private readonly ScaleLikelihood likelihood;
    private readonly int discardedSweeps;

    /// <param name="terms">They cover the columns in order.</param>
    /// <param name="gram">G.</param>
    /// <param name="score">h.</param>
    /// <param name="dispersion">Var h / G. The log-likelihood is (βᵀh − βᵀGβ / 2) over it.</param>
    /// <param name="unit">The size of an effect that is large for this cohort.</param>
    /// <param name="fineBasis">Whether the chains need longer to settle.</param>
    public ScaleAveraging(
        AdaptiveTerm[] terms,
        Matrix gram,
        double[] score,
        double dispersion,
        double unit,
        bool fineBasis
    )
    {
        discardedSweeps = fineBasis ? Sampler.FineDiscardedSweeps : Sampler.CoarseDiscardedSweeps;
        rotation = new(terms, gram, unit);
        var information = rotation.Forward(rotation.Forward(gram).Transposed(), 1 / dispersion);
        double[] rotatedScore = rotation
            .Forward(new Matrix(score, 1, score.Length).Transposed(), 1 / dispersion)
            .ToArray();
        likelihood = new(terms, information, rotatedScore);
    }

    public ScaleAverage Run(FitRun run)
    {
        int size = likelihood.Score.Length;
        int stride = size <= Sampler.SmallBasis ? Sampler.SmallBasisStride : Sampler.LargeBasisStride;
        var chains = run.Map("Averaging over the scales", Sampler.Chains, chain =>
            new ScaleChain(likelihood, new(run.Options.Seed, chain)).Run(
                new(discardedSweeps, Sampler.KeptSweeps, stride, FindsCovariances: true),
                run
            )
        );

        int statesPerChain = Sampler.KeptSweeps / stride;
        var solutions = Matrix.Zeros(Sampler.Chains * statesPerChain, size);
        var covariances = Matrix.Zeros(size, size);
        foreach (var (c, chain) in chains.Index())
        {
            chain.Solutions.CopyTo(solutions.RowRange(c * statesPerChain, statesPerChain));
            kernels.AddScaled(covariances, 1, chain.Covariances);
        }

        var (mean, between) = Moments(rotation.Back(solutions.Transposed()));
        double shareOfEach = (double)Sampler.CovarianceStride / Sampler.KeptSweeps / Sampler.Chains;
        var within = rotation.Back(rotation.Back(covariances).Transposed(), shareOfEach);
        return new(mean, within, between);
    }

    /// <summary>The mean alone, from one short chain on one thread.</summary>
    public double[] RoughMean(FitRun run)
    {
        var effort = new ChainEffort(
            Sampler.RoughDiscardedSweeps,
            Sampler.RoughKeptSweeps,
            Sampler.CovarianceStride,
            FindsCovariances: false
        );
        var (solutions, _) = new ScaleChain(likelihood, new(run.Options.Seed, Sampler.Chains)).Run(effort, run);
        var byCoefficient = rotation.Back(solutions.Transposed());
        return [.. Enumerable.Range(0, byCoefficient.Rows).Select(j => byCoefficient.Row(j).ToArray().Average())];
    }

    /// <summary>The mean and covariance of the columns of <paramref name="solutions"/>, which it overwrites.</summary>
    private (double[] Mean, Matrix Covariance) Moments(Matrix solutions)
    {
        var mean = new double[solutions.Rows];
        double divisor = Math.Sqrt(solutions.Columns - 1);
        for (int j = 0; j < mean.Length; j++)
        {
            mean[j] = solutions.Row(j).ToArray().Average();
            foreach (ref double value in solutions.Row(j))
            {
                value = (value - mean[j]) / divisor;
            }
        }

        return (mean, kernels.Dots(solutions, solutions));
    }
}

/// <param name="Mean">Of the solutions.</param>
/// <param name="Within">The mean of their covariances.</param>
/// <param name="Between">The covariance between them.</param>
internal sealed record ScaleAverage(double[] Mean, Matrix Within, Matrix Between);
