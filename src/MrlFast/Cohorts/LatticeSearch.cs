using MrlFast.Cohorts.Guards;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>Finds the <see cref="Lattice"/> on which nearly all event times lie.</summary>
internal static class LatticeSearch
{
    /// <summary>The tolerance, in steps, for times that are written in full.</summary>
    private const double Tight = 1e-4;

    /// <summary>The tolerance for others. Months written as years with two decimals are out by up to 0.06.</summary>
    private const double Loose = 0.1;

    /// <summary>The tolerance while the step is still being learnt.</summary>
    private const double Provisional = 0.25;

    /// <summary>The share of events that must be on the lattice.</summary>
    private const double LeastShare = 0.9;

    /// <summary>
    /// The gaps come from the commonest times that hold this share of events, and so not from strays.
    /// </summary>
    private const double CommonShare = 0.8;

    /// <summary>Fewer times without ties could lie on a lattice by chance.</summary>
    private const int FewestUntied = 10;

    /// <summary>Enough for any step, and few enough to drop the error of a subtraction.</summary>
    private const int StepDigits = 10;

    /// <summary>The quantiles of the gaps that are tried as the step. Sparse times have few gaps of one step.</summary>
    private static readonly double[] GapQuantiles = [0.5, 0.1, 0];

    /// <summary>Whether there are at least two events to a distinct time.</summary>
    public static bool TiesAreCommon(CohortProfile profile) =>
        2 * profile.EventTimes.Length <= profile.Sample.Events.Count;

    /// <summary>Null if there is none.</summary>
    public static Lattice? Find(ReadOnlySpan<double> eventTimes)
    {
        var piles = Piles.Of(Quantiles.Sorted(eventTimes));
        bool fewAndUntied = piles.Count < FewestUntied && 2 * piles.Count > eventTimes.Length;
        if (piles.Count < 2 || fewAndUntied)
        {
            return null;
        }

        double[] gaps = SortedGaps(piles, eventTimes.Length);
        var anchor = piles.MaxBy(pile => pile.Rows);
        foreach (double quantile in GapQuantiles)
        {
            double gap = Rounding.Significant(gaps[(int)(quantile * (gaps.Length - 1))], StepDigits);
            foreach (var lattice in new[] { Through(anchor.Value, gap, Tight), Fitted(piles, anchor, gap) })
            {
                long held = piles.Where(pile => lattice.Holds(pile.Value)).Sum(pile => pile.Rows);
                if (held >= LeastShare * eventTimes.Length)
                {
                    return lattice;
                }
            }
        }

        return null;
    }

    /// <summary>The gaps between the commonest times, of which at least two are taken.</summary>
    private static double[] SortedGaps(List<Pile> piles, int events)
    {
        long[] counts = [.. piles.Select(pile => pile.Rows).OrderDescending()];
        int last = 1;
        for (long held = counts[0] + counts[1]; held < CommonShare * events; held += counts[last])
        {
            last++;
        }

        var common = piles.Where(pile => pile.Rows >= counts[last]);
        return Quantiles.SortedGaps([.. common.Select(pile => pile.Value)]);
    }

    /// <summary>The lattice that has <paramref name="time"/> as a value. An offset within the tolerance is 0.</summary>
    private static Lattice Through(double time, double step, double tolerance)
    {
        var fromZero = new Lattice(step, Offset: 0, tolerance);
        return fromZero.Holds(time) ? fromZero : fromZero with { Offset = time - step * Math.Floor(time / step) };
    }

    /// <summary>
    /// The least-squares line of time on index. A rough step would misnumber far times, so the line is grown outward
    /// from the anchor, and then fitted afresh to the times that it holds.
    /// </summary>
    private static Lattice Fitted(List<Pile> piles, Pile anchor, double gap)
    {
        var growing = new Line();
        growing.Add(0, anchor.Value, 1);
        growing.Add(1, anchor.Value + gap, 1);
        foreach (var pile in piles.OrderBy(pile => Math.Abs(pile.Value - anchor.Value)))
        {
            growing.AddIfHeld(pile, new(growing.Slope, growing.Intercept, Provisional));
        }

        var refitted = new Line();
        foreach (var pile in piles)
        {
            refitted.AddIfHeld(pile, new(growing.Slope, growing.Intercept, Loose));
        }

        return refitted.Slope > 0
            ? Through(refitted.Intercept, refitted.Slope, Loose)
            : Through(anchor.Value, gap, Loose);
    }

    /// <summary>A weighted regression of time on index, from running means and sums of products about them.</summary>
    private sealed class Line
    {
        private double weights;
        private double meanIndex;
        private double meanTime;
        private double squares;
        private double products;

        public double Slope => products / squares;

        public double Intercept => meanTime - Slope * meanIndex;

        public void Add(double index, double time, double weight)
        {
            double deviation = index - meanIndex;
            weights += weight;
            meanIndex += weight / weights * deviation;
            meanTime += weight / weights * (time - meanTime);
            squares += weight * deviation * (index - meanIndex);
            products += weight * deviation * (time - meanTime);
        }

        public void AddIfHeld(Pile pile, Lattice lattice)
        {
            if (lattice.Holds(pile.Value))
            {
                Add(lattice.IndexOf(pile.Value), pile.Value, pile.Rows);
            }
        }
    }
}
