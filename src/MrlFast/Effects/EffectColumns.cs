namespace MrlFast.Effects;

/// <summary>An effect as a row of a table, under the names that every front end uses.</summary>
internal static class EffectColumns
{
    public const string Supported = "supported";

    /// <summary>An estimate is its value, its lower bound and its upper bound.</summary>
    public const int NumbersPerEstimate = 3;

    private static readonly string[] Quantities =
    [
        "hazard_difference",
        "cumulative_hazard_difference",
        "survival_ratio",
    ];

    /// <summary>The columns after <see cref="Supported"/>.</summary>
    public static IReadOnlyList<string> RiskNames { get; } =
        WithBounds(["hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference"]);

    /// <summary>The columns before <see cref="Supported"/>. With competing events there is no survival ratio.</summary>
    public static string[] Names(ModelSummary summary) =>
        WithBounds(summary.IsCauseSpecific ? Quantities[..^1] : Quantities);

    /// <summary>Writes the numbers in the order of <see cref="Names"/>.</summary>
    public static void Write(in Effect effect, Span<double> row)
    {
        Put(effect.HazardDifference, row, 0);
        Put(effect.CumulativeHazardDifference, row, 1);
        if (effect.SurvivalRatio is not null)
        {
            Put(effect.SurvivalRatio, row, 2);
        }
    }

    /// <summary>Writes the numbers in the order of <see cref="RiskNames"/>, with NaN for absent ones.</summary>
    public static void WriteRisks(in Effect effect, Span<double> row)
    {
        Put(effect.HazardRatio, row, 0);
        Put(effect.RiskControl, row, 1);
        Put(effect.RiskTreated, row, 2);
        Put(effect.RiskDifference, row, 3);
        Put(effect.RmstDifference, row, 4);
    }

    private static void Put(Estimate? estimate, Span<double> row, int place)
    {
        int first = place * NumbersPerEstimate;
        (row[first], row[first + 1], row[first + 2]) = estimate ?? new(double.NaN, double.NaN, double.NaN);
    }

    private static string[] WithBounds(string[] quantities) =>
        [.. quantities.SelectMany(name => new[] { name, $"{name}_lower", $"{name}_upper" })];
}
