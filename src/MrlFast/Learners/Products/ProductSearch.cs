using MathNet.Numerics.Distributions;

namespace MrlFast.Learners.Products;

/// <summary>
/// Corrects two regressions with products of two features. Trees and networks are slow to see an interaction
/// whose variables have no effect alone, and a test of every pair is not. A product that either regression needs goes
/// into both: the bias of the effect is the product of their errors, so a weak part in one still matters.
/// </summary>
/// <param name="features">A row for each feature, and a column for each subject.</param>
/// <param name="factors">What may be multiplied.</param>
/// <param name="targets">The regressions so far.</param>
internal sealed class ProductSearch(Matrix features, Standardised[] factors, Both<Target> targets)
{
    private const int Rounds = 3,
        ProductsInRound = 12,
        NewtonSteps = 3;

    /// <summary>The chance that a round finds any product where there is none, by Bonferroni's rule.</summary>
    private const double FalseAlarm = 0.02;

    /// <summary>The prior precision of a coefficient, which keeps collinear products solvable.</summary>
    private const double Prior = 4;

    /// <summary>Subjects whose values stay in the cache together.</summary>
    private const int Run = 512;

    private readonly VectorKernels kernels = VectorKernels.Best;

    /// <summary>Whether any product is needed, as the regressions now stand.</summary>
    public bool FindsAny() => Significant().Any();

    /// <summary>The terms, whose values have been added to the targets. There may be none.</summary>
    public ProductTerm[] Fit(CancellationToken cancellation)
    {
        var pairs = new List<(int First, int Second)>();
        var terms = new List<ProductTerm>();
        for (int round = 0; round < Rounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            (int First, int Second)[] found = [.. Significant().Except(pairs).Take(ProductsInRound)];
            if (found.Length == 0)
            {
                break;
            }

            pairs.AddRange(found);
            terms.AddRange(Refit(pairs));
        }

        return [.. terms.GroupBy(term => string.Join(' ', term.Factors.AsEnumerable())).Select(Sum)];
    }

    private static ProductTerm Sum(IEnumerable<ProductTerm> same) =>
        new(
            same.First().Factors,
            new(same.Sum(term => term.Coefficients.Treatment), same.Sum(term => term.Coefficients.Hazard))
        );

    /// <summary>The pairs whose statistic is beyond chance in either regression, from the strongest.</summary>
    private IEnumerable<(int First, int Second)> Significant()
    {
        var statistics = targets.Map(Statistics);
        double tests = Math.Max(2, factors.Length * (factors.Length - 1.0));
        double threshold = Math.Pow(Normal.InvCDF(0, 1, FalseAlarm / 2 / tests), 2);
        var found = new List<(int First, int Second, double Statistic)>();
        for (int first = 0; first < factors.Length; first++)
        {
            for (int second = 0; second < first; second++)
            {
                double statistic = Math.Max(statistics.Treatment[first, second], statistics.Hazard[first, second]);
                if (statistic > threshold && factors[first].Feature != factors[second].Feature)
                {
                    found.Add((first, second, statistic));
                }
            }
        }

        return found.OrderByDescending(pair => pair.Statistic).Select(pair => (pair.First, pair.Second));
    }

    /// <summary>
    /// For each pair below the diagonal, (Σ g x y)² / Σ v x² y², where g is a row's gradient. Its variance v is the
    /// mean of g², which holds under any weights, and of the curvature, which is steadier where events are few.
    /// </summary>
    private Matrix Statistics(Target target)
    {
        var gradients = new double[target.Count];
        var variances = new double[target.Count];
        target.Derive(gradients, variances);
        for (int i = 0; i < variances.Length; i++)
        {
            variances[i] = (variances[i] + gradients[i] * gradients[i]) / 2;
        }

        int size = factors.Length;
        var sums = Matrix.Zeros(size, size);
        var squares = Matrix.Zeros(size, size);
        var space = Matrix.Zeros(2 * size, Run);
        for (int first = 0; first < target.Count; first += Run)
        {
            int count = Math.Min(Run, target.Count - first);
            var values = space.Slice(0, size, 0, count);
            var weighted = space.Slice(size, size, 0, count);
            for (int j = 0; j < size; j++)
            {
                factors[j].Write(features.ColumnRange(first, count), values.Row(j));
                kernels.Multiply(weighted.Row(j), values.Row(j), gradients.AsSpan(first, count));
            }

            kernels.AddDots(sums, weighted, values, lower: true);
            for (int j = 0; j < size; j++)
            {
                kernels.Multiply(values.Row(j), values.Row(j), values.Row(j));
                kernels.Multiply(weighted.Row(j), values.Row(j), variances.AsSpan(first, count));
            }

            kernels.AddDots(squares, weighted, values, lower: true);
        }

        for (int j = 0; j < size; j++)
        {
            for (int k = 0; k < j; k++)
            {
                sums[j, k] = sums[j, k] * sums[j, k] / (squares[j, k] + Prior);
            }
        }

        return sums;
    }

    /// <summary>Fits a change in all the products so far, with their factors alone and a constant.</summary>
    private IEnumerable<ProductTerm> Refit(List<(int First, int Second)> pairs)
    {
        Standardised[][] products =
        [
            [],
            .. pairs
                .SelectMany<(int First, int Second), int>(pair => [pair.First, pair.Second])
                .Distinct()
                .Select(j => new[] { factors[j] }),
            .. pairs.Select(pair => new[] { factors[pair.First], factors[pair.Second] }),
        ];
        var design = Matrix.Zeros(products.Length, features.Columns);
        var spare = new double[features.Columns];
        for (int j = 0; j < products.Length; j++)
        {
            ProductTerm.Write(products[j], features, design.Row(j), spare);
        }

        var coefficients = targets.Map(target => LinearFit.Improve(target, design, Prior, NewtonSteps));
        return products.Select((product, j) => new ProductTerm(product, coefficients.Map(values => values[j])));
    }
}
