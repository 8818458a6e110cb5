using MathNet.Numerics.Statistics;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Simulation;
using MrlFast.Tests.Accumulation;

namespace MrlFast.Tests.Estimators;

public class WeightTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_squared_residuals_match_each_subjects_pseudo_data(bool tabulated)
    {
        var design = new RegistryCohort { Weighted = !tabulated, DelayedEntry = !tabulated };
        var (cohort, options) = tabulated
            ? (
                Scenario.Named("A").Simulate(75, 1).With("weight", i => 1 + i % 3),
                new FitOptions { Weights = "weight", Nuisance = NuisanceLearner.Oracle(Scenario.Named("A")) }
            )
            : (design.Simulate(75, 1).InMemory(), design.Options);
        var run = new FitRun(options, default);
        var scanned = FirstPass.Run(cohort, options, run.Workers);
        var profile = scanned.Profile;
        var nuisance = WorkingModels.Train(scanned, run);
        var basis = new PairwiseBases(profile, [Margin.Time, 0], 1500).Create([3], () => [])[0].Basis;
        SumRequest gram = new(basis, Measure.Gram),
            score = new(basis, Measure.Score);
        var weighting = new Weighting(0.7, 0.2);
        var grids = new Summation(profile, nuisance.Models, run)
            .Plan([gram, score], weighting, SumLayout.Dense)
            .Kernels.Grids;
        double[] beta = VectorKernelTests.RandomMatrix(new Random(1), 1, basis.Size).ToArray();

        var expected = Matrix.Zeros(basis.Size, basis.Size);
        for (int row = 0; row < cohort.Count; row++)
        {
            Matrix g = PseudoData.Sum(scanned, nuisance, gram, grids, weighting, row),
                h = PseudoData.Sum(scanned, nuisance, score, grids, weighting, row);
            double[] residual = [.. beta.Select((_, j) => h[0, j] - beta.Select((value, k) => g[j, k] * value).Sum())];
            for (int i = 0; i < basis.Size * basis.Size; i++)
            {
                expected[i / basis.Size, i % basis.Size] += residual[i / basis.Size] * residual[i % basis.Size];
            }
        }

        Check.Close(
            expected,
            new TableEquations(scanned, nuisance, run).ResidualVariance(basis, beta, weighting).Matrix,
            1e-10
        );
    }

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    [LongSuite]
    public void The_standard_error_matches_the_spread_of_case_cohort_samples(FitMethod method)
    {
        // All events are kept, and a tenth of the others. A variance from the events alone gives under half of the
        // spread.
        var options = new FitOptions
        {
            Method = method,
            Modifiers = [],
            ConstantInTime = true,
            Weights = "weight",
            Nuisance = new Known(),
            Threads = 1,
        };
        Estimate[] estimates =
        [
            .. Enumerable
                .Range(1, 200)
                .Select(seed =>
                    MartingaleRLearner
                        .Fit(CaseCohort(new Random(seed)), options)
                        .Predict(0, new Patient())
                        .HazardDifference
                ),
        ];
        Assert.Equal(
            1,
            estimates.Average(e => (e.Upper - e.Value) / 1.96) / estimates.Select(e => e.Value).StandardDeviation(),
            0.15
        );
        Assert.InRange(estimates.Count(e => e.Lower < 0 && 0 < e.Upper), 180, 198);
    }

    [Fact]
    public void Equal_weights_give_the_model_of_no_weights()
    {
        var cohort = Scenario.Named("A").Simulate(400, 1).InMemory();
        Check.Close(
            MartingaleRLearner.Fit(cohort).Predict(cohort).Numbers(),
            MartingaleRLearner.Fit(cohort.With("w", _ => 4), new() { Weights = "w" }).Predict(cohort).Numbers(),
            1e-8
        );
    }

    [Fact]
    public void A_stream_warns_that_its_intervals_need_weights_from_entry()
    {
        var cohort = CaseCohort(new Random(1));
        using var stream = new EquationAccumulator(cohort, [1], new() { Weights = "weight" });
        stream.Add(cohort, [.. Enumerable.Repeat(0.5, cohort.Count)], [.. Enumerable.Repeat(1.0, cohort.Count)]);
        Assert.Contains(stream.Fit().Summary.Warnings, warning =>
            warning.Contains("case-cohort", StringComparison.Ordinal)
        );
    }

    /// <summary>A trial of 1,500 with a hazard of 1, no effect, and follow-up until time 1.</summary>
    private static MemoryTable CaseCohort(Random random)
    {
        double[] times =
        [
            .. Enumerable
                .Range(0, 1500)
                .Select(_ => Math.Min(1, -Math.Log(1 - random.NextDouble())))
                .Where(time => time < 1 || random.NextDouble() < 0.1),
        ];
        return new MemoryTable()
            .Add("time", times)
            .With("event", i => times[i] < 1 ? 1 : 0)
            .With("weight", i => times[i] < 1 ? 1 : 10)
            .With("treatment", _ => random.Next(2))
            .With("z", _ => random.NextDouble());
    }

    private sealed class Known : NuisanceLearner
    {
        public override string Name => "known";

        public override NuisanceModel Train(TrainingData data) => new Model();

        private sealed class Model : NuisanceModel
        {
            public override NuisanceValue Evaluate(Subject subject, double time) => new(0.5, 1);
        }
    }
}
