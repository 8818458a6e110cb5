using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations.Linearised;
using MrlFast.Platform;

namespace MrlFast.Equations;

/// <summary>The sums over a table. Each call reads it once, and adds up all ranks' parts.</summary>
/// <param name="cohort">This rank's rows.</param>
/// <param name="context">Its nuisance functions.</param>
/// <param name="observe">Sees each batch of the first pass, for counts that then need no pass of their own.</param>
internal sealed class TableEquations(ScannedCohort cohort, FitContext context, Action<Subjects>? observe = null)
    : IEquationSource,
        ITiltedSource
{
    /// <summary>A trial takes this share of a pass's rows, and at least enough to make a block for each fold.</summary>
    private const int RowsPerTried = 10,
        FewestTried = 8192;

    private int passes;

    /// <summary>Where the sums run.</summary>
    public BackendChoice Backends { get; } = new(context.Run.Options.Backend, cohort.OwnTotals.Count);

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

    /// <summary>What a sample misses of G and M is far more than what single precision does.</summary>
    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Tilt tilt, Thinning? thinning = null)
    {
        var plan = context.Plan(requests, Tilt.Weighting, Layout, tilt);
        var kernels = plan.Kernels with { AllowsSingle = thinning is not null && context.FitsSingles };
        return Sum(stage, requests, plan with { Kernels = kernels }, thinning);
    }

    public EquationSums SumScores(string stage, EffectBasis basis, Tilt tilt, bool withCounts = false) =>
        Sum(
            stage,
            ScoreLayout.Requests(basis, withCounts),
            context.PlanScores(basis, tilt, withCounts),
            thinning: null
        );

    public Thinning Thin(int size, Thinned purpose) =>
        new(context.Profile.Uniform, Rows, context.Profile.Covariates, size, purpose, context.Profile.Sample.Hash);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        ResidualVariance(basis, coefficients, weighting, tilt: null, thinning: null);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] step, Tilt tilt, Thinning? thinning = null) =>
        ResidualVariance(basis, step, Tilt.Weighting, tilt, thinning);

    private EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, SumPlan plan, Thinning? thinning)
    {
        passes++;
        var counts = CountsBySubject(requests);
        var observers = new Observers((passes == 1 ? observe : null) + (counts is null ? null : counts.Add));
        var (folds, ownBounded) = SumOwnRows(stage, plan, thinning, observers);
        foreach (var fold in folds)
        {
            Team.Sum(fold.Span);
        }

        long[] bounded = [ownBounded.Propensities, ownBounded.Hazards];
        Team.Sum(bounded);
        Bounded = thinning is null ? new(bounded[0], bounded[1]) : Bounded;

        Team.Sum(counts?.Sums);
        return new(requests, plan.Readouts, folds) { CountsBySubject = counts?.Sums };
    }

    /// <summary>If a GPU is given up, its sums are lost, and the pass starts again or from its checkpoint.</summary>
    private (Memory<double>[] Folds, BoundedCounts Bounded) SumOwnRows(
        string stage,
        SumPlan plan,
        Thinning? thinning,
        Observers observers
    )
    {
        long rows = thinning is null ? cohort.OwnTotals.Count : thinning.Rows / Team.Size;
        while (true)
        {
            long start = Stopwatch.GetTimestamp();
            var backend = Backends.For(plan.Kind, (candidate, share) => Trial(plan, rows, candidate, share));
            try
            {
                using var accumulator = context.Open(plan, rows, backend);
                var batches = cohort.Read(stage, Run.Workers, observers.ForNextReading());
                var folds = new ResumablePass(Run.Options, passes, plan).Sum(
                    thinning?.Thin(batches) ?? batches,
                    accumulator
                );
                RecordTimes(accumulator, Stopwatch.GetElapsedTime(start), plan.Kind);
                return (folds, accumulator.Bounded);
            }
            catch (Exception error) when (Backends.GivesUp(backend, error))
            {
                // The next round has another backend, and the CPU is never given up.
            }
        }
    }

    /// <summary>The time for a part of the sample, without that for allocating and reading the sums.</summary>
    private TimeSpan Trial(SumPlan plan, long rows, Backend backend, double share)
    {
        long tried = Math.Clamp(rows / RowsPerTried, FewestTried, int.MaxValue);
        int size = (int)Math.Ceiling(share * Math.Min(tried, context.Profile.Uniform.Count));
        var sample = context.Profile.Sample.Uniform(size);
        using var accumulator = context.Open(plan, sample.Count, backend.Timed());
        long start = Stopwatch.GetTimestamp();
        accumulator.Add(sample);
        accumulator.Flush();
        return Stopwatch.GetElapsedTime(start);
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

    private void RecordTimes(BlockAccumulator accumulator, TimeSpan whole, PassKind kind)
    {
        var times = accumulator.Times;
        Run.Record("nuisance values", accumulator.NuisanceTime);
        Run.Record("time moments", times.Moments);
        Run.Record(kind == PassKind.Scores ? "scores" : "accumulation", times.Sums);
        Run.Record("transfer", times.Transfer);

        // A device works while the host reads, so the stages may add up to more than the pass.
        var rest = whole - accumulator.NuisanceTime - times.Moments - times.Sums - times.Transfer;
        Run.Record("later passes: planning and reading", rest > TimeSpan.Zero ? rest : TimeSpan.Zero);
    }

    /// <summary>Shows each batch once, though a pass may be read again. Every reading has the same batches.</summary>
    private sealed class Observers(Action<Subjects>? observe)
    {
        private int seen;

        public Action<Subjects> ForNextReading()
        {
            int read = 0;
            return batch =>
            {
                if (++read > seen)
                {
                    seen = read;
                    observe?.Invoke(batch);
                }
            };
        }
    }
}
