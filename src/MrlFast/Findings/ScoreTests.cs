using MathNet.Numerics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Shrinkage;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Findings;

/// <summary>
/// Score tests from G, h and M. A null hypothesis allows some columns, and h is cleared of those. What is left is
/// tested along a few smooth directions, in groups of rising complexity, each with a χ² statistic and its share of the
/// level.
/// </summary>
internal sealed class ScoreTests(CohortProfile profile, EffectBasis basis, Uncertainty sums, FitMethod method)
{
    /// <summary>
    /// A statistic is determined by those before it if they leave no more than this share of its variance.
    /// </summary>
    private const double LeastVarianceShare = 1e-8;

    private readonly VectorKernels kernels = VectorKernels.Best;

    /// <summary>Clusters must be this many times the directions of a group, whose covariance comes from them.</summary>
    private const int ClustersPerDirection = 6;

    /// <summary>Var h / G: the least variance that a direction is given, for its information.</summary>
    private double Dispersion { get; } =
        Math.Min(
            sums.Variance[0, 0] / sums.Gram[0, 0],
            profile.Clusters is null ? double.MaxValue : ClusterDispersion.Typical(sums.Gram, sums.Variance)
        );

    public EffectTests Run(Workers workers)
    {
        static bool Nothing(BasisColumn column) => false;
        static bool ConstantInTime(BasisColumn column) => column.Time.IsOne;
        static bool SameForAll(BasisColumn column) => column.First.IsOne;

        var directions = TestDirections.Of(profile, basis, method);
        Func<BasisColumn, bool>[] nulls = [Nothing, ConstantInTime, SameForAll];
        double?[] pValues = workers.Map(nulls.Length, n => Test(nulls[n], directions));
        return new()
        {
            NoEffect = pValues[0],
            NoChangeOverTime = pValues[1],
            NoHeterogeneity = pValues[2],
        };
    }

    /// <summary>
    /// Bonferroni's rule with weights: the least of each group's χ² p-value over its share. The shares are rescaled to
    /// sum to 1 over the groups that are present.
    /// </summary>
    private double? Combine(List<TestDirection> directions, double?[] normals)
    {
        var counts = new int[Testing.Shares.Length];
        var chiSquares = new double[counts.Length];
        for (int d = 0; d < normals.Length; d++)
        {
            if (normals[d] is double normal)
            {
                int group = (int)directions[d].Group;
                counts[group]++;
                chiSquares[group] += normal * normal;
            }
        }

        int[] present = [.. Enumerable.Range(0, counts.Length).Where(group => counts[group] > 0)];
        double totalShare = present.Sum(group => Testing.Shares[group]);
        double least = 1;
        int earlier = 0;
        foreach (int group in present)
        {
            double pValue = PValue(chiSquares[group], counts[group], earlier);
            earlier += counts[group];
            least = Math.Min(least, pValue * totalShare / Testing.Shares[group]);
        }

        return present.Length > 0 ? least : null;
    }

    /// <summary>
    /// The upper tail of χ². With ν degrees of freedom from clusters it is that of Hotelling's T², which is F with
    /// d and ν − d + 1 of them. Each earlier direction, on which these are conditional, takes one more.
    /// </summary>
    private double PValue(double chiSquare, int directions, int earlier)
    {
        double freedom = sums.DegreesOfFreedom;
        if (!double.IsFinite(freedom))
        {
            return SpecialFunctions.GammaUpperRegularized(directions / 2.0, chiSquare / 2);
        }

        double left = Math.Max(1, freedom - earlier - directions + 1);
        return SpecialFunctions.BetaRegularized(left / 2, directions / 2.0, freedom / (freedom + chiSquare));
    }

    /// <summary>The p-value, or null if the basis has nothing that the null hypothesis forbids.</summary>
    private double? Test(Func<BasisColumn, bool> allows, List<TestDirection> all)
    {
        var directions = Capped(all.FindAll(direction => !allows(basis.Columns[direction.Columns[0]])));
        int[] allowed = [.. Enumerable.Range(0, basis.Size).Where(c => allows(basis.Columns[c]))];
        var contrasts = Contrasts(directions);
        var leftByPenalty = ProjectOut(contrasts, allowed);

        var covariance = Sandwich.Of(contrasts, sums.Variance, Workers.Single);
        RaiseToExpected(covariance, Sandwich.Of(contrasts, sums.Gram, Workers.Single));
        kernels.AddDots(covariance, leftByPenalty, leftByPenalty);

        // A covariance that is estimated from few events for its size makes statistics too large.
        long events = profile.Totals.EventCount;
        double deflation = Math.Sqrt(events / (events + Testing.Deflation * directions.Count));
        double[] statistics = Array.ConvertAll(kernels.Product(contrasts, sums.Score), value => deflation * value);
        return Combine(directions, Whiten(covariance, statistics));
    }

