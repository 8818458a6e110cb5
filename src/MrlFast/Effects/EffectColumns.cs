namespace MrlFast.Effects;

/// <summary>An effect as a row of a table, under the names that every front end uses.</summary>
internal static class EffectColumns
{
    public const string Supported = "supported";

    private static readonly string[] Quantities =
    [
        "hazard_difference",
        "cumulative_hazard_difference",
        "survival_ratio",
    ];

    /// <summary>With competing events there is no survival ratio.</summary>
    public static string[] Names(ModelSummary summary)
    {
        string[] quantities = summary.IsCauseSpecific ? Quantities[..^1] : Quantities;
        var names = new List<string>();
        foreach (string quantity in quantities)
        {
            names.AddRange(quantity, $"{quantity}_lower", $"{quantity}_upper");
        }

        return [.. names];
    }

    /// <summary>Writes the numbers in the order of <see cref="Names"/>.</summary>
    public static void Write(Effect effect, Span<double> row)
    {
        (row[0], row[1], row[2]) = effect.HazardDifference;
        (row[3], row[4], row[5]) = effect.CumulativeHazardDifference;
        if (effect.SurvivalRatio is { } ratio)
        {
            (row[6], row[7], row[8]) = ratio;
        }
    }
}
