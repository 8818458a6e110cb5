using MathNet.Numerics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Estimators;
using MrlFast.Numerics;

namespace MrlFast.Findings;

/// <summary>
/// Score tests from G, h and M. A null hypothesis allows some columns, and h is cleared of those. What is left is
/// tested along a few smooth directions, in groups of rising complexity, each with a χ² statistic and its share of the
/// level.
/// </summary>
internal sealed class ScoreTests(CohortProfile profile, EffectBasis basis, Uncertainty sums, FitMethod method)
{
    /// <summary>
    /// A χ² with many degrees of freedom needs many events. A group has at most one direction for so many.
    /// </summary>
    private const int EventsPerDirection = 10;

    /// <summary>
    /// Each group's share of the level: the constant, linear trends, curvature and linear interactions.
    /// </summary>
    private static readonly double[] Shares = [0.6, 0.25, 0.075, 0.075];

    private readonly VectorKernels kernels = VectorKernels.Best;

    private double Dispersion => sums.Variance[0, 0] / sums.Gram[0, 0];

    public EffectTests Run(Workers workers)
    {
        var directions = Directions();
        Func<BasisColumn, bool>[] nulls = [_ => false, column => column.Time.IsOne, column => column.First.IsOne];
        double?[] results = workers.Map(nulls.Length, n =>
            Test(nulls[n], directions.FindAll(direction => !nulls[n](direction.Term)))
        );
        return new()
        {
            NoEffect = results[0],
            NoChangeOverTime = results[1],
            NoHeterogeneity = results[2],
        };
    }

    private List<Direction> Directions()
    {
        double[] eventTimes = Quantiles.Sorted(profile.Sample.Events.Exits);

        // The adaptive method's margins are already lists of modes.
        Matrix[] modes = Array.ConvertAll(basis.Margins, margin =>
            method == FitMethod.Adaptive || margin.Splines is null
                ? Matrix.Identity(margin.Size)
                : SmoothMargin.Modes(
                    margin,
                    margin.Variable == Margin.Time ? eventTimes : profile.Sorted[margin.Variable]
                )
        );
        var directions = new List<Direction>();
        foreach (
            var term in Enumerable
                .Range(0, basis.Size)
                .GroupBy(c => string.Join(' ', basis.Columns[c].Factors.Select(factor => factor.Margin)))
        )
        {
            int[] margins = Array.ConvertAll(basis.Columns[term.First()].Factors, factor => factor.Margin);
            IEnumerable<int> Linear(int m) => Enumerable.Range(0, basis.Margins[m].Splines is null ? modes[m].Rows : 1);
            IEnumerable<(int Group, int[] Modes)> chosen = margins switch
            {
                [] => [(0, [])],
                [var m] =>
                [
                    .. Linear(m).Select(j => (1, new[] { j })),
                    .. Enumerable.Range(0, modes[m].Rows).Except(Linear(m)).Take(2).Select(j => (2, new[] { j })),
                ],
                [var a, var b] => Linear(a).SelectMany(i => Linear(b).Select(j => (3, new[] { i, j }))),
                _ => [],
            };
            directions.AddRange(
                chosen.Select(choice => new Direction(
                    choice.Group,
                    basis.Columns[term.First()],
                    [
                        .. term.Select(c =>
                            (
                                c,
                                basis
                                    .Columns[c]
                                    .Factors.Select(
                                        (factor, k) => modes[factor.Margin][choice.Modes[k], factor.Function]
                                    )
                                    .Aggregate(1.0, (x, y) => x * y)
                            )
                        ),
                    ]
                ))
            );
        }

        return directions;
    }

    private double? Test(Func<BasisColumn, bool> allows, List<Direction> directions)
    {
        int most = (int)Math.Clamp(profile.Totals.EventCount / EventsPerDirection, 1, 40);
        directions =
        [
            .. directions
                .GroupBy(direction => direction.Group)
                .OrderBy(group => group.Key)
                .SelectMany(group => group.Take(most)),
        ];
        var contrasts = Matrix.Zeros(directions.Count, basis.Size);
        foreach (var (d, direction) in directions.Index())
        {
            Array.ForEach(direction.Weights, pair => contrasts[d, pair.Column] = pair.Weight);
        }

        var leak = Clear(contrasts, [.. Enumerable.Range(0, basis.Size).Where(c => allows(basis.Columns[c]))]);

        var covariance = Larger(
            Sandwich.Of(contrasts, sums.Variance, Workers.Single),
            Sandwich.Of(contrasts, sums.Gram, Workers.Single)
        );
        kernels.AddDots(covariance, leak, leak);

        // A covariance that is estimated from few events for its size makes statistics too large.
        double shrink = Math.Sqrt(profile.Totals.EventCount / (profile.Totals.EventCount + 3.0 * directions.Count));
        return Combine(
            directions,
            Whiten(
                covariance,
                Array.ConvertAll(kernels.Product(contrasts, sums.Score), statistic => shrink * statistic)
            )
        );
    }

