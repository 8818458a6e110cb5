using System.Globalization;

namespace MrlFast.Reports;

/// <summary>
/// The numbers behind the population's figures, to save as CSV: one number a cell, in full, with risks as shares and
/// times in the data's unit. The columns are those of the data frames in Python and R.
/// </summary>
internal static class NumberTables
{
    public const string Effects = "population_effects";
    public const string Subgroups = "subgroups";
    public const string TargetingCurve = "targeting_curve";

    /// <summary>By name. Each has its header first.</summary>
    public static Dictionary<string, List<string[]>> Of(ModelSummary summary, PopulationCounts counts) =>
        new()
        {
            [Effects] = EffectRows(summary.PopulationEffects),
            [Subgroups] = SubgroupRows(summary.Subgroups, counts),
            [TargetingCurve] = CurveRows(summary.Targeting?.Curve ?? []),
        };

    private static List<string[]> EffectRows(IReadOnlyList<PopulationEffect> effects)
    {
        List<string[]> rows =
        [
            [
                "time",
                .. Titles("risk_control"),
                .. Titles("risk_treated"),
                .. Titles("risk_difference"),
                .. Titles("risk_ratio"),
                .. Titles("rmst_difference"),
                .. Titles("number_needed_to_treat"),
                .. Titles("risk_control_band")[1..],
                .. Titles("risk_treated_band")[1..],
                .. Titles("risk_difference_band")[1..],
            ],
        ];
        foreach (var effect in effects)
        {
            var needed = effect.NumberNeededToTreat;
            rows.Add([
                Cell(effect.Time),
                .. Cells(effect.RiskControl),
                .. Cells(effect.RiskTreated),
                .. Cells(effect.RiskDifference),
                .. Cells(effect.RiskRatio),
                .. Cells(effect.RmstDifference),
                Cell(needed?.Value),
                Cell(needed?.Lower),
                Cell(needed?.Upper),
                .. Cells(effect.RiskControlBand)[1..],
                .. Cells(effect.RiskTreatedBand)[1..],
                .. Cells(effect.RiskDifferenceBand)[1..],
            ]);
        }

        return rows;
    }

    private static List<string[]> SubgroupRows(IReadOnlyList<SubgroupEffect> subgroups, PopulationCounts counts)
    {
        string[] names = ["modifier", "label", "control_subjects", "treated_subjects"];
        List<string[]> rows =
        [
            [.. names, "risk_control", "risk_treated", .. Titles("risk_difference")],
        ];
        foreach (var division in subgroups.GroupBy(subgroup => subgroup.Modifier))
        {
            foreach (var (part, sizes) in division.Zip(counts.OfParts([.. division])))
            {
                rows.Add([
                    part.Modifier ?? "",
                    part.Label,
                    .. sizes.Select(size => size.Replace(",", "", StringComparison.Ordinal)),
                    Cell(part.RiskControl),
                    Cell(part.RiskTreated),
                    .. Cells(part.RiskDifference),
                ]);
            }
        }

        return rows;
    }

    private static List<string[]> CurveRows(IReadOnlyList<TargetingPoint> curve)
    {
        List<string[]> rows =
        [
            ["share", .. Titles("gain")],
        ];
        foreach (var point in curve)
        {
            rows.Add([Cell(point.Share), .. Cells(point.Gain)]);
        }

        return rows;
    }

    private static string[] Titles(string name) => [name, $"{name}_lower", $"{name}_upper"];

    private static string[] Cells(Estimate? estimate) =>
        [Cell(estimate?.Value), Cell(estimate?.Lower), Cell(estimate?.Upper)];

    private static string Cell(double? value) => value?.ToString(CultureInfo.InvariantCulture) ?? "";
}
