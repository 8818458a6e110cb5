using MrlFast.Numerics;

namespace MrlFast.Effects.Risks;

/// <summary>
/// The times at which a patient's hazards are found. Between them a hazard is linear, and beyond the ends constant, so
/// it is never negative and all that follows from it agrees exactly.
/// </summary>
/// <param name="times">Ascending.</param>
/// <param name="start">One of them, from which effects are cumulated.</param>
internal sealed class HazardGrid(double[] times, double start)
{
    /// <summary>A cell between knots is cut in at least so many. A line then misses little of the cubic.</summary>
    private const int CutsPerCell = 4;

    /// <summary>No step is longer than the follow-up over this.</summary>
    private const int LeastSteps = 40;

    /// <summary>Keeps rounding error from adding a cut.</summary>
    private const double Slack = 1e-9;

    public double[] Times => times;

    /// <summary>The start's place in <see cref="Times"/>.</summary>
    public int First { get; } = Array.IndexOf(times, start);

    /// <summary>Times from the first entry to the last exit that follow the knots, and include the start.</summary>
    public static double[] Place(IEnumerable<double> knots, double firstEntry, double lastExit, double start)
    {
        var inside = knots.Where(knot => knot > firstEntry && knot < lastExit);
        double[] bounds = Quantiles.Distinct(Quantiles.Sorted([firstEntry, lastExit, start, .. inside]));
        double longestStep = (bounds[^1] - bounds[0]) / LeastSteps;
        var placed = new List<double>(bounds);
        for (int cell = 0; cell + 1 < bounds.Length; cell++)
        {
            double length = bounds[cell + 1] - bounds[cell];
            int cuts = Math.Max(CutsPerCell, (int)Math.Ceiling(length / longestStep - Slack));
            for (int cut = 1; cut < cuts; cut++)
            {
                placed.Add(bounds[cell] + length * cut / cuts);
            }
        }

        return Quantiles.Distinct(Quantiles.Sorted([.. placed]));
    }

    /// <summary>
    /// The weights on a hazard's values that give it at <paramref name="time"/>, and its integral from the start.
    /// </summary>
    public TimePoint At(double time)
    {
        var point = new TimePoint(time, new double[times.Length], new double[times.Length]);
        var (first, last, share) = Locate(time);
        point.Values[first] += 1 - share;
        point.Values[last] += share;

        // Whole steps lead from the start to the time's own, backwards if it lies earlier.
        double direction = first < First ? -1 : 1;
        for (int step = Math.Min(First, first); step < Math.Max(First, first); step++)
        {
            AddIntegral(point.Integrals, step, times[step + 1], direction);
        }

        AddIntegral(point.Integrals, first, time, 1);
        return point;
    }

    /// <summary>The last of <see cref="Times"/> that is not after <paramref name="time"/>, or else the first.</summary>
    public int StepOf(double time) => Math.Max(0, Axis.CellOf(times, time) - 1);

    /// <summary>
    /// Adds the weights of a step's two ends in a hazard's integral from its beginning to <paramref name="to"/>, times
    /// a <paramref name="factor"/>.
    /// </summary>
    private void AddIntegral(double[] weights, int step, double to, double factor)
    {
        int last = Math.Min(step + 1, times.Length - 1);
        double length = to - times[step];
        double ofLast = length * Share(step, last, to) / 2;
        weights[step] += factor * (length - ofLast);
        weights[last] += factor * ofLast;
    }

    /// <summary>The two times between which a time lies, and how far it is from the one to the other.</summary>
    public (int First, int Last, double Share) Locate(double time)
    {
        int first = StepOf(time);
        int last = Math.Min(first + 1, times.Length - 1);
        return (first, last, Share(first, last, time));
    }

    private double Share(int first, int last, double time) =>
        last > first ? Math.Clamp((time - times[first]) / (times[last] - times[first]), 0, 1) : 0;
}
