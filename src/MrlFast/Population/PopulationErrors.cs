using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>What gives one estimate its interval at any level.</summary>
/// <param name="Variance">Of the estimate.</param>
/// <param name="DegreesOfFreedom">Of that variance.</param>
internal sealed record MeanError(double Variance, double DegreesOfFreedom)
{
    /// <summary>Student's interval, held within bounds.</summary>
    /// <param name="value">The estimate.</param>
    /// <param name="low">The least that is possible.</param>
    /// <param name="high">The most.</param>
    /// <param name="confidence">The level.</param>
    /// <param name="criticalValue">A band's, in place of z.</param>
    public Estimate Around(double value, double low, double high, Confidence confidence, double? criticalValue = null)
    {
        double reach = (criticalValue ?? confidence.Z) * confidence.Widening(DegreesOfFreedom) * Math.Sqrt(Variance);
        double held = Math.Clamp(value, low, high);
        return new(held, Math.Max(held - reach, low), Math.Min(held + reach, high));
    }
}

/// <summary>The errors of one <see cref="PopulationEffect"/>.</summary>
/// <param name="Control">Of the risk without treatment.</param>
/// <param name="Treated">Of the risk with it.</param>
/// <param name="Covariance">Between those two.</param>
/// <param name="Difference">Of their difference.</param>
/// <param name="Gain">Of the time gained.</param>
/// <param name="Span">The time since the start, which bounds that gain.</param>
internal sealed record EffectErrors(
    MeanError Control,
    MeanError Treated,
    double Covariance,
    MeanError Difference,
    MeanError Gain,
    double Span
);

/// <summary>
/// The errors of a <see cref="TargetingSummary"/>, in its order. A fifth without an estimate has none.
/// </summary>
internal sealed record TargetingErrors(MeanError?[] Fifths, MeanError[] Curve, MeanError Area);

/// <summary>
/// The errors of a population's findings, in the summary's order. A subgroup without an estimate has none. A model file
/// holds them as they stand.
/// </summary>
internal sealed record PopulationErrors(EffectErrors[] Effects, MeanError?[] Subgroups, TargetingErrors? Targeting);
