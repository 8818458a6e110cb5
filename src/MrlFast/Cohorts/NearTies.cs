using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>Makes ties of times that differ only by floating-point error, as differences of two ages do.</summary>
internal static class NearTies
{
    /// <summary>The significant digits that are kept.</summary>
    public const int Digits = 10;

    /// <summary>The relative distance within which two times are one.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>
    /// The share of distinct times that must have such a neighbour. Exact times have one far less often.
    /// </summary>
    private const double LeastShare = 0.01;

    /// <summary>The quantile of the times that stands for their size, which an outlier must not set.</summary>
    private const double SizeQuantile = 0.9;

    /// <summary>
    /// The time up to which a time is 0, or null unless the sampled entries and exits have many near ties.
    /// </summary>
    public static double? Find(TrainingSample sample)
    {
        double[] exits = Quantiles.Sorted([.. sample.Cases.Exits, .. sample.Others.Exits]);
        double[] entries = [.. sample.Cases.Entries, .. sample.Others.Entries];
        double[] times = Quantiles.Distinct(
            entries.AsSpan().ContainsAnyExcept(0) ? Quantiles.Sorted([.. entries, .. exits]) : exits
        );
        double negligible = Tolerance * Quantiles.Of(exits, SizeQuantile);

        // Exact times that lie densely, as calendar years do, fill the next band of distances as often as the first.
        int excess = 0;
        for (int k = 1; k < times.Length; k++)
        {
            double gap = times[k] - times[k - 1];
            double reach = times[k] < negligible ? negligible : Tolerance * times[k];
            if (gap <= reach)
            {
                excess++;
            }
            else if (gap <= 2 * reach)
            {
                excess--;
            }
        }

        // Each gap gives two times a neighbour.
        return 2 * excess >= LeastShare * times.Length ? negligible : null;
    }

    /// <summary>Whether a time is after a limit by floating-point error alone.</summary>
    public static bool IsJustAfter(double time, double limit) => time > limit && time - limit <= Tolerance * limit;

    /// <summary>
    /// The time's leading digits. It scales by a power of ten, since going through text is too slow here.
    /// </summary>
    public static double Snap(double time, double negligible)
    {
        if (time <= negligible)
        {
            return 0;
        }

        int decimals = Digits - 1 - (int)Math.Floor(Math.Log10(time));
        double scale = Math.Pow(10, Math.Abs(decimals));
        if (!double.IsFinite(scale))
        {
            return time;
        }

        return decimals >= 0 ? Math.Round(time * scale) / scale : Math.Round(time / scale) * scale;
    }
}
