using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Every main effect, and then products of two or three variables' modes, from the smoothest, until the size is
/// reached. The size grows with the number of events, so a larger cohort can show finer structure.
/// </summary>
internal sealed class AdaptiveBasis
{
    /// <summary>
    /// Three-way terms are only among so many of the strongest variables, and with fewer there is no need to rank them.
    /// </summary>
    private const int LeadingVariables = 8;

    /// <summary>
    /// A term's eigenvectors are found by a method for small matrices, so a factor with many levels is cut into
    /// several.
    /// </summary>
    private const int LargestTerm = 64;

    /// <summary>The prior variance of the smoothest curved mode, relative to the linear one.</summary>
    private const double Curve = 0.5;

    /// <summary>How far a third variable, or a score, sets a product back in the queue.</summary>
    private const double Handicap = 0.3;

    /// <summary>At this size the pass takes about as long as ridge's.</summary>
    private const int LargestSize = 750;

    /// <summary>For the risk score, which most effects follow to some degree, and for the treatment score.</summary>
    private static readonly int[] Setbacks = [3, 6];

    private readonly int[] variables;
    private readonly List<SmoothMargin> margins;
    private readonly int budget,
        wanted;

    /// <param name="profile">The cohort.</param>
    /// <param name="variables">Time and the modifiers.</param>
    /// <param name="times">In order. They place the knots in time.</param>
    /// <param name="budget">The most coefficients.</param>
    public AdaptiveBasis(CohortProfile profile, int[] variables, double[] times, int budget)
    {
        (this.variables, this.budget) = (variables, budget);
        IsFine = profile.Totals.EventCount >= 10_000;
        margins =
        [
            .. variables.Select(v =>
                v == Margin.Time ? SmoothMargin.Continuous(v, times, Df, Tails.Linear)
                : profile.Covariates[v].IsCategorical ? SmoothMargin.Categorical(v, [.. profile.Covariates[v].Shares])
                : SmoothMargin.Continuous(v, Spread(profile.Sorted[v], profile.Covariates[v]), Df)
            ),
        ];
        wanted = (int)Math.Min(60 * Math.Pow(profile.Totals.EventCount, 0.2), LargestSize);
    }

    /// <summary>With many events, the error of a coarse spline would outgrow the intervals.</summary>
    public bool IsFine { get; }

    /// <summary>The modes of a continuous variable.</summary>
    public int Df => IsFine ? 14 : 8;

    public int MainSize => 1 + margins.Sum(margin => margin.Margin.Size);

    /// <param name="scores">Further variables. They join only pairs, and only if the budget has room.</param>
    /// <param name="sample">Places the scores' knots.</param>
    /// <param name="strengths">
    /// Per variable, how much the effect seems to vary with it. Asked only if there are many.
    /// </param>
    public (EffectBasis Basis, AdaptiveTerm[] Terms, int PairsLeftOut) Create(
        Score[] scores,
        Subjects sample,
        Func<double[]> strengths
    )
    {
        foreach (var (index, score) in scores.Index())
        {
            if (
                MainSize + Df <= budget
                && Quantiles.Sorted(score.Evaluate(sample.Values.ColumnRange(0, sample.Count))) is var values
                && values[^1] - values[0] > 1e-6
            )
            {
                margins.Add(SmoothMargin.Continuous(Score.Variable(index), Quantiles.Snapped(values), Df));
            }
        }

        double[] strength = variables.Length > LeadingVariables ? strengths() : [.. variables.Select(_ => 1.0)];
        int[] leading =
        [
            .. Enumerable.Range(0, variables.Length).OrderByDescending(m => strength[m]).Take(LeadingVariables).Order(),
        ];
        int[][] pairs =
        [
            .. Subsets([.. Enumerable.Range(0, margins.Count)], 2).Where(pair => pair[0] < variables.Length),
        ];
        var candidates = pairs
            .Concat(Subsets(leading, 3))
            .SelectMany(Products)
            .OrderByDescending(product => product.Priority)
            .ThenByDescending(product =>
                product.Margins.Aggregate(1.0, (all, m) =>
                    all * (m < strength.Length ? strength[m] : strength.Average())
                )
            );

        // Every pair's smoothest product gets in, if the budget allows. Without a ranking, products that are equally
        // smooth go in together or not at all.
        int room = Math.Min(
            budget - MainSize,
            Math.Max(wanted - MainSize, Math.Min(pairs.Length, wanted) + wanted / 4)
        );
        var chosen = new List<Product>();
        foreach (
            var equals in candidates.GroupBy(product =>
                variables.Length > LeadingVariables ? (object)product : Math.Round(Math.Log(product.Priority), 6)
            )
        )
        {
            Product[] affordable = [.. equals.Where(product => product.Size <= wanted / 4)];
            if (affordable.Sum(product => product.Size) is var size && size <= room)
            {
                chosen.AddRange(affordable);
                room -= size;
            }
        }

        var (basis, terms) = Assemble(chosen);
        return (
            basis with
            {
                Scores = scores,
            },
            terms,
            pairs.Count(pair => pair[1] < variables.Length)
                - chosen.Count(p => p.Margins is [_, var last] && last < variables.Length && p.Modes is [0, 0])
        );
    }