    /// <summary>Group by group, the first directions, as many as the events can bear.</summary>
    private List<TestDirection> Capped(List<TestDirection> directions)
    {
        double bearable = Math.Min(
            profile.Totals.EventCount / Testing.EventsPerDirection,
            sums.DegreesOfFreedom / ClustersPerDirection
        );
        int most = (int)Math.Clamp(bearable, 1, Testing.MostDirections);
        var kept = new List<TestDirection>();
        foreach (var group in Enum.GetValues<DirectionGroup>())
        {
            kept.AddRange(directions.Where(direction => direction.Group == group).Take(most));
        }

        return kept;
    }

    /// <summary>A row per direction: its weights on all the columns.</summary>
    private Matrix Contrasts(List<TestDirection> directions)
    {
        var contrasts = Matrix.Zeros(directions.Count, basis.Size);
        foreach (var (d, direction) in directions.Index())
        {
            foreach (var (column, weight) in direction.Columns.Zip(direction.Weights))
            {
                contrasts[d, column] = weight;
            }
        }

        return contrasts;
    }

    /// <summary>
    /// Takes from each contrast its regression on the allowed columns. That regression keeps a small penalty, so a
    /// little of the allowed effect stays in the statistics. Returns L, where L Lᵀ is the variance that this adds.
    /// </summary>
    private Matrix ProjectOut(Matrix contrasts, int[] allowed)
    {
        var (factor, penalties) = Loosened.Factorise(sums, allowed);
        var allowedRows = sums.Gram.Select(allowed, [.. Enumerable.Range(0, basis.Size)]);
        var crossProducts = kernels.Dots(contrasts, allowedRows);
        var loadings = Matrix.Zeros(contrasts.Rows, allowed.Length);
        for (int d = 0; d < contrasts.Rows; d++)
        {
            double[] slopes = LinearSolver.Solve(factor, crossProducts.Row(d));
            for (int i = 0; i < allowed.Length; i++)
            {
                contrasts[d, allowed[i]] -= slopes[i];
                loadings[d, i] = slopes[i] * Math.Sqrt(Dispersion * penalties[i]);
            }
        }

        return loadings;
    }

    /// <summary>
    /// M holds whatever the weights, but is too small where an arm happens to have few events. G is steady there, but
    /// trusts the weights. So the variance from M gains the positive part of (dispersion · G − M), which makes it at
    /// least as large as either in every direction.
    /// </summary>
    private void RaiseToExpected(Matrix observed, Matrix information)
    {
        int size = observed.Rows;
        var scales = new double[size];
        for (int i = 0; i < size; i++)
        {
            scales[i] = Math.Sqrt(Math.Max(Dispersion * information[i, i] + observed[i, i], double.Epsilon));
        }

        var gap = Matrix.Zeros(size, size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                gap[i, j] = (Dispersion * information[i, j] - observed[i, j]) / scales[i] / scales[j];
            }
        }

        var (values, vectors) = SmallEigen.Decompose(gap);
        for (int k = 0; k < size; k++)
        {
            double root = Math.Sqrt(Math.Max(values[k], 0));
            kernels.Multiply(vectors.Row(k), vectors.Row(k), Array.ConvertAll(scales, scale => scale * root));
        }

        kernels.AddProduct(observed, vectors, vectors, transposeA: true);
    }

    /// <summary>
    /// Each statistic given those before it, standardised, or null for one that they determine. It overwrites both
    /// arguments.
    /// </summary>
    private double?[] Whiten(Matrix covariance, double[] statistics)
    {
        double[] variances = [.. Enumerable.Range(0, statistics.Length).Select(i => covariance[i, i])];
        var normals = new double?[statistics.Length];
        for (int i = 0; i < statistics.Length; i++)
        {
            double remaining = covariance[i, i];
            if (variances[i] > 0 && remaining > LeastVarianceShare * variances[i])
            {
                normals[i] = statistics[i] / Math.Sqrt(remaining);
                for (int j = i + 1; j < statistics.Length; j++)
                {
                    double slope = covariance[j, i] / remaining;
                    statistics[j] -= slope * statistics[i];
                    kernels.AddScaled(covariance.Row(j), -slope, covariance.Row(i));
                }
            }
        }

        return normals;
    }
}
