namespace MrlFast.Findings;

/// <summary>A life table's estimates at one time.</summary>
/// <param name="Time">The end of a step.</param>
/// <param name="AtRisk">The number of subjects at risk in that step, whatever their weights.</param>
/// <param name="Survival">
/// Kaplan–Meier's Π (1 − d / n), where d and n are the weights of events and of those at risk.
/// </param>
/// <param name="CumulativeHazard">Nelson–Aalen's Σ d / n.</param>
internal readonly record struct LifeTablePoint(double Time, long AtRisk, double Survival, double CumulativeHazard);

/// <summary>
/// Survival from <paramref name="start"/> to <paramref name="end"/>, summed as subjects stream past. Times go to the
/// end of one of a thousand equal steps, so it differs from the exact curve by no more than the events within one step.
/// </summary>
internal sealed class LifeTable(double start, double end)
{
    private const int Steps = 1000;

    /// <summary>Fifty intervals are enough to draw a curve.</summary>
    private const int Intervals = 50;

    private const int StepsPerInterval = Steps / Intervals;

    /// <summary>The step that takes all times after the end. Step 0 is the start itself.</summary>
    private const int Beyond = Steps + 1;

    /// <summary>In steps. A time at a step's end stays in that step despite rounding.</summary>
    private const double Tolerance = 1e-9;

    // Per step: how the risk set's weight and size change from the step before, and the weight of the events.
    private readonly double[] weightChanges = new double[Beyond + 1];
    private readonly long[] countChanges = new long[Beyond + 1];
    private readonly double[] events = new double[Beyond + 1];

    public void Add(double entry, double exit, double status, double weight)
    {
        int first = entry <= start ? 0 : StepOf(entry);
        if (exit < start || first == Beyond)
        {
            return;
        }

        int last = StepOf(exit);
        int afterLast = Math.Min(last + 1, Beyond);
        weightChanges[first] += weight;
        weightChanges[afterLast] -= weight;
        countChanges[first]++;
        countChanges[afterLast]--;
        events[last] += weight * status;
    }

    /// <summary>The estimates at equally spaced times, from the start to the end.</summary>
    public LifeTablePoint[] Points()
    {
        var points = new LifeTablePoint[Intervals + 1];
        double weightAtRisk = 0;
        long atRisk = 0;
        double survival = 1;
        double cumulativeHazard = 0;
        for (int step = 0; step <= Steps; step++)
        {
            weightAtRisk += weightChanges[step];
            atRisk += countChanges[step];
            double hazard = atRisk > 0 ? Math.Min(1, events[step] / weightAtRisk) : 0;
            survival *= 1 - hazard;
            cumulativeHazard += hazard;
            if (step % StepsPerInterval == 0)
            {
                int point = step / StepsPerInterval;
                double time = double.Lerp(start, end, (double)point / Intervals);
                points[point] = new(time, atRisk, survival, cumulativeHazard);
            }
        }

        return points;
    }

    private int StepOf(double time)
    {
        double position = (time - start) / (end - start) * Steps;
        return (int)Math.Clamp(Math.Ceiling(position - Tolerance), 0, Beyond);
    }
}