    /// <summary>
    /// M holds whatever the weights, but is too small where an arm happens to have few events. G is steady there,
    /// but trusts the weights. This takes the larger of the two in every direction.
    /// </summary>
    private Matrix Larger(Matrix observed, Matrix expected)
    {
        int size = observed.Rows;
        double[] scales =
        [
            .. Enumerable
                .Range(0, size)
                .Select(d => Math.Sqrt(Math.Max(Dispersion * expected[d, d] + observed[d, d], double.Epsilon))),
        ];
        var gap = Matrix.Zeros(size, size);
        for (int i = 0; i < size * size; i++)
        {
            gap[i / size, i % size] =
                (Dispersion * expected[i / size, i % size] - observed[i / size, i % size])
                / scales[i / size]
                / scales[i % size];
        }

        var (values, vectors) = SmallEigen.Decompose(gap);
        for (int k = 0; k < size; k++)
        {
            kernels.Multiply(
                vectors.Row(k),
                vectors.Row(k),
                Array.ConvertAll(scales, scale => scale * Math.Sqrt(Math.Max(values[k], 0)))
            );
        }

        kernels.AddProduct(observed, vectors, vectors, transposeA: true);
        return observed;
    }

    /// <summary>Bonferroni's rule over the groups.</summary>
    private static double? Combine(List<Direction> directions, double?[] normals)
    {
        var groups = directions
            .Zip(normals)
            .Where(pair => pair.Second is not null)
            .GroupBy(pair => pair.First.Group, pair => pair.Second!.Value)
            .ToArray();
        double total = groups.Sum(group => Shares[group.Key]);
        return groups.Length == 0
            ? null
            : Math.Min(
                1,
                groups.Min(group =>
                    SpecialFunctions.GammaUpperRegularized(group.Count() / 2.0, group.Sum(z => z * z) / 2)
                    * total
                    / Shares[group.Key]
                )
            );
    }

    /// <summary>
    /// Takes from each contrast its regression on the allowed columns. Returns the loadings of what the penalty leaves
    /// of them.
    /// </summary>
    private Matrix Clear(Matrix contrasts, int[] allowed)
    {
        var system = Loosened.Factor(sums, allowed, out double[] penalties);
        var images = kernels.Dots(contrasts, sums.Gram.Select(allowed, [.. Enumerable.Range(0, basis.Size)]));
        for (int d = 0; d < contrasts.Rows; d++)
        {
            double[] slopes = LinearSolver.Solve(system, images.Row(d));
            for (int i = 0; i < allowed.Length; i++)
            {
                contrasts[d, allowed[i]] -= slopes[i];
                images[d, i] = slopes[i] * Math.Sqrt(Dispersion * penalties[i]);
            }
        }

        return images;
    }

    /// <summary>Each statistic given those before it, standardised. Null for one that they determine.</summary>
    private double?[] Whiten(Matrix covariance, double[] statistics)
    {
        double[] diagonal = [.. statistics.Select((_, i) => covariance[i, i])];
        var normals = new double?[statistics.Length];
        for (int i = 0; i < statistics.Length; i++)
        {
            if (covariance[i, i] > 1e-8 * diagonal[i] && diagonal[i] > 0)
            {
                normals[i] = statistics[i] / Math.Sqrt(covariance[i, i]);
                for (int j = i + 1; j < statistics.Length; j++)
                {
                    double slope = covariance[j, i] / covariance[i, i];
                    statistics[j] -= slope * statistics[i];
                    kernels.AddScaled(covariance.Row(j), -slope, covariance.Row(i));
                }
            }
        }

        return normals;
    }

    /// <summary>
    /// A smooth function within one term, as weights on the term's columns. <paramref name="Term"/> is any of those.
    /// </summary>
    private sealed record Direction(int Group, BasisColumn Term, (int Column, double Weight)[] Weights);
}
