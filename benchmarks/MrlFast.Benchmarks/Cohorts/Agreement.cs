namespace MrlFast.Benchmarks.Cohorts;

/// <summary>How far one quantity's predictions lie from a reference's.</summary>
/// <param name="Quantity">Its column's name.</param>
/// <param name="Rms">The root mean square of the differences, each in the reference's standard errors.</param>
/// <param name="Worst">The largest of them.</param>
/// <param name="Narrowest">The least of the intervals' widths over the reference's.</param>
/// <param name="Widest">The greatest.</param>
/// <param name="Alike">The share of those ratios that lie within 10% of 1.</param>
internal sealed record Agreement(
    string Quantity,
    double Rms,
    double Worst,
    double Narrowest,
    double Widest,
    double Alike
)
{
    private static readonly (string Name, Func<Effect, Estimate?> Of)[] Quantities =
    [
        ("hazard_difference", effect => effect.HazardDifference),
        ("cumulative_hazard_difference", effect => effect.CumulativeHazardDifference),
        ("log hazard_ratio", effect =>
            effect.HazardRatio is var (value, lower, upper)
                ? new(Math.Log(value), Math.Log(lower), Math.Log(upper))
                : null
        ),
        ("risk_control", effect => effect.RiskControl),
        ("risk_treated", effect => effect.RiskTreated),
        ("risk_difference", effect => effect.RiskDifference),
        ("rmst_difference", effect => effect.RmstDifference),
    ];

    /// <summary>For each quantity that the reference has.</summary>
    public static IEnumerable<Agreement> Of(Effect[] effects, Effect[] reference)
    {
        static double Width(Estimate estimate) => estimate.Upper - estimate.Lower;
        foreach (var (name, of) in Quantities.Where(quantity => quantity.Of(reference[0]) is not null))
        {
            var pairs = effects
                .Zip(reference, (a, b) => (Own: of(a)!.Value, Other: of(b)!.Value))
                .Where(pair => Width(pair.Other) > 0)
                .ToList();
            double[] errors =
            [
                .. pairs.Select(pair => Math.Abs(pair.Own.Value - pair.Other.Value) / Width(pair.Other) * 2 * 1.96),
            ];
            double[] widths = [.. pairs.Select(pair => Width(pair.Own) / Width(pair.Other))];
            yield return new(
                name,
                Math.Sqrt(errors.Average(error => error * error)),
                errors.Max(),
                widths.Min(),
                widths.Max(),
                widths.Average(width => Math.Abs(width - 1) <= 0.1 ? 1.0 : 0)
            );
        }
    }
}
