namespace MrlFast.Benchmarks.Cohorts;

/// <summary>A lethal cancer, with time in months and a hazard ratio of 0.7. Rounding its times loses much.</summary>
internal sealed class CancerWorld : World
{
    private const int Age = 0,
        Stage = 1;

    private static readonly double[] StageEffects = [0, 0.4, 0.8, 1.4];

    /// <summary>
    /// If set, the treatment instead adds this much to the hazard at all times, so that the effect is constant.
    /// </summary>
    public double? AddedHazard { get; init; }

    public override string Name => "cancer";

    public override string[] Covariates => ["age", "stage"];

    public override string[] Factors => ["stage"];

    public override double ScoredTime => 12;

    public override double TreatmentLogit(ReadOnlySpan<double> z) => -0.05 * (z[Age] - 68);

    public override Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment)
    {
        double rate = Math.Exp(-3.2 + 0.025 * (z[Age] - 68) + StageEffects[(int)z[Stage]]);
        double ratio = AddedHazard is null ? Math.Pow(0.7, treatment) : 1;
        double added = treatment * (AddedHazard ?? 0);
        return time => rate * ratio * Math.Pow(time, 0.9) + added * time;
    }

    protected override void DrawCovariates(RowDraws draws, Span<double> z)
    {
        z[Age] = Math.Round(draws.Uniform(45, 88));
        z[Stage] = draws.Level(0.1, 0.25, 0.15, 0.5);
    }

    protected override double DrawCensoring(RowDraws draws) => draws.Uniform(12, 100);
}
