using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Platform;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// The sums over a sample in memory. They run on the CPU, since a device would spend longer on starting each of the
/// many short passes than on its sums. Every rank has the same sample, so none is exchanged.
/// </summary>
internal sealed class SampleEquations(Subjects sample, CohortProfile profile, Summation summation, FitRun run)
    : ILinearisedSource
{
    public Subjects Sample => sample;

    public bool NeedsResiduals { get; } = profile.IsClustered || sample.Weights.ContainsAnyExcept(sample.Weights[0]);

    public bool MaySample => summation.MaySample;

    public long Rows => sample.Count;

    public EquationSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        Linearisation linearisation,
        Thinning? thinning = null
    )
    {
        var rows = thinning?.Thin([sample]).Single() ?? sample;
        return Sum(rows, requests, summation.Plan(requests, Linearisation.Weighting, linearisation: linearisation));
    }

    public EquationSums SumScores(
        string stage,
        EffectBasis basis,
        Linearisation linearisation,
        bool withCounts = false
    ) => Sum(sample, ScoreLayout.Requests(basis, withCounts), summation.PlanScores(basis, linearisation, withCounts));

    public Thinning Thin(int size, Thinned purpose) =>
        new(sample, Rows, profile.Covariates, size, purpose, profile.Sample.Hash);

    public ScoreVariance ResidualVariance(
        EffectBasis basis,
        double[] step,
        Linearisation linearisation,
        Thinning? thinning = null
    )
    {
        using var timer = run.Time("residuals");
        var totals = summation.NewResidualTotals(basis.Size);
        var batches = thinning?.Thin([sample]) ?? [sample];
        summation.SumResiduals(batches, sample.Count, basis, step, Linearisation.Weighting, totals, linearisation);
        return totals.Finish(Team.Solo, run.Workers);
    }

    private EquationSums Sum(Subjects rows, IReadOnlyList<SumRequest> requests, SumPlan plan)
    {
        using var timer = run.Time("sums over samples");
        using var accumulator = summation.Open(plan, rows.Count, Backend.Simd);
        accumulator.Add(rows);
        return new(requests, plan.Readouts, accumulator.Finish());
    }
}
