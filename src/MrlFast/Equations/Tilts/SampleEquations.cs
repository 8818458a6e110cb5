using MrlFast.Basis;

namespace MrlFast.Equations.Tilts;

/// <summary>
/// The sums over a sample in memory. They run on the CPU, since a device would spend longer on starting each of the
/// many short passes than on its sums. Every rank has the same sample, so none is exchanged.
/// </summary>
internal sealed class SampleEquations(Subjects sample, FitContext context) : ITiltedSource
{
    public Subjects Sample => sample;

    public bool NeedsResiduals { get; } =
        context.Profile.IsClustered || sample.Weights.ContainsAnyExcept(sample.Weights[0]);

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Tilt tilt)
    {
        using var timer = context.Run.Time("sums over samples");
        var plan = context.Plan(requests, Tilt.Weighting, tilt: tilt);
        using var accumulator = context.Open(plan, sample.Count, Backend.Simd);
        accumulator.Add(sample);
        return new(requests, plan.Readouts, accumulator.Finish());
    }

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] step, Tilt tilt)
    {
        using var timer = context.Run.Time("residuals");
        var totals = context.NewResidualTotals(basis.Size);
        context.SumResiduals([sample], sample.Count, basis, step, Tilt.Weighting, totals, tilt);
        return totals.Finish(Team.Solo, context.Run.Workers);
    }
}
