using System.Diagnostics;
using MrlFast.Accumulation;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Nuisance;
using MrlFast.Splines;

namespace MrlFast.Estimators;

/// <summary>Sums G, h and their kin over a cohort whose nuisance functions are known.</summary>
internal sealed class EstimatingEquations(CohortProfile profile, CrossFitting nuisance, FitRun run)
{
    /// <summary>Subjects in the sums that only guide the choice of terms.</summary>
    private const int PilotSubjects = 20_000;

    private FoldSums? supplied;
    private int passes;

    public CohortProfile Profile => profile;

    public CrossFitting Nuisance => nuisance;

    public FitRun Run => run;

    public ModifierScores Scores { get; } = new(profile, run.Options, run.Workers.Cancellation);

    /// <summary>Settled at the first pass.</summary>
    public Backend? Backend { get; private set; }

    public BoundedCounts Bounded { get; private set; }

    /// <summary>Counted during the first of the passes.</summary>
    public RiskCounts? AtRisk { get; private set; }

    /// <summary>
    /// M counts events alone, which is right if the weights were settled at entry. Unequal weights may depend on the outcome,
    /// as in a case-cohort study, and then <see cref="SumResiduals"/> must take its place. A stream has no second pass for that.
    /// </summary>
    public bool NeedsResiduals =>
        supplied is null && profile.Totals.Extents[SubjectBlock.Weight] is var weights && weights.Low < weights.High;

    /// <summary>One pass over the whole cohort.</summary>
    public FoldSums Sum(
        string stage,
        IReadOnlyList<SumRequest> requests,
        Weighting weighting,
        SumLayout layout = SumLayout.Cheapest
    )
    {
        if (supplied is not null)
        {
            return supplied;
        }

        long start = Stopwatch.GetTimestamp();
        var counts = AtRisk is null ? AtRisk = new(profile, Scores.Treatment) : null;
        var plan = Plan(requests, weighting, layout);
        Backend ??= run.Options.Backend.Settle(profile.OwnCount, candidate => Trial(plan, candidate));
        using var accumulator = Open(plan, profile.OwnCount, Backend);
        var folds = Accumulate(
            accumulator,
            profile.Read(stage, run.Workers, counts is null ? null : counts.Add),
            $"{Backend.Name} {accumulator.Capacity} {plan.Kernels.SumCount} {VectorKernels.Best.Bits}"
        );

        var team = run.Options.Team;
        Array.ForEach(folds, fold => team.Sum(fold.Span));
        team.Sum(counts?.Changes);
        long[] bounded = [accumulator.Bounded.Propensities, accumulator.Bounded.Hazards];
        team.Sum(bounded);
        Bounded = new(bounded[0], bounded[1]);
        var sums = new FoldSums(requests, plan.Readouts, folds);
        var times = accumulator.Times;
        run.Record("nuisance values", accumulator.NuisanceTime);
        run.Record("time moments", times.Moments);
        run.Record("accumulation", times.Sums);
        run.Record("transfer", times.Transfer);

        // A device works while the host reads, so the stages may add up to more than the pass.
        var rest =
            Stopwatch.GetElapsedTime(start) - accumulator.NuisanceTime - times.Moments - times.Sums - times.Transfer;
        run.Record("later passes: planning and reading", rest > TimeSpan.Zero ? rest : TimeSpan.Zero);
        return sums;
    }

    /// <summary>The variance of h under any sampling of independent subjects, from a pass over their residuals. It saves no checkpoint.</summary>
    public Matrix SumResiduals(EffectBasis basis, double[] coefficients, Weighting weighting) =>
        run.Timed("residuals", () =>
        {
            var plan = new PlanBuilder(basis.Margins, profile.Covariates);
            var squares = new ResidualSquares(basis, coefficients, plan);
            using var accumulator = Open(
                new(
                    SumPlan.WithGrids(plan, profile.LastExit, nuisance.Models.Select(model => model.Breaks), weighting),
                    [],
                    []
                ),
                profile.OwnCount,
                squares
            );
            foreach (var batch in profile.Read("Summing the residuals", run.Workers))
            {
                accumulator.Add(batch);
            }

            accumulator.Flush();
            run.Options.Team.Sum(squares.Sum.Data.AsSpan(squares.Sum.Offset, basis.Size * basis.Size));
            squares.Sum.MirrorLower();
            return squares.Sum;
        });

    /// <summary>Takes the results of a pass that was made elsewhere, in place of any of its own.</summary>
    public void Supply(FoldSums sums, RiskCounts atRisk, Backend backend) =>
        (supplied, AtRisk, Backend) = (sums, atRisk, backend);

    /// <summary>The same sums over a sample.</summary>
    public FoldSums SumPilot(IReadOnlyList<SumRequest> requests, Weighting weighting) => run.Timed("pilot", () =>
        {
            var plan = Plan(requests, weighting, SumLayout.Cheapest);
            var sample = profile.Sample.Draw(PilotSubjects, withoutFold: -1);
            using var accumulator = Open(plan, sample.Count, run.Options.Backend);
            accumulator.Add(sample);
            return new FoldSums(requests, plan.Readouts, accumulator.Finish());
        });

    public SumPlan Plan(IReadOnlyList<SumRequest> requests, Weighting weighting, SumLayout layout) =>
        SumPlan.Create(
            requests,
            profile.Covariates,
            profile.LastExit,
            nuisance.Models.Select(model => model.Breaks),
            weighting,
            layout
        );

    public BlockAccumulator Open(SumPlan plan, long subjects, Backend backend) =>
        new(plan, nuisance.Models, profile.Covariates.Length, subjects, profile.Sample.Hash, backend, run.Workers);

    /// <summary>Resumes from any checkpoint, and saves one now and then. A pass that had finished only reads the cohort.</summary>
    private Memory<double>[] Accumulate(BlockAccumulator accumulator, IEnumerable<Subjects> batches, string layout)
    {
        var (store, rank, pass) = (run.Options.Checkpoint, run.Options.Team.Rank, ++passes);
        if (store?.Load(rank, pass, layout) is { } saved)
        {
            accumulator.Resume(saved);
        }

        foreach (var batch in batches)
        {
            accumulator.Add(batch);
            if (store is { IsDue: true } && accumulator.HasUnsavedBlocks)
            {
                store.Save(rank, pass, layout, accumulator.Snapshot());
            }
        }

        accumulator.Flush();
        var state = accumulator.Snapshot();
        store?.Save(rank, pass, layout, state);
        return state.Sums;
    }

    /// <summary>The time that a backend takes over the sample, the second time, when its kernels have been compiled.</summary>
    private TimeSpan Trial(SumPlan plan, Backend backend)
    {
        using var accumulator = Open(plan, profile.Uniform.Count, backend);
        long start = 0;
        for (int round = 0; round < 2; round++)
        {
            start = Stopwatch.GetTimestamp();
            accumulator.Add(profile.Uniform);
            accumulator.Finish();
        }

        return Stopwatch.GetElapsedTime(start);
    }
}
