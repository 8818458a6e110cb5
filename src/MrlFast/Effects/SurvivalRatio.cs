namespace MrlFast.Effects;

/// <summary>The survival ratio exp(−T), for a cumulative hazard difference T.</summary>
internal static class SurvivalRatio
{
    /// <summary>
    /// exp overflows a little above this. Far outside the data a ratio saturates, and stays a number.
    /// </summary>
    private const double LargestLog = 700;

    /// <summary>It falls as T rises, so the interval's ends change places.</summary>
    public static Estimate Of(Estimate cumulative) =>
        new(BoundedExp(-cumulative.Value), Lower: BoundedExp(-cumulative.Upper), Upper: BoundedExp(-cumulative.Lower));

    public static double BoundedExp(double log) => Math.Exp(Math.Min(log, LargestLog));
}
