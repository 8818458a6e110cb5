using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations.Tilts;
using MrlFast.Kernels.Simd;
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

    public long Rows => context.Profile.SubjectRows?.Rows ?? context.Profile.Totals.Count;

    private FitRun Run => context.Run;

    private Team Team => Run.Options.Team;

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting) =>
        Sum(stage, requests, weighting, thinning: null);

    /// <summary>The same from the rows that a thinning draws.</summary>
    public EquationSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        Weighting weighting,
        Thinning? thinning
    ) => Sum(stage, requests, context.Plan(requests, weighting, Layout), thinning);

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Tilt tilt, Thinning? thinning = null) =>
        Sum(stage, requests, context.Plan(requests, Tilt.Weighting, Layout, tilt), thinning);

    /// <summary>Another backend than the CPU's takes them as it does any sums.</summary>
    public EquationSums SumScores(string stage, EffectBasis basis, Tilt tilt, bool withCounts = false)
    {
        var requests = ScoreBackend.Requests(basis, withCounts);
        if (Backend is not SimdBackend)
        {
            return Sum(stage, requests, tilt);
        }

        var (plan, backend) = context.PlanScores(basis, tilt, withCounts);
        return Sum(stage, requests, plan, thinning: null, backend);
    }

    public Thinning Thin(int size, Thinned purpose) =>
        new(context.Profile.Uniform, Rows, context.Profile.Covariates, size, purpose, context.Profile.Sample.Hash);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        ResidualVariance(basis, coefficients, weighting, tilt: null, thinning: null);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] step, Tilt tilt, Thinning? thinning = null) =>
        ResidualVariance(basis, step, Tilt.Weighting, tilt, thinning);

    private EquationSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        SumPlan plan,
        Thinning? thinning,
        Backend? standIn = null
    )
    {
        long start = Stopwatch.GetTimestamp();
        long rows = thinning is null ? cohort.OwnTotals.Count : thinning.Rows / Team.Size;

        // After a tilt's sample come only passes for the score, in which a device has little to do.
        Backend ??= BackendChoice.Settle(context, plan, plan.Tilt is null ? cohort.OwnTotals.Count : rows);
        using var accumulator = context.Open(plan, rows, standIn ?? Backend);

        passes++;
        var counts = CountsBySubject(requests);
        var batches = cohort.Read(
            stage,
            Run.Workers,
            (passes == 1 ? observe : null) + (counts is null ? null : counts.Add)
        );
        var folds = new ResumablePass(Run.Options, passes, Backend, plan).Sum(
            thinning?.Thin(batches) ?? batches,
            accumulator
        );
        foreach (var fold in folds)
        {
            Team.Sum(fold.Span);
        }

        long[] bounded = [accumulator.Bounded.Propensities, accumulator.Bounded.Hazards];
        Team.Sum(bounded);
        Bounded = thinning is null ? new(bounded[0], bounded[1]) : Bounded;

        RecordTimes(accumulator, Stopwatch.GetElapsedTime(start), standIn is null ? "accumulation" : "scores");
        Team.Sum(counts?.Sums);
        return new(requests, plan.Readouts, folds) { CountsBySubject = counts?.Sums };
    }

    /// <summary>The pass saves no checkpoint.</summary>
    private ScoreVariance ResidualVariance(
        EffectBasis basis,
        double[] coefficients,
        Weighting weighting,
        Tilt? tilt,
        Thinning? thinning
    )
    {
        using var timer = Run.Time("residuals");
        var totals = context.NewResidualTotals(basis.Size);
        var batches = cohort.Read("Summing the residuals", Run.Workers);
        context.SumResiduals(
            thinning?.Thin(batches) ?? batches,
            cohort.OwnTotals.Count,
            basis,
            coefficients,
            weighting,
            totals,
            tilt
        );
        return totals.Finish(Team, Run.Workers);
    }

    /// <summary>Null unless counts are asked for and subjects may have several rows.</summary>
    private BaselineCounts? CountsBySubject(IReadOnlyList<SumRequest> requests)
    {
        var asked = requests.FirstOrDefault(request => request.Measure == Measure.Count);
        return asked is null || cohort.Roster.Ids is null ? null : new(asked.Basis, cohort.Roster);
    }

    private void RecordTimes(BlockAccumulator accumulator, TimeSpan whole, string sumsStage)
    {
        var times = accumulator.Times;
        Run.Record("nuisance values", accumulator.NuisanceTime);
        Run.Record("time moments", times.Moments);
        Run.Record(sumsStage, times.Sums);
        Run.Record("transfer", times.Transfer);

        // A device works while the host reads, so the stages may add up to more than the pass.
        var rest = whole - accumulator.NuisanceTime - times.Moments - times.Sums - times.Transfer;
        Run.Record("later passes: planning and reading", rest > TimeSpan.Zero ? rest : TimeSpan.Zero);
    }
}
