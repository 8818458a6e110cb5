using System.Diagnostics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations.Linearised;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Equations;

/// <summary>The sums over a table. Each call reads it once, and adds up all ranks' parts.</summary>
/// <param name="cohort">This rank's rows.</param>
/// <param name="nuisance">Its nuisance functions.</param>
/// <param name="run">The options and the threads.</param>
/// <param name="observe">Sees each batch of the first pass, for counts that then need no pass of their own.</param>
internal sealed class TableEquations(
    ScannedCohort cohort,
    WorkingModels nuisance,
    FitRun run,
    Action<Subjects>? observe = null
) : IEquationSource, ILinearisedSource
{
    /// <summary>A trial takes this share of a pass's rows, and at least enough to make a block for each fold.</summary>
    private const int RowsPerTried = 10,
        FewestTried = 8192;

    private readonly CohortProfile profile = cohort.Profile;
    private readonly Summation summation = new(cohort.Profile, nuisance.Models, run);
    private int passes;

    /// <summary>Where the sums run.</summary>
    public BackendChoice Backends { get; } = new(run.Options.Backend, cohort.OwnTotals.Count);

    public BoundedCounts Bounded { get; private set; }

    /// <summary>Forces a layout, for tests and benchmarks.</summary>
    public SumLayout Layout { get; init; }

    public bool NeedsResiduals => profile.Totals.WeightsDiffer || profile.IsClustered;

    public bool MaySample => summation.MaySample;

    public long Rows => profile.SubjectRows?.Rows ?? profile.Totals.Count;

    private Team Team => run.Options.Team;

    public EquationSums Sum(string stage, IReadOnlyList<SumRequest> requests, Weighting weighting) =>
        Sum(stage, requests, weighting, thinning: null);

    /// <summary>The same from the rows that a thinning draws.</summary>
    public EquationSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        Weighting weighting,
        Thinning? thinning
    ) => Sum(stage, requests, summation.Plan(requests, weighting, Layout), thinning);

    /// <summary>What a sample misses of G and M is far more than what single precision does.</summary>
    public EquationSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        Linearisation linearisation,
        Thinning? thinning = null
    )
    {
        var plan = summation.Plan(requests, Linearisation.Weighting, Layout, linearisation);
        var kernels = plan.Kernels with { AllowsSingle = thinning is not null && summation.FitsSingles };
        return Sum(stage, requests, plan with { Kernels = kernels }, thinning);
    }

    public EquationSums SumScores(
        string stage,
        EffectBasis basis,
        Linearisation linearisation,
        bool withCounts = false
    ) =>
        Sum(
            stage,
            ScoreLayout.Requests(basis, withCounts),
            summation.PlanScores(basis, linearisation, withCounts),
            thinning: null
        );

    public Thinning Thin(int size, Thinned purpose) =>
        new(profile.Uniform, Rows, profile.Covariates, size, purpose, profile.Sample.Hash);

    public ScoreVariance ResidualVariance(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        ResidualVariance(basis, coefficients, weighting, linearisation: null, thinning: null);

    public ScoreVariance ResidualVariance(
        EffectBasis basis,
        double[] step,
        Linearisation linearisation,
        Thinning? thinning = null
    ) => ResidualVariance(basis, step, Linearisation.Weighting, linearisation, thinning);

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
                using var accumulator = summation.Open(plan, rows, backend);
                var batches = cohort.Read(stage, run.Workers, observers.ForNextReading());
                var folds = new ResumablePass(run.Options, passes, plan).Sum(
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
        int size = (int)Math.Ceiling(share * Math.Min(tried, profile.Uniform.Count));
        var sample = profile.Sample.Uniform(size);
        using var accumulator = summation.Open(plan, sample.Count, backend.Timed());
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
        Linearisation? linearisation,
        Thinning? thinning
    )
    {
        using var timer = run.Time("residuals");
        var totals = summation.NewResidualTotals(basis.Size);
        var batches = cohort.Read("Summing the residuals", run.Workers);
        batches = thinning?.Thin(batches) ?? batches;
        summation.SumResiduals(batches, cohort.OwnTotals.Count, basis, coefficients, weighting, totals, linearisation);
        return totals.Finish(Team, run.Workers);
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
        run.Record("nuisance values", accumulator.NuisanceTime);
        run.Record("time moments", times.Moments);
        run.Record(kind == PassKind.Scores ? "scores" : "accumulation", times.Sums);
        run.Record("transfer", times.Transfer);

        // A device works while the host reads, so the stages may add up to more than the pass.
        var rest = whole - accumulator.NuisanceTime - times.Moments - times.Sums - times.Transfer;
        run.Record("later passes: planning and reading", rest > TimeSpan.Zero ? rest : TimeSpan.Zero);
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
