namespace MrlFast.Numerics;

/// <summary>
/// A numbered stream of random draws. Each takes a fixed amount of it, so a change in the last digits of the data
/// changes no later draw.
/// </summary>
internal sealed class Draws(long seed, int stream)
{
    /// <summary>Keeps clear of the draws that make simulated rows.</summary>
    private const int FirstStream = 1 << 20;

    private readonly RowHash hash = new(seed, 1);
    private long position;
    private double? spare;

    public double Uniform() => hash.Uniform(position++, FirstStream + stream);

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

    /// <summary>An index, with chances proportional to exp of <paramref name="logs"/>, which it overwrites.</summary>
    public int Choose(Span<double> logs)
    {
        double most = double.MinValue,
            total = 0;
        foreach (double log in logs)
        {
            most = log > most ? log : most;
        }

        foreach (ref double value in logs)
        {
            value = total += value > most - 30 ? Math.Exp(value - most) : 0;
        }

        return Math.Min(Axis.CellOf(logs, Uniform() * total), logs.Length - 1);
    }
}
