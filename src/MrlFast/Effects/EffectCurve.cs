namespace MrlFast.Effects;

/// <summary>A surface's functions of time, at one time.</summary>
/// <param name="Time">t.</param>
/// <param name="Values">Each function at t.</param>
/// <param name="Integrals">Each function's integral from the surface's start to t.</param>
internal sealed record TimePoint(double Time, double[] Values, double[] Integrals);

/// <summary>The coefficient of each function of time for one patient, and their covariance.</summary>
internal sealed record EffectCurve(double[] Means, Matrix Covariance)
{
    /// <summary>
    /// exp overflows a little above this. Far outside the data a ratio saturates, and stays a number.
    /// </summary>
    private const double LargestLogRatio = 700;

    /// <summary>The survival ratio exp(−T). It falls as T rises, so the interval's ends change places.</summary>
    public static Estimate Ratio(Estimate cumulative) =>
        new(Ratio(cumulative.Value), Lower: Ratio(cumulative.Upper), Upper: Ratio(cumulative.Lower));

    public static double BoundedExp(double log) => Math.Exp(Math.Min(log, LargestLogRatio));

    /// <summary>The effect with a hazard difference and its integral.</summary>
    public static Effect EffectOf(
        double time,
        Estimate difference,
        Estimate cumulative,
        bool supported,
        bool causeSpecific
    ) =>
        new()
        {
            Time = time,
            HazardDifference = difference,
            CumulativeHazardDifference = cumulative,
            SurvivalRatio = causeSpecific ? null : Ratio(cumulative),
            Supported = supported,
        };

    /// <summary>wᵀm ± c √(wᵀ Σ w), for the means m, their covariance Σ, weights w and a critical value c.</summary>
    public Estimate Combine(double[] weights, double criticalValue = EffectSurface.Normal975)
    {
        double value = VectorKernels.Best.Dot(weights, Means);
        double halfWidth = criticalValue * Deviation(weights);
        return new(value, value - halfWidth, value + halfWidth);
    }

    /// <summary>√(wᵀ Σ w).</summary>
    public double Deviation(double[] weights)
    {
        var kernels = VectorKernels.Best;
        return Math.Sqrt(Math.Max(0, kernels.Dot(weights, kernels.Product(Covariance, weights))));
    }

    public Effect At(TimePoint point, bool supported, bool causeSpecific) =>
        EffectOf(point.Time, Combine(point.Values), Combine(point.Integrals), supported, causeSpecific);

    private static double Ratio(double cumulative) => BoundedExp(-cumulative);
}
