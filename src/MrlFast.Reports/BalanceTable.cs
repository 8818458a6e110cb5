using MrlFast.Findings;
using MrlFast.Text;

namespace MrlFast.Reports;

/// <summary>The table of baseline characteristics, with its small counts hidden.</summary>
internal static class BalanceTable
{
    private const string NoValue = "–";

    /// <summary>
    /// Each row has a name, the two arms, and the standardised difference before and after weighting.
    /// </summary>
    public static IEnumerable<string[]> Rows(CovariateBalance balance)
    {
        var covariate = balance.Covariate;
        bool[] controlHidden = Hidden(balance, arm: 0);
        bool[] treatedHidden = Hidden(balance, arm: 1);
        int[] levels = covariate.IsCategorical ? LevelOrder.Natural(covariate.Levels) : [0];
        foreach (int level in levels)
        {
            var row = balance.Rows[level];
            bool eitherHidden = controlHidden[level] || treatedHidden[level];
            yield return
            [
                covariate.IsCategorical ? $"{covariate.Name}: {covariate.Levels[level]}" : covariate.Name,
                Cell(covariate, row.Arms[0], controlHidden[level]),
                Cell(covariate, row.Arms[1], treatedHidden[level]),
                eitherHidden ? NoValue : Difference(row.Difference),
                eitherHidden ? NoValue : Difference(row.WeightedDifference),
            ];
        }
    }

    public static bool HidesAny(CovariateBalance balance) =>
        Hidden(balance, arm: 0).Contains(true) || Hidden(balance, arm: 1).Contains(true);

    private static bool[] Hidden(CovariateBalance balance, int arm) =>
        SmallCounts.Hidden(Array.ConvertAll(balance.Rows, row => row.Arms[arm].Count));

    private static string Cell(Covariate covariate, ArmMoments arm, bool hidden)
    {
        if (hidden || double.IsNaN(arm.Mean))
        {
            return covariate.IsCategorical ? SmallCounts.Cell(arm.Count, hidden) : "hidden";
        }

        string unit = covariate.Kind == ValueKind.Date ? " years" : "";
        return covariate.IsCategorical
            ? $"{SmallCounts.Text(arm.Count)} ({Wording.Percent(arm.Mean)})"
            : $"{Wording.CovariateValue(covariate, arm.Mean)} ({Wording.Number(arm.Deviation)}{unit})";
    }

    /// <summary>Adding 0 turns −0, which would print with its sign, into 0.</summary>
    private static string Difference(double value) =>
        double.IsFinite(value) ? FormattableString.Invariant($"{Math.Round(value, 2) + 0.0:F2}") : NoValue;
}
