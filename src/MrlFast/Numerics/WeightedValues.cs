namespace MrlFast.Numerics;

/// <summary>The distribution of some values with weights. Those of weight 0 are left out.</summary>
internal sealed class WeightedValues
{
    private readonly double[] sorted;

    /// <summary>The weight of each value and of all before it.</summary>
    private readonly double[] running;

    public WeightedValues(double[] values, double[] weights)
    {
        sorted = [.. values.Where((_, i) => weights[i] > 0)];
        running = Array.FindAll(weights, weight => weight > 0);
        Array.Sort(sorted, running);
        for (int i = 1; i < running.Length; i++)
        {
            running[i] += running[i - 1];
        }
    }

    public bool IsEmpty => sorted.Length == 0;

    /// <summary>
    /// The least value that has more than this share of the weight at or below it. It is 0 if there are none.
    /// </summary>
    public double Quantile(double share)
    {
        // Equal weights put a share exactly between two values, where rounding must not choose.
        const double Nudge = 1 + 1e-9;
        return IsEmpty ? 0 : sorted[Math.Min(Axis.CellOf(running, share * running[^1] * Nudge), sorted.Length - 1)];
    }

    /// <summary>The least value above the given one, or that one if there is none.</summary>
    public double NextAbove(double value)
    {
        int next = Axis.CellOf(sorted, value);
        return next < sorted.Length ? sorted[next] : value;
    }
}
