namespace MrlFast.Numerics;

/// <summary>
/// A numbered stream of random draws. No draw rejects and tries again, so a change in the last digits of the data
/// shifts no later draw along the stream.
/// </summary>
internal sealed class Draws(long seed, int stream)
{
    /// <summary>Keeps clear of the draws that make simulated rows.</summary>
    private const int FirstStream = 1 << 20;

    /// <summary>
    /// A choice whose log weight is this far below the largest has a chance under 1e-13, and gets none.
    /// </summary>
    private const double NegligibleLogRatio = 30;

    private readonly RowHash hash = new(seed, Folds: 1);
    private long position;

    /// <summary>The second of a pair of normal draws, until it is used.</summary>
    private double? spare;

    public double Uniform() => hash.Uniform(position++, FirstStream + stream);

    /// <summary>A standard normal. Two uniforms u and v give a pair: √(−2 log u) times cos 2πv and sin 2πv.</summary>
    public double Normal()
    {
        if (spare is { } kept)
        {
            spare = null;
            return kept;
        }

        double radius = Math.Sqrt(-2 * Math.Log(Uniform()));
        var (sine, cosine) = Math.SinCos(2 * Math.PI * Uniform());
        spare = radius * sine;
        return radius * cosine;
    }

    /// <summary>The numbers from 0 to count − 1 in random order, by the Fisher–Yates shuffle.</summary>
    public int[] Permutation(int count)
    {
        var order = new int[count];
        for (int i = 0; i < count; i++)
        {
            int place = Math.Min(i, (int)(Uniform() * (i + 1)));
            order[i] = order[place];
            order[place] = i;
        }

        return order;
    }

    /// <summary>An index, with chances proportional to exp of <paramref name="logs"/>, which it overwrites.</summary>
    public int Choose(Span<double> logs)
    {
        double largest = double.MinValue;
        foreach (double log in logs)
        {
            largest = log > largest ? log : largest;
        }

        var runningTotals = logs;
        double total = 0;
        for (int k = 0; k < logs.Length; k++)
        {
            if (logs[k] > largest - NegligibleLogRatio)
            {
                total += Math.Exp(logs[k] - largest);
            }

            runningTotals[k] = total;
        }

        int chosen = Axis.CellOf(runningTotals, Uniform() * total);
        return Math.Min(chosen, logs.Length - 1);
    }
}
