using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations.Linearised;
using MrlFast.Kernels.Simd;
using MrlFast.Platform;

namespace MrlFast.Equations;

/// <summary>Plans and starts the sums over a cohort's subjects, under each fold's nuisance functions.</summary>
internal sealed class Summation(CohortProfile profile, NuisanceModel[] models, FitRun run)
{
    /// <summary>Subjects in the sums that only guide the choice of terms.</summary>
    private const int GuidingSubjects = 20_000;

    /// <summary>With fewer subjects, the further passes and solves cost more than a sample saves.</summary>
    private const int SampledAbove = 150_000;

    /// <summary>
    /// Whether G and M may come from a sample. That takes more passes, which pay only in a large cohort, and only if
    /// the nuisance functions are cheap to evaluate.
    /// </summary>
    public bool MaySample => !run.Options.Exact && profile.Totals.Count > SampledAbove && models[0] is CurveModel;

    /// <summary>
    /// Whether single precision has the range for a subject's part of G and M. They go as the squares of its sampling
    /// weight and of the unit of time, so they then lie within about 10^±20.
    /// </summary>
    public bool FitsSingles
    {
        get
        {
            double meanWeight = profile.Totals.Weighted.Subjects / profile.Totals.Count;
            return Math.Abs(Math.Log10(meanWeight)) + Math.Abs(Math.Log10(profile.EventRate)) <= 10;
        }
    }

    public SumPlan Plan(
        IReadOnlyList<SumRequest> requests,
        Weighting weighting,
        SumLayout layout = SumLayout.Cheapest,
        Linearisation? linearisation = null
    ) =>
        SumPlan.Create(
            requests,
            profile.Covariates,
            profile.LastExit,
            BreaksUnder(linearisation),
            weighting,
            layout,
            linearisation
        );

    /// <summary>A pass for <see cref="ScoreLayout.Requests"/>.</summary>
    public SumPlan PlanScores(EffectBasis basis, Linearisation linearisation, bool withCounts)
    {
        var builder = new PlanBuilder(basis.Margins, profile.Covariates);
        var layout = new ScoreLayout(basis, linearisation, withCounts, builder);
        var kernels = WithGrids(builder, Linearisation.Weighting, linearisation);
        return new(kernels, layout.Readouts(), basis.Scores) { Linearisation = linearisation, ScoreLayout = layout };
    }

    /// <summary>
    /// Starts a plan's sums over about so many <paramref name="subjects"/>. A device evaluates a linearisation itself,
    /// and SIMD has a kernel for a score alone. Any other linearisation reaches the backend as a table.
    /// </summary>
    public BlockAccumulator Open(SumPlan plan, long subjects, Backend backend)
    {
        if (plan.Linearisation?.Formula is not null && backend.EvaluatesLinearisations && models[0] is CurveModel)
        {
            plan = LinearisationPlanner.InKernels(plan, profile.Covariates);
        }
        else if (plan is { Linearisation: { } linearisation, ScoreLayout: { } layout } && backend is SimdBackend)
        {
            backend = new ScoreBackend(linearisation, layout);
            plan = plan with { Linearisation = null, Scores = [], ReadsNuisance = linearisation.UsesNuisance };
        }

        return new(plan, models, profile.Covariates.Length, subjects, profile.Sample.Hash, backend, run.Workers);
    }

    /// <summary>Sums over a sample, to guide the choice of terms.</summary>
    public EquationSums SumSample(IReadOnlyList<SumRequest> requests, Weighting weighting)
    {
        using var timer = run.Time("pilot");
        var plan = Plan(requests, weighting);
        var sample = profile.Sample.Draw(GuidingSubjects);
        using var accumulator = Open(plan, sample.Count, run.Options.Backend);
        accumulator.Add(sample);
        return new(requests, plan.Readouts, accumulator.Finish());
    }

    /// <summary>
    /// Hands each row's h − G β to <paramref name="sink"/>. There are about <paramref name="rows"/> of them.
    /// </summary>
    public void SumResiduals(
        IEnumerable<Subjects> batches,
        long rows,
        EffectBasis basis,
        double[] coefficients,
        Weighting weighting,
        IResidualSink sink,
        Linearisation? linearisation = null
    )
    {
        var builder = new PlanBuilder(basis.Margins, profile.Covariates);
        var residuals = new RowResiduals(basis, coefficients, builder, sink);
        var kernels = WithGrids(builder, weighting, linearisation);
        using var accumulator = Open(new(kernels, [], []) { Linearisation = linearisation }, rows, residuals);
        foreach (var batch in batches)
        {
            accumulator.Add(batch);
        }

        accumulator.Flush();
    }

    /// <summary>What adds residuals up as the cohort's design asks: by row, or by cluster.</summary>
    public IResidualTotals NewResidualTotals(int size) =>
        profile.IsClustered
            ? new ClusterResiduals(size, profile.Clusters ?? profile.Totals.Count, profile.Sample.Hash)
            : new IndependentResiduals(size);

    private KernelPlan WithGrids(PlanBuilder builder, Weighting weighting, Linearisation? linearisation) =>
        SumPlan.WithGrids(builder, profile.LastExit, BreaksUnder(linearisation), weighting, linearisation);

    /// <summary>Per fold: where its nuisance functions bend or jump, if the equations use them.</summary>
    private IEnumerable<IReadOnlyList<double>> BreaksUnder(Linearisation? linearisation) =>
        models.Select(model => linearisation is { UsesNuisance: false } ? [] : model.Breaks);
}
