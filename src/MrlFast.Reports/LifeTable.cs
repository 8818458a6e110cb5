namespace MrlFast.Reports;

/// <summary>
/// A Kaplan–Meier curve that is summed as subjects stream past. Times go to the end of one of a thousand equal steps,
/// so it differs from the exact curve by no more than the events within one step.
/// </summary>
internal sealed class LifeTable(double start, double end)
{
    private const int Steps = 1000,
        Shown = 50;

    private readonly double[] changes = new double[Steps + 2],
        events = new double[Steps + 2];
    private readonly long[] heads = new long[Steps + 2];

    public void Add(double entry, double exit, double status, double weight)
    {
        int first = entry <= start ? 0 : Step(entry),
            last = Step(exit);
        if (exit >= start && first <= Steps)
        {
            changes[first] += weight;
            heads[first]++;
            changes[Math.Min(last + 1, Steps + 1)] -= weight;
            heads[Math.Min(last + 1, Steps + 1)]--;
            events[last] += weight * status;
        }
    }

    /// <summary>
    /// Survival, or else the Nelson–Aalen cumulative hazard, at fifty times. It is null wherever fewer than five are at
    /// risk.
    /// </summary>
    public (double[] Times, double?[] Values) Curve(bool cumulativeHazard)
    {
        double atRisk = 0,
            value = cumulativeHazard ? 0 : 1;
        long count = 0;
        var values = new double?[Shown + 1];
        for (int step = 0; step <= Steps; step++)
        {
            (atRisk, count) = (atRisk + changes[step], count + heads[step]);
            double hazard = count > 0 ? Math.Min(1, events[step] / atRisk) : 0;
            value = cumulativeHazard ? value + hazard : value * (1 - hazard);
            if (step % (Steps / Shown) == 0 && count >= SmallCounts.Least)
            {
                values[step / (Steps / Shown)] = Math.Round(value, 4);
            }
        }

        return ([.. Enumerable.Range(0, Shown + 1).Select(k => double.Lerp(start, end, (double)k / Shown))], values);
    }

    private int Step(double time) =>
        (int)Math.Clamp(Math.Ceiling((time - start) / (end - start) * Steps - 1e-9), 0, Steps + 1);
}
