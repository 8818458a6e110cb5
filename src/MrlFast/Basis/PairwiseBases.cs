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
    public int MainSize(int df) => 1 + Sizes(df).Sum();

    /// <param name="dfs">The candidates.</param>
    /// <param name="strengths">
    /// Per variable, how much the effect seems to vary with it. Asked only if pairs must go.
    /// </param>
    public Candidate[] Create(IEnumerable<int> dfs, Func<double[]> strengths)
    {
        var ranking = new Lazy<double[]>(strengths);
        var allPairs = AllPairs();
        var candidates = new List<Candidate>();
        foreach (int df in dfs)
        {
            int room = budget - MainSize(df);
            int pairDf = df;
            while (pairDf > CoarsestDf && Cost(allPairs, pairDf) > room)
            {
                pairDf--;
            }

            var pairs = Cost(allPairs, pairDf) > room ? Strongest(allPairs, pairDf, room, ranking) : allPairs;
            var basis = new EffectBasis([], Columns(df, pairs, pairDf));
            candidates.Add(new(df, pairDf, allPairs.Count - pairs.Count, basis));
        }

        // The list of margins is complete only now.
        Margin[] shared = [.. margins];
        return
        [
            .. candidates.Select(candidate => candidate with { Basis = candidate.Basis with { Margins = shared } }),
        ];
    }

    private List<Pair> AllPairs()
    {
        var pairs = new List<Pair>();
        for (int first = 0; first < variables.Length; first++)
        {
            for (int second = first + 1; second < variables.Length; second++)
            {
                pairs.Add(new(first, second));
            }
        }

        return pairs;
    }

    /// <summary>The coefficients of the pairs' products.</summary>
    private int Cost(List<Pair> pairs, int df)
    {
        int[] sizes = Sizes(df);
        return pairs.Sum(pair => sizes[pair.First] * sizes[pair.Second]);
    }

    /// <summary>From the strongest pair down, each that still fits in the <paramref name="room"/>.</summary>
    private List<Pair> Strongest(List<Pair> pairs, int df, int room, Lazy<double[]> ranking)
    {
        int[] sizes = Sizes(df);
        var kept = new List<Pair>();
        foreach (var pair in pairs.OrderByDescending(pair => ranking.Value[pair.First] * ranking.Value[pair.Second]))
        {
            int cost = sizes[pair.First] * sizes[pair.Second];
            if (cost <= room)
            {
                kept.Add(pair);
                room -= cost;
            }
        }

        return kept;
    }

    private BasisColumn[] Columns(int df, List<Pair> pairs, int pairDf)
    {
        Factor[][] inProducts = pairs.Count > 0 ? Array.ConvertAll(variables, v => Functions(v, pairDf)) : [];
        List<BasisColumn> columns = [BasisColumn.Intercept];
        foreach (int variable in variables)
        {
            columns.AddRange(Functions(variable, df).Select(factor => BasisColumn.Of(margins, factor)));
        }

        foreach (var pair in pairs)
        {
            foreach (var first in inProducts[pair.First])
            {
                columns.AddRange(inProducts[pair.Second].Select(second => BasisColumn.Of(margins, first, second)));
            }
        }

        return [.. columns];
    }

    /// <summary>None for a categorical variable.</summary>
    private double[] Knots(int variable, int df)
    {
        if (variable == Margin.Time)
        {
            var events = profile.Totals.Extents[SubjectBlock.Event];
            return Quantiles.Knots(profile.EventTimes, events.Low, events.High, df);
        }

        var covariate = profile.Covariates[variable];
        return covariate.IsCategorical
            ? []
            : Quantiles.Knots(profile.Sorted[variable], covariate.Minimum, covariate.Maximum, df);
    }

    /// <summary>Per variable, the number of its functions.</summary>
    private int[] Sizes(int df) => Array.ConvertAll(variables, variable => Size(variable, df));

    private int Size(int variable, int df)
    {
        int knots = Knots(variable, df).Length;
        return knots > 0 ? knots - 1 : profile.Covariates[variable].Levels.Count - 1;
    }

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

    /// <summary>Two places in the list of variables.</summary>
    private readonly record struct Pair(int First, int Second);
}
