using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>
/// The published basis for each df: the intercept, a natural spline or indicators for each variable, and all pairwise
/// products. Over the budget, the products' df falls, and at df 2 the pairs of the weakest variables go.
/// </summary>
internal sealed class PairwiseBases(CohortProfile profile, int[] variables, int budget)
{
    private const int CoarsestDf = 2;

    private readonly List<Margin> margins = [];

    /// <summary>The coefficients that no coarsening can remove.</summary>
    public int MainSize(int df) => 1 + variables.Sum(variable => Size(variable, df));

    /// <param name="dfs">The candidates.</param>
    /// <param name="strengths">
    /// Per variable, how much the effect seems to vary with it. Asked only if pairs must go.
    /// </param>
    public Candidate[] Create(IEnumerable<int> dfs, Func<double[]> strengths)
    {
        var ranking = new Lazy<double[]>(strengths);
        (int First, int Second)[] allPairs =
        [
            .. Enumerable
                .Range(0, variables.Length)
                .SelectMany(a => Enumerable.Range(a + 1, variables.Length - a - 1).Select(b => (a, b))),
        ];
        var candidates = new List<(int Df, int PairDf, int Pairs, BasisColumn[] Columns)>();
        foreach (int df in dfs)
        {
            int room = budget - MainSize(df),
                pairDf = df;
            int[] sizes;
            int Cost((int First, int Second) pair) => sizes[pair.First] * sizes[pair.Second];
            do
            {
                sizes = Array.ConvertAll(variables, variable => Size(variable, pairDf));
            } while (allPairs.Sum(Cost) > room && pairDf > CoarsestDf && --pairDf > 0);

            var pairs = allPairs.ToList();
            if (allPairs.Sum(Cost) > room)
            {
                pairs.Clear();
                foreach (
                    var pair in allPairs
                        .OrderByDescending(pair => ranking.Value[pair.First] * ranking.Value[pair.Second])
                        .Where(pair => Cost(pair) <= room)
                )
                {
                    pairs.Add(pair);
                    room -= Cost(pair);
                }
            }

            Factor[][] coarse = Array.ConvertAll(variables, variable =>
                pairs.Count > 0 ? Functions(variable, pairDf) : []
            );
            candidates.Add(
                (
                    df,
                    pairDf,
                    pairs.Count,
                    [
                        BasisColumn.Intercept,
                        .. variables
                            .SelectMany(variable => Functions(variable, df))
                            .Select(factor => BasisColumn.Of(margins, factor)),
                        .. pairs.SelectMany(pair =>
                            coarse[pair.First]
                                .SelectMany(a => coarse[pair.Second].Select(b => BasisColumn.Of(margins, a, b)))
                        ),
                    ]
                )
            );
        }

        Margin[] shared = [.. margins];
        return
        [
            .. candidates.Select(c => new Candidate(c.Df, c.PairDf, allPairs.Length - c.Pairs, new(shared, c.Columns))),
        ];
    }

    private double[] Knots(int variable, int df)
    {
        var events = profile.Totals.Extents[SubjectBlock.Event];
        return variable == Margin.Time ? Quantiles.Knots(profile.EventTimes, events.Low, events.High, df)
            : profile.Covariates[variable] is { IsCategorical: false } covariate
                ? Quantiles.Knots(profile.Sorted[variable], covariate.Minimum, covariate.Maximum, df)
            : [];
    }

    private int Size(int variable, int df) =>
        Knots(variable, df) is { Length: > 0 } knots ? knots.Length - 1 : profile.Covariates[variable].Levels.Count - 1;

    /// <summary>Candidates that have the same knots share a margin, and so share its sums.</summary>
    private Factor[] Functions(int variable, int df)
    {
        double[] knots = Knots(variable, df);
        int index = margins.FindIndex(margin => margin.Variable == variable && margin.Knots.SequenceEqual(knots));
        if (index < 0)
        {
            index = margins.Count;
            margins.Add(
                knots.Length > 0
                    ? Margin.Natural(variable, knots)
                    : Margin.Indicators(variable, profile.Covariates[variable].Levels.Count)
            );
        }

        return [.. Enumerable.Range(0, margins[index].Size).Select(function => new Factor(index, function))];
    }

    public sealed record Candidate(int Df, int PairDf, int PairsLeftOut, EffectBasis Basis);
}
