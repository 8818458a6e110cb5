using System.Collections.Concurrent;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Tests.Accumulation;

/// <summary>A seeded cohort, some sums over it, and their values from literal pseudo data.</summary>
internal sealed class ConformanceCase
{
    /// <summary>
    /// Between them: every shape of tensor, both layouts, every form of nuisance, weights, entry, and blocks that end
    /// off a vector's edge.
    /// </summary>
    private static readonly Dictionary<string, Design> Designs = new()
    {
        ["constant"] = new(33, 0, 0, [1], SumLayout.Local, Capacity: 8),
        ["tiny"] = new(41, 2, 1, [2], SumLayout.Local, Capacity: 16),
        ["tiny dense"] = new(41, 2, 1, [2], SumLayout.Dense, Capacity: 16, Smooth: true),
        ["tiny steps"] = new(41, 1, 0, [2], SumLayout.Local, Capacity: 32, Registry: true, Steps: true),
        ["factors"] = new(150, 0, 4, [3], SumLayout.Local, Capacity: 17),
        ["four splines"] = new(260, 4, 0, [2, 5], SumLayout.Local, Capacity: 64),
        ["mixed"] = new(300, 2, 2, [1, 4, 9], SumLayout.Local, Capacity: 63, Registry: true),
        ["mixed dense"] = new(300, 2, 2, [1, 4, 9], SumLayout.Dense, Capacity: 65, Registry: true),
        ["over budget"] = new(200, 3, 1, [5, 6], SumLayout.Local, Capacity: 200, Budget: 70),
        ["over budget dense"] = new(200, 3, 1, [5, 6], SumLayout.Dense, Capacity: 9, Budget: 70),
        ["steps"] = new(120, 1, 1, [4], SumLayout.Local, Capacity: 24, Registry: true, Steps: true),
        ["flat tails"] = new(200, 2, 1, [4], SumLayout.Local, Capacity: 100, Smooth: true),
        ["three-way"] = new(1300, 3, 1, [2], SumLayout.Dense, Capacity: 600, Smooth: true),
    };

    private static readonly ConcurrentDictionary<string, Lazy<ConformanceCase>> Made = [];

    private readonly Design design;
    private readonly ScannedCohort cohort;
    private readonly CohortProfile profile;
    private readonly WorkingModels nuisance;
    private readonly SumRequest[] requests;
    private readonly Weighting weighting;
    private readonly Matrix[] expected;

    private ConformanceCase(Design design, int seed)
    {
        this.design = design;
        var table = RandomCohort.Create(seed, design.Subjects, design.Continuous, design.Categorical);
        var options = new FitOptions { Folds = 2, Nuisance = design.Steps ? new Steps() : null };
        if (design.Registry)
        {
            var random = new Random(seed);
            double[] exits = table.Column("time");
            table
                .Add(
                    "entry",
                    Array.ConvertAll(exits, exit => random.Next(2) * Math.Round(random.NextDouble(), 1) * exit)
                )
                .Add("weight", Array.ConvertAll(exits, _ => 0.2 + random.NextDouble()));
            options = options with { Entry = "entry", Weights = "weight" };
        }

        var run = new FitRun(options, default);
        cohort = FirstPass.Run(table, options, run.Workers);
        profile = cohort.Profile;
        nuisance = WorkingModels.Train(cohort, run);
        weighting = design.Smooth || design.Registry ? new(0.9, 0.2) : Weighting.None;
        int[] variables = design.Continuous + design.Categorical == 0 ? [] : [Margin.Time, .. profile.Modifiers];
        EffectBasis[] bases = design.Smooth
            ? [SmoothBasis(variables, design.Dfs[0], design.Layout == SumLayout.Dense ? 3 : 2)]
            :
            [
                .. new PairwiseBases(profile, variables, design.Budget)
                    .Create(design.Dfs, () => [.. variables.Select(v => 2.0 + v)])
                    .Select(candidate => candidate.Basis),
            ];
        requests =
        [
            .. bases.SelectMany(basis => Enum.GetValues<Measure>().Select(measure => new SumRequest(basis, measure))),
        ];
        var summation = new Summation(profile, nuisance.Models, run);
        var grids = summation.Plan(requests, weighting, design.Layout).Kernels.Grids;
        expected = Array.ConvertAll(requests, request => PseudoData.Sum(cohort, nuisance, request, grids, weighting));
    }