    /// <summary>In a large cohort the sample may miss a variable's rare values altogether.</summary>
    private static double[] Spread(double[] sorted, Covariate covariate) =>
        sorted[0] < sorted[^1] ? sorted : [covariate.Minimum, .. sorted, covariate.Maximum];

    private static IEnumerable<int[]> Subsets(int[] items, int size) =>
        size == 0
            ?
            [
                [],
            ]
            : items.SelectMany(
                (first, i) => Subsets(items[(i + 1)..], size - 1).Select(rest => (int[])[first, .. rest])
            );

    /// <summary>
    /// The prior variance of mode j, were the values evenly spread. It orders the products alike for all variables.
    /// </summary>
    private static double Nominal(int mode) => mode == 0 ? 1 : Curve * Math.Pow(3.0 / (2 * mode + 1), 4);

    private IEnumerable<Product> Products(int[] members) =>
        members
            .Aggregate(
                (IEnumerable<int[]>)
                    [
                        [],
                    ],
                (products, m) =>
                    products.SelectMany(modes =>
                        Enumerable
                            .Range(0, IsFactor(m) ? 1 : margins[m].Margin.Size)
                            .Select(mode => (int[])[.. modes, mode])
                    )
            )
            .Select(modes => new Product(
                members,
                modes,
                modes
                    .Order()
                    .Aggregate(members.Length == 3 || members[1] >= variables.Length ? Handicap : 1, (all, mode) =>
                        all * Nominal(mode)
                    ),
                members.Aggregate(1, (size, m) => size * (IsFactor(m) ? margins[m].Margin.Size : 1))
            ))
            .Where(product => product.Priority > 1e-5);

    private bool IsFactor(int margin) => margins[margin].Margin.Splines is null;

    private (EffectBasis Basis, AdaptiveTerm[] Terms) Assemble(List<Product> products)
    {
        Margin[] all = [.. margins.Select(margin => margin.Margin)];
        List<BasisColumn> columns = [];
        List<AdaptiveTerm> terms = [];
        void Add(TermKind kind, int[] members, IEnumerable<int[]> modeLists)
        {
            // All of a factor's contrasts come together.
            var factorLists = modeLists.SelectMany(modes =>
                members
                    .Index()
                    .Aggregate(
                        (IEnumerable<Factor[]>)
                            [
                                [],
                            ],
                        (lists, member) =>
                            lists.SelectMany(list =>
                                (
                                    IsFactor(member.Item)
                                        ? Enumerable.Range(0, all[member.Item].Size)
                                        : [modes[member.Index]]
                                ).Select(function => (Factor[])[.. list, new(member.Item, function)])
                            )
                    )
            );
            foreach (var chunk in factorLists.Chunk(LargestTerm))
            {
                terms.Add(
                    new(
                        kind,
                        members,
                        members.Where(m => m >= variables.Length).Sum(m => Setbacks[Score.Index(all[m].Variable)]),
                        columns.Count,
                        Array.ConvertAll(chunk, factors =>
                            factors.Aggregate(1.0, (shape, factor) => shape * Shape(factor))
                        )
                    )
                );
                columns.AddRange(chunk.Select(factors => BasisColumn.Of(all, factors)));
            }
        }

        Add(
            TermKind.Constant,
            [],
            [
                [],
            ]
        );
        for (int m = 0; m < all.Length; m++)
        {
            Add(
                TermKind.Linear,
                [m],
                [
                    [0],
                ]
            );
            Add(
                TermKind.Curved,
                [m],
                Enumerable.Range(1, IsFactor(m) ? 0 : all[m].Size - 1).Select(mode => new[] { mode })
            );
        }

        foreach (
            var term in products
                .GroupBy(product => product.Margins)
                .OrderBy(term => (term.Key.Length, term.Key[0], term.Key[1], term.Key[^1]))
        )
        {
            Add(
                term.Key.Length == 2 ? TermKind.TwoWay : TermKind.ThreeWay,
                term.Key,
                term.Select(product => product.Modes)
            );
        }

        return (new(all, [.. columns]), [.. terms]);
    }

    private double Shape(Factor factor) =>
        margins[factor.Margin].Roughness[factor.Function] is > 0 and var roughness ? Math.Sqrt(Curve / roughness) : 1;

    private sealed record Product(int[] Margins, int[] Modes, double Priority, int Size);
}
