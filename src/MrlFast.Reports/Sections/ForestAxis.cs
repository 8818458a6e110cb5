using MrlFast.Text;

namespace MrlFast.Reports.Sections;

/// <summary>The forest plot's span of risk differences, which holds 0 and every estimate.</summary>
internal sealed record ForestAxis(double Low, double High)
{
    /// <summary>
    /// Intervals may reach beyond the estimates by this many times their median width, and are then cut.
    /// </summary>
    private const double MostReach = 1;

    /// <summary>The room at each end, as a share of the span.</summary>
    private const double Padding = 0.04;

    /// <summary>Keeps the span above 0 where every difference is exactly 0.</summary>
    private const double LeastPadding = 1e-9;

    /// <summary>As many labels as fit on a phone.</summary>
    private const int MostTicks = 5;

    private static readonly double[] RoundSteps = [1, 2, 2.5, 5, 10];

    /// <summary>The multiples of a round step that lie on the axis.</summary>
    public IEnumerable<double> Ticks
    {
        get
        {
            double leastStep = (High - Low) / MostTicks;
            double decade = Math.Pow(10, Math.Floor(Math.Log10(leastStep)));
            double step = decade * RoundSteps.FirstOrDefault(round => round * decade >= leastStep, RoundSteps[^1]);
            for (double k = Math.Ceiling(Low / step); k * step <= High; k++)
            {
                yield return k * step;
            }
        }
    }

    public static ForestAxis For(ModelSummary summary)
    {
        Estimate[] drawn =
        [
            PopulationText.Headline(summary).RiskDifference,
            .. summary.Subgroups.Select(subgroup => subgroup.RiskDifference).OfType<Estimate>(),
        ];
        double[] widths = [.. drawn.Select(estimate => estimate.Upper - estimate.Lower).Order()];
        double reach = MostReach * widths[widths.Length / 2];
        double low = Math.Min(0, Math.Max(drawn.Min(e => e.Lower), drawn.Min(e => e.Value) - reach));
        double high = Math.Max(0, Math.Min(drawn.Max(e => e.Upper), drawn.Max(e => e.Value) + reach));
        double padding = Math.Max(Padding * (high - low), LeastPadding);
        return new(low - padding, high + padding);
    }

    /// <summary>A difference's place, from 0 to 100.</summary>
    public double Percent(double difference) => 100 * Math.Clamp((difference - Low) / (High - Low), 0, 1);
}
