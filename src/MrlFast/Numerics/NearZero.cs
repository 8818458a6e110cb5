namespace MrlFast.Numerics;

/// <summary>
/// Functions that keep all their digits near 0, where .NET's own lose them. Each divides by the inverse function of its
/// rounded result, in which the rounding cancels.
/// </summary>
internal static class NearZero
{
    /// <summary>1 − exp(−H): the risk that a cumulative hazard H ≥ 0 gives.</summary>
    public static double RiskOf(double cumulative)
    {
        double survival = Math.Exp(-cumulative);
        if (cumulative > 1)
        {
            return 1 - survival;
        }

        return survival == 1 ? cumulative : (survival - 1) * cumulative / Math.Log(survival);
    }

    /// <summary>−log(1 − F), its inverse, for F below 1.</summary>
    public static double CumulativeOf(double risk)
    {
        double survival = 1 - risk;
        return survival == 1 ? risk : Math.Log(survival) * risk / (survival - 1);
    }
}
