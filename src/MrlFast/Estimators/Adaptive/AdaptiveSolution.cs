using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Shrinkage;

namespace MrlFast.Estimators.Adaptive;

/// <summary>The solution of some equations under the adaptive prior.</summary>
internal sealed class AdaptiveSolution
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly LinearEquations equations;
    private readonly CohortProfile profile;
    private readonly FitRun run;

    /// <summary>The equations at the latest pass for the score.</summary>
    private LinearEquations latest;
    private readonly double unit;

    /// <param name="chosen">The basis and its terms.</param>
    /// <param name="equations">In that basis.</param>
    /// <param name="unit">The size of an effect that is large.</param>
    /// <param name="profile">Of the subjects in the sums.</param>
    /// <param name="run">The threads and the seed.</param>
    public AdaptiveSolution(
        AdaptiveBasis chosen,
        LinearEquations equations,
        double unit,
        CohortProfile profile,
        FitRun run
    )
    {
        (Chosen, this.equations, this.unit, this.profile, this.run) = (chosen, equations, unit, profile, run);
        latest = equations;
        Dispersion = FindDispersion();
        using var timer = run.Time("solves");
        Average = Averaging(chosen, Gram, equations.Score()).Run(run);
    }

    public AdaptiveBasis Chosen { get; }

    public Matrix Gram => equations.Gram;

    /// <summary>Var h / G.</summary>
    public double Dispersion { get; }

    /// <summary>M / G for a constant, which is the <see cref="Dispersion"/> if the events are independent.</summary>
    public double EventDispersion => equations.Variance[0, 0] / Gram[0, 0];

    public ScaleAverage Average { get; private set; }

    /// <summary>The solution less the origin.</summary>
    public double[] Step => [.. Average.Mean.Zip(equations.Origin, (mean, origin) => mean - origin)];

    /// <summary>The root of βᵀb's variance within states, as a mean under G's measure: √(tr(W G) / G₀₀).</summary>
    public double TypicalDeviation()
    {
        double trace = Enumerable.Range(0, Gram.Rows).Sum(j => kernels.Dot(Average.Within.Row(j), Gram.Row(j)));
        return Math.Sqrt(trace / Gram[0, 0]);
    }

    /// <summary>The solution without its negligible terms.</summary>
    public Expansion Thinned() => new Expansion(Chosen.Basis, Sparse.Of(Average.Mean, Gram, Dispersion)).WithoutZeros();

    /// <summary>
    /// Moves the solution to a better h, from the score at another origin. The derivative of a posterior mean in h is
    /// the posterior's covariance over the dispersion, so the scales' response counts too.
    /// </summary>
    public void CorrectBy(double[] origin, EquationSums scores)
    {
        var better = latest with { Origin = origin, Scores = scores };
        double[] change = better.Score();
        kernels.AddScaled(change, -1, latest.Score());
        double[] mean = [.. Average.Mean];
        kernels.AddScaled(mean, 1 / Dispersion, kernels.Product(Average.Within, change));
        kernels.AddScaled(mean, 1 / Dispersion, kernels.Product(Average.Between, change));
        (Average, latest) = (Average with { Mean = mean }, better);
    }

    /// <summary>G and h of some folds alone.</summary>
    public (Matrix Gram, double[] Score) EquationsOf(int[] folds)
    {
        var gram = equations.Curvature.Over(folds).Gram(Chosen.Basis);
        return (gram, LinearEquations.RightSide(gram, latest.Scores.Over(folds).Score(Chosen.Basis), latest.Origin));
    }

    /// <summary>A quick solution of other equations, which chooses its own scales. It runs on one thread.</summary>
    public Expansion Refit(AdaptiveBasis part, Matrix gram, double[] score)
    {
        double[] rough = Averaging(part, gram, score).RoughMean(run);
        return new Expansion(part.Basis, Sparse.Of(rough, gram, Dispersion)).WithoutZeros();
    }

    /// <summary>The intervals' covariance. It takes another pass if the variance comes from residuals.</summary>
    /// <param name="counts">As in <see cref="Uncertainty"/>.</param>
    public Uncertainty Assess(double[] counts)
    {
        var scoreVariance = equations.Residuals?.Invoke(Chosen.Basis, Step) ?? new ScoreVariance(equations.Variance);
        using var timer = run.Time("solves");
        double biasShare = AdaptiveIntervals.BiasShare(Chosen.Margins.IsFine, profile);
        return new AdaptiveIntervals(Average, Gram, Dispersion, biasShare)
            .Assess(Chosen.Terms, latest.Score(), scoreVariance.Matrix, counts, run.Workers)
            .WidenedFor(scoreVariance);
    }

    private ScaleAveraging Averaging(AdaptiveBasis basis, Matrix gram, double[] score) =>
        new(basis.Terms, gram, score, Dispersion, unit, basis.Margins.IsFine);

    /// <summary>
    /// Var h / G for a constant effect. It is 1 if w is the inverse variance and there are no sampling weights.
    /// The prior leaves the constant free, so with clusters it is instead that of the linear trends.
    /// </summary>
    private double FindDispersion()
    {
        if (equations.Residuals is not { } residuals)
        {
            return EventDispersion;
        }

        double information = Gram[0, 0];
        double constantStep = (equations.Score()[0] - kernels.Dot(Gram.Row(0), equations.Origin)) / information;
        if (profile.Clusters is null)
        {
            return residuals(EffectBasis.Constant, [constantStep]).Matrix[0, 0] / information;
        }

        var trends = Chosen.Terms.Where(term => term.Kind <= TermKind.Linear);
        int[] columns = [.. trends.SelectMany(term => Enumerable.Range(term.First, term.Size))];
        var linear = Chosen.Basis with { Columns = Array.ConvertAll(columns, column => Chosen.Basis.Columns[column]) };
        var variance = residuals(linear, [constantStep, .. new double[columns.Length - 1]]);
        return ClusterDispersion.Typical(Gram.Select(columns, columns), variance.Matrix);
    }
}