    public static IEnumerable<string> Names => Designs.Keys;

    public static ConformanceCase Named(string name) =>
        Made.GetOrAdd(name, _ => new(() => new(Designs[name], Names.ToList().IndexOf(name)))).Value;

    /// <summary>
    /// Checks all the sums at once, and then the variance alone, for which kernels skip the integrals.
    /// </summary>
    public void Verify(Backend backend)
    {
        var run = new FitRun(new() { Backend = new SmallBlocks(backend, design.Capacity) }, default);
        var equations = new TableEquations(cohort, nuisance, run) { Layout = design.Layout };
        foreach (
            var asked in new[] { requests, Array.FindAll(requests, request => request.Measure == Measure.Variance) }
        )
        {
            var sums = equations.Sum("", asked, weighting);
            Assert.All(asked, request =>
                Check.Close(expected[Array.IndexOf(requests, request)], sums.Total(request), 1e-10)
            );
        }
    }

    /// <summary>
    /// All products of up to <paramref name="order"/> margins, whose knots leave values in both tails.
    /// </summary>
    private EffectBasis SmoothBasis(int[] variables, int df, int order)
    {
        Margin[] margins = Array.ConvertAll(variables, v =>
            v != Margin.Time && profile.Covariates[v].IsCategorical
                ? SmoothMargin.Categorical(v, [.. profile.Covariates[v].Shares]).Margin
                : SmoothMargin
                    .Continuous(v, (v == Margin.Time ? profile.EventTimes : profile.Sorted[v]).AsSpan(5..^5), df)
                    .Margin
        );
        List<Factor[]> products =
        [
            [],
        ];
        for (int m = 0; m < margins.Length; m++)
        {
            products.AddRange([
                .. products
                    .Where(p => p.Length < order)
                    .SelectMany(p => Enumerable.Range(0, margins[m].Size).Select(f => p.Append(new(m, f)).ToArray())),
            ]);
        }

        return new(margins, [.. products.Select(factors => BasisColumn.Of(margins, factors))]);
    }

    private sealed record Design(
        int Subjects,
        int Continuous,
        int Categorical,
        int[] Dfs,
        SumLayout Layout,
        int Capacity,
        int Budget = 1500,
        bool Registry = false,
        bool Steps = false,
        bool Smooth = false
    );

    /// <summary>An outside model with steps and jumps, some of them at tied exit times.</summary>
    private sealed class Steps : NuisanceLearner
    {
        public override string Name => "steps";

        public override NuisanceModel Train(TrainingData data) => new Model();

        private sealed class Model : NuisanceModel
        {
            public override IReadOnlyList<double> Breaks => [0.1, 0.25, 0.5, 1];

            public override NuisanceValue Evaluate(Subject subject, double time) =>
                new(
                    0.2 + 0.1 * Breaks.Count(step => step < time) + 0.2 * subject.Covariates[0],
                    1 + Math.Sin(time + subject.Row)
                )
                {
                    Variance = 1 + time,
                };

            public override double Jump(Subject subject, double time) => 0.1 * time * subject.Covariates[0];
        }
    }

    private sealed class SmallBlocks(Backend inner, int capacity) : Backend
    {
        public override string Name => inner.Name;

        internal override IAccumulator Open(KernelPlan plan, BlockShape shape, Workers workers) =>
            inner.Open(plan, shape with { MostSubjects = Math.Min(capacity, shape.MostSubjects) }, workers);
    }
}
