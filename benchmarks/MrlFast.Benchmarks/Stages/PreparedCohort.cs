using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Stages;

/// <summary>Scenario E with its nuisance functions trained and its subjects in memory, on one thread.</summary>
internal sealed class PreparedCohort
{
    /// <summary>A full block for each of five folds.</summary>
    public const int Subjects = 5 * BlockSizes.Subjects;

    private static readonly Lazy<PreparedCohort> Made = new(() => new());

    private PreparedCohort()
    {
        var scanned = FirstPass.Run(Scenario.Named("E").Simulate(Subjects, 1), Run.Options, Run.Workers);
        Profile = scanned.Profile;
        Nuisance = WorkingModels.Train(scanned, Run);
    }

    public static PreparedCohort Shared => Made.Value;

    public FitRun Run { get; } = new(new() { Threads = 1 }, default);

    public CohortProfile Profile { get; }

    public WorkingModels Nuisance { get; }

    /// <summary>G for each df, ready to take <see cref="CohortProfile.Uniform"/> again and again.</summary>
    public BlockAccumulator Open(
        int[] dfs,
        Backend backend,
        SumLayout layout = SumLayout.Cheapest,
        bool momentsOnly = false,
        int threads = 1
    )
    {
        var summation = new Summation(Profile, Nuisance.Models, new(Run.Options with { Threads = threads }, default));
        var candidates = new PairwiseBases(Profile, [Margin.Time, .. Profile.Modifiers], int.MaxValue).Create(dfs, () =>
            []
        );
        var plan = summation.Plan(
            [.. candidates.Select(candidate => new SumRequest(candidate.Basis, Measure.Gram))],
            Weighting.None,
            layout
        );
        return summation.Open(
            momentsOnly ? plan with { Kernels = plan.Kernels with { Tensors = [], Products = [] } } : plan,
            Subjects,
            backend
        );
    }
}
