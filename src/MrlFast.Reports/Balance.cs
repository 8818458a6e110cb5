using MrlFast.Text;

namespace MrlFast.Reports;

/// <summary>One covariate in the two arms, before and after weighting. A factor has a row for each level.</summary>
internal sealed class Balance(Covariate covariate)
{
    /// <summary>[weighted][arm][row]: the weighted sums of the values and of their squares.</summary>
    private readonly double[,,,] sums = new double[2, 2, Math.Max(1, covariate.Levels.Count), 2];
    private readonly double[,] totals = new double[2, 2];
    private readonly long[][] heads =
    [
        new long[Math.Max(1, covariate.Levels.Count)],
        new long[Math.Max(1, covariate.Levels.Count)],
    ];

    public void Add(ReadOnlySpan<double> values, int[] arms, double[][] weights)
    {
        for (int i = 0; i < values.Length; i++)
        {
            // Centred, so that the squares do not cancel.
            var (row, value) = covariate.IsCategorical ? ((int)values[i], 1) : (0, values[i] - covariate.Mean);
            heads[arms[i]][row]++;
            for (int weighted = 0; weighted < 2; weighted++)
            {
                double weight = weights[weighted][i];
                totals[weighted, arms[i]] += weight;
                sums[weighted, arms[i], row, 0] += weight * value;
                sums[weighted, arms[i], row, 1] += weight * value * value;
            }
        }
    }

    /// <summary>
    /// The name, each arm, and the standardised differences. Both have the unweighted arms' pooled deviation below the
    /// line.
    /// </summary>
    public IEnumerable<string[]> Rows()
    {
        bool[][] hidden = Array.ConvertAll(heads, SmallCounts.Hidden);
        return Enumerable
            .Range(0, heads[0].Length)
            .Select(row =>
            {
                double Mean(int weighted, int arm) => sums[weighted, arm, row, 0] / totals[weighted, arm];
                double Variance(int arm) =>
                    Math.Max(0, sums[0, arm, row, 1] / totals[0, arm] - Mean(0, arm) * Mean(0, arm));
                string Cell(int arm) =>
                    hidden[arm][row]
                        ? (
                            covariate.IsCategorical && SmallCounts.Shown(heads[arm][row]) is null
                                ? SmallCounts.Text(1)
                                : "hidden"
                        )
                    : covariate.IsCategorical ? $"{SmallCounts.Text(heads[arm][row])} ({Wording.Percent(Mean(0, arm))})"
                    : $"{Wording.Number(covariate.Mean + Mean(0, arm))} ({Wording.Number(Math.Sqrt(Variance(arm)))})";
                string Difference(int weighted) =>
                    !hidden[0][row]
                    && !hidden[1][row]
                    && (Mean(weighted, 1) - Mean(weighted, 0)) / Math.Sqrt((Variance(0) + Variance(1)) / 2) is var value
                    && double.IsFinite(value)
                        ? FormattableString.Invariant($"{Math.Round(value, 2) + 0.0:F2}")
                        : "–";
                return new[]
                {
                    covariate.IsCategorical ? $"{covariate.Name}: {covariate.Levels[row]}" : covariate.Name,
                    Cell(0),
                    Cell(1),
                    Difference(0),
                    Difference(1),
                };
            });
    }
}
