using MrlFast.Numerics;

namespace MrlFast.Learners.Additive;

/// <summary>
/// The functions of time in a regression: a constant, a trend, and a ramp between each two knots. Independent
/// coefficients on the ramps make the baseline a random walk. All are linear between knots, and level in the last piece
/// and beyond.
/// </summary>
/// <param name="Knots">The pieces' bounds.</param>
/// <param name="AtKnots">A row for each knot, and a column for each function.</param>
internal sealed record TimeBasis(double[] Knots, Matrix AtKnots)
{
    public const int Steady = 0;
    public const int Trend = 1;
    public const int FirstRamp = 2;

    /// <summary>Each knot adds a span to the quadrature of every pass over the cohort, so they are few.</summary>
    private const int MostEventKnots = 5;

    /// <summary>The last knot is this quantile of the exits, so that a few late ones stretch no piece.</summary>
    private const double LastQuantile = 0.99;

    /// <summary>The constant alone.</summary>
    public static TimeBasis None { get; } = new([0, 1], new([1, 1], 2, 1));

    public int Functions => AtKnots.Columns;

    /// <summary>The times at which a function bends.</summary>
    public double[] Bends => Functions == 1 ? [] : [.. Knots[..^1].Where(knot => knot > 0)];

    /// <summary>
    /// With e events there are m = e^0.2 inner knots, at the quantiles (k / (m + 1))² of the events' times. They crowd
    /// toward the start, where a hazard changes fastest, as after surgery.
    /// </summary>
    public static TimeBasis For(Subjects sample)
    {
        double[] exits = Quantiles.Sorted(sample.Exits);
        double first = sample.Entries.ToArray().Min();
        double last = Quantiles.Of(exits, LastQuantile);
        var withEvents = Enumerable.Range(0, sample.Count).Where(i => sample.Events[i] > 0);
        double[] events = Quantiles.Sorted([.. withEvents.Select(i => sample.Exits[i])]);
        if (last <= first || events.Length == 0)
        {
            return None;
        }

        int inner = Math.Min(MostEventKnots, (int)Math.Pow(events.Length, 0.2));
        var quantiles = Enumerable.Range(1, inner).Select(k => Quantiles.Of(events, Math.Pow(k / (inner + 1.0), 2)));
        double[] knots = Quantiles.Distinct([first, .. quantiles.Where(time => time < last), last]);
        return new([.. knots, last + (last - first)], Tabulate(ramps: knots.Length - 1));
    }

    /// <summary>Every function's value at a time.</summary>
    public double[] At(double time)
    {
        int piece = Axis.CellOf(Knots.AsSpan(1..^1), time);
        double share = Math.Clamp((time - Knots[piece]) / (Knots[piece + 1] - Knots[piece]), 0, 1);
        var values = new double[Functions];
        for (int function = 0; function < values.Length; function++)
        {
            values[function] = double.Lerp(AtKnots[piece, function], AtKnots[piece + 1, function], share);
        }

        return values;
    }

    /// <summary>All but the constant are 0 at the last inner knot, which lies near the median event.</summary>
    private static Matrix Tabulate(int ramps)
    {
        int origin = ramps - 1;
        var table = Matrix.Zeros(ramps + 2, FirstRamp + ramps);
        for (int knot = 0; knot < table.Rows; knot++)
        {
            table[knot, Steady] = 1;
            for (int ramp = 0; ramp < ramps; ramp++)
            {
                table[knot, FirstRamp + ramp] = (knot > ramp ? 1 : 0) - (origin > ramp ? 1 : 0);
                table[knot, Trend] += table[knot, FirstRamp + ramp] / ramps;
            }
        }

        return table;
    }
}
