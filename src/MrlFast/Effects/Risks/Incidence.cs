using MrlFast.Numerics;

namespace MrlFast.Effects.Risks;

/// <summary>Where a patient stands at one time, under one treatment.</summary>
/// <param name="Time">t.</param>
/// <param name="Free">S, the chance of no event of any kind.</param>
/// <param name="Risk">F, the chance that the event has come.</param>
/// <param name="Other">C, the chance that a competing one has.</param>
/// <param name="Lost">L = ∫ F dt, the mean time since the event.</param>
internal readonly record struct Standing(double Time, double Free, double Risk, double Other, double Lost)
{
    /// <summary>1 − F, which keeps its digits when F is near 1.</summary>
    public double Spared => Free + Other;
}

/// <summary>One arm's cumulative incidence F = ∫ S λ dt from the start, where S = exp(−∫ (λ + μ) dt).</summary>
internal sealed class Incidence
{
    private readonly HazardGrid grid;
    private readonly double[] hazards;
    private readonly double[] competing;

    /// <summary>At each of the grid's times from the start on.</summary>
    private readonly Standing[] standings;

    /// <param name="grid">The times.</param>
    /// <param name="hazards">λ at each.</param>
    /// <param name="competing">μ at each.</param>
    public Incidence(HazardGrid grid, double[] hazards, double[] competing)
    {
        (this.grid, this.hazards, this.competing) = (grid, hazards, competing);
        standings = new Standing[grid.Times.Length];
        standings[grid.First] = new(grid.Times[grid.First], Free: 1, Risk: 0, Other: 0, Lost: 0);
        for (int step = grid.First; step + 1 < standings.Length; step++)
        {
            standings[step + 1] = Advance(step, grid.Times[step + 1]);
        }
    }

    /// <summary>Nothing has happened until the start.</summary>
    public Standing At(double time) =>
        time <= grid.Times[grid.First] ? standings[grid.First] : Advance(grid.StepOf(time), time);

    /// <summary>
    /// Adds a multiple of the derivatives of F(t). In the hazard's integral over a step about u it is
    /// 1 − F(t) − C(u), and in the competing one's F(u) − F(t).
    /// </summary>
    public void AddRiskGradient(Standing end, double factor, double[] byHazard, double[] byCompeting)
    {
        for (int step = grid.First; step < standings.Length && grid.Times[step] < end.Time; step++)
        {
            var (to, middle) = Within(step, end);
            grid.AddIntegral(byHazard, step, to, factor * (end.Spared - middle.Other));
            grid.AddIntegral(byCompeting, step, to, factor * (middle.Risk - end.Risk));
        }
    }

    /// <summary>The same for L(t): those derivatives, integrated over the times from u to t.</summary>
    public void AddLostGradient(Standing end, double factor, double[] byHazard, double[] byCompeting)
    {
        for (int step = grid.First; step < standings.Length && grid.Times[step] < end.Time; step++)
        {
            var (to, middle) = Within(step, end);
            double remaining = end.Time - middle.Time;
            double lostLater = end.Lost - middle.Lost;
            grid.AddIntegral(byHazard, step, to, factor * (remaining * (1 - middle.Other) - lostLater));
            grid.AddIntegral(byCompeting, step, to, factor * (remaining * middle.Risk - lostLater));
        }
    }

    /// <summary>Where a step's part before <paramref name="end"/> stops, and the mean of its two ends.</summary>
    private (double To, Standing Middle) Within(int step, Standing end)
    {
        var from = standings[step];
        var to = step + 1 < standings.Length && grid.Times[step + 1] < end.Time ? standings[step + 1] : end;
        var middle = new Standing(
            (from.Time + to.Time) / 2,
            (from.Free + to.Free) / 2,
            (from.Risk + to.Risk) / 2,
            (from.Other + to.Other) / 2,
            (from.Lost + to.Lost) / 2
        );
        return (to.Time, middle);
    }

    /// <summary>
    /// From a step's beginning to a time within it. S is exact. Those who leave are shared between the kinds of event
    /// as in the whole step, so F never falls, and for L they leave at a steady hazard.
    /// </summary>
    private Standing Advance(int step, double time)
    {
        var from = standings[step];
        var (last, ofFirst, ofLast) = grid.Integral(step, time);
        double cumulative = ofFirst * (hazards[step] + competing[step]) + ofLast * (hazards[last] + competing[last]);
        double own = hazards[step] + hazards[last];
        double share = own / (own + competing[step] + competing[last]);

        double leaving = NearZero.RiskOf(cumulative);
        double meanLeft = cumulative > 0 ? 1 - leaving / cumulative : 0;
        return new(
            time,
            from.Free * Math.Exp(-cumulative),
            Math.Min(1, from.Risk + share * from.Free * leaving),
            from.Other + (1 - share) * from.Free * leaving,
            from.Lost + (time - from.Time) * (from.Risk + share * from.Free * meanLeft)
        );
    }
}
