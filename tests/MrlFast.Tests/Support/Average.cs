namespace MrlFast.Tests.Support;

/// <summary>A cohort's average cumulative effect at one time.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="HalfWidth">Of its band.</param>
internal readonly record struct Average(double Value, double HalfWidth)
{
    /// <summary>At the listed time that is nearest.</summary>
    public static Average Of(EffectModel model, double time)
    {
        var point = model.Summary.AverageEffects.MinBy(listed => Math.Abs(listed.Time - time))!;
        var estimate = point.CumulativeHazardDifference;
        return new(estimate.Value, estimate.Upper - estimate.Value);
    }
}
