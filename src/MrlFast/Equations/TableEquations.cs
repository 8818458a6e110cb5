using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations.Tilts;
using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>The sums over a table. Each call reads it once, and adds up all ranks' parts.</summary>
/// <param name="cohort">This rank's rows.</param>
/// <param name="context">Its nuisance functions.</param>
/// <param name="observe">Sees each batch of the first pass, for counts that then need no pass of their own.</param>
internal sealed class TableEquations(ScannedCohort cohort, FitContext context, Action<Subjects>? observe = null)
    : IEquationSource,
        ITiltedSource
{
    private int passes;

    /// <summary>Where the sums ran. The first pass settles it.</summary>
    public Backend? Backend { get; private set; }

    public BoundedCounts Bounded { get; private set; }

    /// <summary>Forces a layout, for tests and benchmarks.</summary>
    public SumLayout Layout { get; init; }

    public bool NeedsResiduals => context.Profile.Totals.WeightsDiffer || context.Profile.IsClustered;

    private FitRun Run => context.Run;

    private Team Team => Run.Options.Team;

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting) =>
        Sum(stage, requests, weighting, tilt: null);

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Tilt tilt) =>
        Sum(stage, requests, Tilt.Weighting, tilt);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        ResidualVariance(basis, coefficients, weighting, tilt: null);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] step, Tilt tilt) =>
        ResidualVariance(basis, step, Tilt.Weighting, tilt);

    private EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting, Tilt? tilt)
    {
        long start = Stopwatch.GetTimestamp();
        var plan = context.Plan(requests, weighting, Layout, tilt);
        Backend ??= BackendChoice.Settle(context, plan, cohort.OwnTotals.Count);
        using var accumulator = context.Open(plan, cohort.OwnTotals.Count, Backend);

        passes++;
        var counts = CountsBySubject(requests);
        var batches = cohort.Read(
            stage,
            Run.Workers,
            (passes == 1 ? observe : null) + (counts is null ? null : counts.Add)
        );
        var folds = new ResumablePass(Run.Options, passes, Backend, plan).Sum(batches, accumulator);
        foreach (var fold in folds)
        {
            Team.Sum(fold.Span);
        }

        long[] bounded = [accumulator.Bounded.Propensities, accumulator.Bounded.Hazards];
        Team.Sum(bounded);
        Bounded = tilt is null ? new(bounded[0], bounded[1]) : Bounded;

        RecordTimes(accumulator, Stopwatch.GetElapsedTime(start));
        Team.Sum(counts?.Sums);
        return new(requests, plan.Readouts, folds) { CountsBySubject = counts?.Sums };
    }

    /// <summary>The pass saves no checkpoint.</summary>
    private ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting, Tilt? tilt)
    {
        using var timer = Run.Time("residuals");
        var totals = context.NewResidualTotals(basis.Size);
        var batches = cohort.Read("Summing the residuals", Run.Workers);
        context.SumResiduals(batches, cohort.OwnTotals.Count, basis, coefficients, weighting, totals, tilt);
        return totals.Finish(Team, Run.Workers);
    }

    /// <summary>Null unless counts are asked for and subjects may have several rows.</summary>
    private BaselineCounts? CountsBySubject(IReadOnlyList<SumRequest> requests)
    {
        var asked = requests.FirstOrDefault(request => request.Measure == Measure.Count);
        return asked is null || cohort.Roster.Ids is null ? null : new(asked.Basis, cohort.Roster);
    }

    private void RecordTimes(BlockAccumulator accumulator, TimeSpan whole)
    {
        var times = accumulator.Times;
        Run.Record("nuisance values", accumulator.NuisanceTime);
        Run.Record("time moments", times.Moments);
        Run.Record("accumulation", times.Sums);
        Run.Record("transfer", times.Transfer);

        // A device works while the host reads, so the stages may add up to more than the pass.
        var rest = whole - accumulator.NuisanceTime - times.Moments - times.Sums - times.Transfer;
        Run.Record("later passes: planning and reading", rest > TimeSpan.Zero ? rest : TimeSpan.Zero);
    }
}
