using MrlFast.Estimators;
using MrlFast.Numerics;
using static MrlFast.Populations.PopulationConstants;

namespace MrlFast.Populations;

/// <summary>Writes each subject's part, or −1 for none.</summary>
internal delegate void PartFinder(TermBlock block, Span<int> parts);

/// <summary>A division of the population into parts.</summary>
/// <param name="Modifier">The modifier that divides it, or null for a prediction.</param>
/// <param name="Labels">Per part.</param>
/// <param name="Find">Places subjects in them.</param>
internal sealed record Partition(string? Modifier, string[] Labels, PartFinder Find)
{
    /// <summary>Far below any difference between predictions that matters, and far above their rounding.</summary>
    private const double TieBreak = 1e-10;

    /// <summary>Which of a subject's random draws breaks ties.</summary>
    private const int TieDraw = (1 << 19) + 1;

    /// <summary>A bound is rounded by no more than this share of the distance between the outer deciles.</summary>
    private const double MostRounding = 0.04;

    private const int MostDigits = 15;

    /// <summary>By level, in their natural order; or in thirds, at round values.</summary>
    /// <param name="covariate">The modifier.</param>
    /// <param name="index">Its place among the covariates.</param>
    /// <param name="guide">A sample of the population, with its terms.</param>
    public static Partition ByModifier(Covariate covariate, int index, TermBlock[] guide) =>
        covariate.IsCategorical ? ByLevel(covariate, index)
        : covariate.Fill is not null ? InThirdsOfRecorded(covariate, index, guide)
        : InThirds(covariate.Name, guide, block => block.Subjects.Covariate(index), CellText.Format);

    /// <summary>In thirds of the out-of-fold risk without treatment.</summary>
    public static Partition ByBaselineRisk(TermBlock[] guide) =>
        InThirds(
            null,
            guide,
            block => block.Terms.BaselineRisks,
            risk => $"{CellText.Format(Rounding.Significant(100 * risk, MostDigits - 3))}%"
        );

    /// <summary>
    /// In equal bins of the predicted risk difference, from the lowest. Each fold is ranked on its own, since a fold's
    /// mean prediction says nothing of its subjects.
    /// </summary>
    /// <param name="guide">A sample of the population, with its terms.</param>
    /// <param name="effects">Per fold. One without has no predictions.</param>
    /// <param name="hash">Breaks ties.</param>
    public static Partition ByPrediction(TermBlock[] guide, OutOfFoldEffect?[] effects, RowHash hash)
    {
        Span<double> Ranked(TermBlock block)
        {
            double[] values = block.Terms.Predictions.ToArray();
            ReadOnlySpan<double> owners = block.Subjects.Owners;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] += TieBreak * hash.Uniform((long)owners[i], TieDraw);
            }

            return values;
        }

        var edges = new double[]?[effects.Length];
        for (int fold = 0; fold < edges.Length; fold++)
        {
            var law = Distribution(Array.FindAll(guide, block => block.Fold == fold), Ranked);
            edges[fold] =
                effects[fold] is not null && !law.IsEmpty
                    ? [.. Enumerable.Range(1, Parts.Ranks - 1).Select(k => law.Quantile((double)k / Parts.Ranks))]
                    : null;
        }

        return new(null, new string[Parts.Ranks], (block, parts) =>
        {
            parts.Fill(-1);
            if (edges[block.Fold] is { } own)
            {
                VectorKernels.Best.FindCells(own, Ranked(block), parts);
            }
        });
    }

    private static Partition ByLevel(Covariate covariate, int index)
    {
        int[] natural = LevelOrder.Natural(covariate.Levels);
        int named = natural.Length <= Parts.MostLevels ? natural.Length : Parts.MostLevels - 1;
        var commonest = natural.OrderByDescending(level => covariate.Shares[level]).Take(named).ToHashSet();
        int[] shown = Array.FindAll(natural, commonest.Contains);
        var partOfLevel = new int[natural.Length];
        for (int level = 0; level < partOfLevel.Length; level++)
        {
            partOfLevel[level] = commonest.Contains(level) ? Array.IndexOf(shown, level) : named;
        }

        string[] rest = named < natural.Length ? [$"the {natural.Length - named} rarer levels"] : [];
        return new(covariate.Name, [.. shown.Select(level => covariate.Levels[level]), .. rest], (block, parts) =>
        {
            ReadOnlySpan<double> levels = block.Subjects.Covariate(index);
            for (int i = 0; i < parts.Length; i++)
            {
                parts[i] = partOfLevel[(int)levels[i]];
            }
        });
    }

    /// <summary>
    /// Those who lack the value are in no part here. Its indicator, the next covariate, gives them one.
    /// </summary>
    private static Partition InThirdsOfRecorded(Covariate covariate, int index, TermBlock[] guide)
    {
        Span<double> Recorded(TermBlock block)
        {
            double[] values = block.Subjects.Covariate(index).ToArray();
            ReadOnlySpan<double> gaps = block.Subjects.Covariate(index + 1);
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = gaps[i] > 0 ? double.NegativeInfinity : values[i];
            }

            return values;
        }

        var thirds = InThirds(covariate.Name, guide, Recorded, CellText.Format);
        return thirds with
        {
            Find = (block, parts) =>
            {
                thirds.Find(block, parts);
                ReadOnlySpan<double> gaps = block.Subjects.Covariate(index + 1);
                for (int i = 0; i < parts.Length; i++)
                {
                    parts[i] = gaps[i] > 0 ? -1 : parts[i];
                }
            },
        };
    }

    /// <summary>Where many share the least value, they are a part of their own. A constant gives one part.</summary>
    private static Partition InThirds(
        string? modifier,
        TermBlock[] guide,
        Func<TermBlock, Span<double>> values,
        Func<double, string> format
    )
    {
        var law = Distribution(guide, values);
        double slack = MostRounding * (law.Quantile(0.9) - law.Quantile(0.1));
        double least = law.Quantile(0);
        double Bound(double share) => RoundWithin(Math.Max(law.Quantile(share), law.NextAbove(least)), slack, least);
        double[] edges = Array.FindAll(Quantiles.Distinct([Bound(1.0 / 3), Bound(2.0 / 3)]), edge => edge > least);
        string[] words = Array.ConvertAll(edges, edge => format(edge));
        string[] labels = words switch
        {
            [var low, var high] => [$"under {low}", $"{low} to under {high}", $"{high} or more"],
            [var only] => [$"under {only}", $"{only} or more"],
            _ => ["all"],
        };
        return new(modifier, labels, (block, parts) => VectorKernels.Best.FindCells(edges, values(block), parts));
    }

    /// <summary>The value with the fewest digits that is near enough, and still above the least.</summary>
    private static double RoundWithin(double value, double slack, double least)
    {
        for (int digits = 1; digits <= MostDigits; digits++)
        {
            double rounded = Rounding.Significant(value, digits);
            if (Math.Abs(rounded - value) <= slack && rounded > least)
            {
                return rounded;
            }
        }

        return value;
    }

    /// <summary>An infinite value stands for a missing one, and has no part in it.</summary>
    private static WeightedValues Distribution(TermBlock[] blocks, Func<TermBlock, Span<double>> values)
    {
        double[] all = [.. blocks.SelectMany(block => values(block).ToArray())];
        var masses = blocks.SelectMany(block => block.Terms.Masses.ToArray());
        return new(all, [.. masses.Select((mass, i) => double.IsInfinity(all[i]) ? 0 : mass)]);
    }
}
