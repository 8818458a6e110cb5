using MrlFast.Basis;

namespace MrlFast.Effects;

/// <summary>Takes an estimate from the kernels' treatment, which runs from 0 to 1, to the data's own unit.</summary>
internal static class UnitEffect
{
    /// <summary>The surface with coefficients β / range and covariance Var β / range².</summary>
    /// <param name="basis">b.</param>
    /// <param name="coefficients">β.</param>
    /// <param name="covariance">Var β. It is rescaled in place, since it may be large.</param>
    /// <param name="doseRange">The range of the doses, or 1 for two arms.</param>
    /// <param name="start">The time from which the effect is cumulated.</param>
    /// <param name="loosenBy">If given, G, for <see cref="SplitCovariance.Loosen"/>.</param>
    /// <exception cref="InputException">A coefficient or a covariance is not finite.</exception>
    public static EffectSurface Of(
        EffectBasis basis,
        double[] coefficients,
        Matrix covariance,
        double doseRange,
        double start,
        Matrix? loosenBy
    )
    {
        bool finite = Array.TrueForAll(coefficients, double.IsFinite);
        for (int i = 0; i < covariance.Rows; i++)
        {
            foreach (ref double value in covariance.Row(i))
            {
                value /= doseRange * doseRange;
                finite &= double.IsFinite(value);
            }
        }

        Limits.Require(
            finite,
            "The fit's sums overflowed. Rescale the time, the weights or the dose, or look for extreme values in them."
        );
        if (loosenBy is { } gram)
        {
            SplitCovariance.Loosen(covariance, gram);
        }

        return new(basis, Array.ConvertAll(coefficients, value => value / doseRange), covariance, start);
    }
}
