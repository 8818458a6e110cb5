using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>The sums over a table. Each call reads it once, and adds up all ranks' parts.</summary>
/// <param name="cohort">This rank's rows.</param>
/// <param name="context">Its nuisance functions.</param>
/// <param name="observe">Sees each batch of the first pass, for counts that then need no pass of their own.</param>
internal sealed class TableEquations(ScannedCohort cohort, FitContext context, Action<Subjects>? observe = null)
    : IEquationSource
{
    private int passes;

    /// <summary>Where the sums ran. The first pass settles it.</summary>
    public Backend? Backend { get; private set; }

    public BoundedCounts Bounded { get; private set; }

    /// <summary>Forces a layout, for tests and benchmarks.</summary>
    public SumLayout Layout { get; init; }

    public bool NeedsResiduals => context.Profile.Totals.WeightsDiffer;

    private FitRun Run => context.Run;

    private Team Team => Run.Options.Team;

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting)
    {
        long start = Stopwatch.GetTimestamp();
        var plan = context.Plan(requests, weighting, Layout);
        Backend ??= BackendChoice.Settle(context, plan, cohort.OwnTotals.Count);
        using var accumulator = context.Open(plan, cohort.OwnTotals.Count, Backend);

        passes++;
        var batches = cohort.Read(stage, Run.Workers, passes == 1 ? observe : null);
        var folds = new ResumablePass(Run.Options, passes, Backend, plan).Sum(batches, accumulator);
        foreach (var fold in folds)
        {
            Team.Sum(fold.Span);
        }

        long[] bounded = [accumulator.Bounded.Propensities, accumulator.Bounded.Hazards];
        Team.Sum(bounded);
        Bounded = new(bounded[0], bounded[1]);

        RecordTimes(accumulator, Stopwatch.GetElapsedTime(start));
        return new(requests, plan.Readouts, folds);
    }

    /// <inheritdoc/>
    /// <remarks>The pass saves no checkpoint.</remarks>
    public Matrix ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting)
    {
        using var timer = Run.Time("residuals");
        var builder = new PlanBuilder(basis.Margins, context.Profile.Covariates);
        var squares = new ResidualSquares(basis, coefficients, builder);
        var kernels = SumPlan.WithGrids(builder, context.Profile.LastExit, context.NuisanceBreaks, weighting);
        using var accumulator = context.Open(new(kernels, [], []), cohort.OwnTotals.Count, squares);
        foreach (var batch in cohort.Read("Summing the residuals", Run.Workers))
        {
            accumulator.Add(batch);
        }

        accumulator.Flush();
        Team.Sum(squares.Sum.Data.AsSpan(squares.Sum.Offset, basis.Size * basis.Size));
        squares.Sum.MirrorLower();
        return squares.Sum;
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
