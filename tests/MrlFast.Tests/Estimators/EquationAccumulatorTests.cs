using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

public class EquationAccumulatorTests
{
    private static readonly MemoryTable Cohort = Scenario.Named("C").Simulate(1000, 1).InMemory();
    private static readonly double[] Times = [0.1, 0.3, 2],
        Z1 = Cohort.Column("z1");

    [Fact]
    public void The_equations_of_a_constant_effect_match_their_closed_form()
    {
        using var stream = new EquationAccumulator(
            Rows(0, 100),
            [2],
            new()
            {
                Method = FitMethod.Ridge,
                Df = [1],
                Modifiers = [],
                ConstantInTime = true,
            }
        );
        stream.Add(Cohort, [.. Z1.Select(_ => 0.4)], [.. Z1.Select(_ => 3.0)]);
        var rows = Cohort.Column("time").Zip(Cohort.Column("event"), Cohort.Column("treatment")).ToArray();
        var (gram, score) = stream.GetEquations();
        Check.Close(
            [
                rows.Sum(r => (r.Third - 0.4) * (r.Third - 0.4) * r.First),
                rows.Sum(r => (r.Third - 0.4) * (r.Second - 3 * r.First)),
            ],
            [gram.Single(), score.Single()],
            1e-10
        );
    }

    [Fact]
    public void Blocks_give_the_model_of_one_fit_and_the_equations_give_its_effect()
    {
        var options = new FitOptions
        {
            Method = FitMethod.Ridge,
            Df = [2],
            Penalty = 0,
        };
        using var stream = Filled(Cohort, Cohort, options);
        var (gram, score) = stream.GetEquations();
        var beta = new MathNet.Numerics.LinearAlgebra.Double.DenseMatrix(stream.Size, stream.Size, gram).Solve(
            new MathNet.Numerics.LinearAlgebra.Double.DenseVector(score)
        );
        var expected = MartingaleRLearner.Fit(Cohort, options with { Nuisance = new Learner() });
        Check.Close(
            expected.HazardDifferences(Rows(0, 20)),
            [.. stream.EvaluateBasis(Rows(0, 20)).Chunk(stream.Size).Select(b => b.Zip(beta, (x, y) => x * y).Sum())],
            1e-8
        );

        // With no penalty G is nearly singular, and the intervals magnify the rounding of sums taken in another order.
        Check.Close(expected.Predict(Rows(0, 20)).Numbers(), stream.Fit().Predict(Rows(0, 20)).Numbers(), 1e-7);
    }

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    public void A_small_pilot_serves_a_larger_stream(FitMethod method)
    {
        var options = new FitOptions { Method = method };
        using var stream = Filled(Rows(0, 150), Cohort, options);
        Check.Refused(() => stream.Add(Rows(0, 2), new double[5], new double[6]), "needs 6 propensities");
        var model = stream.Fit();
        var fromTable = MartingaleRLearner.Fit(Cohort, options with { Nuisance = new Learner() });
        Assert.Equal(1000, model.Summary.Subjects);

        // The bounds are scenario C's in docs/accuracy.md.
        Assert.InRange(Rmse(model), 0, method == FitMethod.Ridge ? 0.97 : 0.85);
        Assert.InRange(Rmse(model) / Rmse(fromTable), 0.95, 1.05);
    }

    [Theory]
    [InlineData(4000, 1500, 8)]
    [InlineData(12_500, 1500, 14)]
    [InlineData(12_500, 60, 8)]
    [LongSuite]
    public void The_streamed_events_size_the_adaptive_basis(int subjects, int budget, int df)
    {
        var cohort = Scenario.Named("C").Simulate(subjects, 1).InMemory();
        var options = new FitOptions { MaxCoefficients = budget };
        using var stream = Filled(Rows(0, 150), cohort, options);
        var model = stream.Fit();
        var fromTable = MartingaleRLearner.Fit(cohort, options with { Nuisance = new Learner() });
        var (choice, expected) = (model.Summary.Choice, fromTable.Summary.Choice);
        Assert.Equal(df, choice.Df);
        Assert.InRange(
            choice.Coefficients,
            0.95 * expected.Coefficients,
            Math.Min(1.05 * expected.Coefficients, budget)
        );
        Assert.InRange(Rmse(model) / Rmse(fromTable), 0, 1.1);
        Assert.Equal(Rmse(model), Rmse(ModelFile.FromBytes(ModelFile.ToBytes(model))));
    }

    [Fact]
    public void Adaptive_equations_keep_the_size_that_the_pilot_gives_and_match_their_basis()
    {
        var pilot = Rows(0, 150);
        using var stream = new EquationAccumulator(pilot, [2]);
        int size = MartingaleRLearner.Fit(pilot).Summary.Choice.Coefficients;
        double[] basis = stream.EvaluateBasis(Cohort);

        // With ρ = ½ and λₘ = 0, w is the same for all, and h is proportional to the sum of δ (D − ½) b(X).
        stream.Add(Cohort, [.. Z1.Select(_ => 0.5)], new double[Z1.Length]);
        double[] events = Cohort.Column("event");
        double[] treatments = Cohort.Column("treatment");
        var expected = new double[size];
        for (int k = 0; k < basis.Length; k++)
        {
            expected[k % size] += events[k / size] * (treatments[k / size] - 0.5) * basis[k];
        }

        var (gram, score) = stream.GetEquations();
        Check.Close(Array.ConvertAll(expected, value => value * score[0] / expected[0]), score, 1e-9);
        Assert.Equal(size * size, gram.Length);
        stream.Fit();
        Assert.Equal(size, stream.Size);
        Assert.Equal(basis, stream.EvaluateBasis(Cohort));
    }

    [Fact]
    public void The_summary_counts_the_stream_and_not_the_pilot()
    {
        // The pilot has 10 competing events, 5 rows to drop and 3 zero follow-ups.
        double[] times = Cohort.Column("time");
        double[] events = Cohort.Column("event");
        var pilot = Cohort
            .With("event", i => i < 10 ? 2 : events[i])
            .With("z2", i => i is >= 10 and < 15 ? double.NaN : i % 7)
            .With("time", i => i is >= 15 and < 18 ? 0 : times[i]);
        var cohort = Cohort
            .With("event", i => i % 25 == 0 ? 2 : events[i])
            .With("z2", i => i % 7)
            .With("time", i => i is 1 or 2 ? 0 : times[i]);
        var options = new FitOptions
        {
            Method = FitMethod.Ridge,
            Df = [2],
            Competing = ["2"],
            Missing = MissingValues.Drop,
        };
        Assert.Equal(2, MartingaleRLearner.Fit(pilot, options).Summary.Notices.Count);

        using var stream = Filled(pilot, cohort, options);
        Check.Refused(() => stream.Add(cohort, [], []), "needs 3000 propensities");
        var summary = stream.Fit().Summary;
        Assert.Equal(40, summary.CompetingEvents);
        Assert.Equal(0, summary.RowsLeftOut);
        Assert.StartsWith(
            "2 subjects had a follow-up of zero",
            Assert.Single(summary.Notices),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void The_pilots_censoring_gives_no_notice_about_supplied_values()
    {
        double[] events = Cohort.Column("event");
        double[] treatments = Cohort.Column("treatment");
        var pilot = Cohort.With("event", i => treatments[i] == 0 && i % 3 > 0 ? 0 : events[i]);
        var options = new FitOptions { Method = FitMethod.Ridge, Df = [2] };
        string notice = Assert.Single(MartingaleRLearner.Fit(pilot, options).Summary.Notices);
        Assert.Contains("censored at different rates", notice, StringComparison.Ordinal);

        using var stream = Filled(pilot, Cohort, options);
        Assert.Empty(stream.Fit().Summary.Notices);
    }

    private static MemoryTable Rows(int first, int count) => Cohort.InMemory([.. Enumerable.Range(first, count)]);

    private static double Rmse(EffectModel model) => Truth.Rmse(Scenario.Named("C"), model);

    /// <summary>Roughly scenario C's true values, in each of the three steps.</summary>
    private static NuisanceValue Value(double z1, int step)
    {
        double[] cumulativeEffects = [0.25, 1, 2.3];
        double share = 1 / (1 + Math.Exp(cumulativeEffects[step] - z1));
        return new(share, 3 + z1 + 5 * share);
    }

    private static EquationAccumulator Filled(Table pilot, MemoryTable cohort, FitOptions options)
    {
        var stream = new EquationAccumulator(pilot, Times, options);
        double[] z1 = cohort.Column("z1");
        foreach (var (first, count) in new[] { (0, 1), (1, 600), (601, z1.Length - 601) })
        {
            NuisanceValue[] values = [.. Enumerable.Range(0, 3 * count).Select(k => Value(z1[first + k / 3], k % 3))];
            stream.Add(
                cohort.InMemory([.. Enumerable.Range(first, count)]),
                Array.ConvertAll(values, value => value.Propensity),
                Array.ConvertAll(values, value => value.Hazard)
            );
        }

        return stream;
    }

    private sealed class Learner : NuisanceLearner
    {
        public override string Name => "steps";

        public override NuisanceModel Train(TrainingData data) => new Model();

        private sealed class Model : NuisanceModel
        {
            public override IReadOnlyList<double> Breaks => Times;

            public override NuisanceValue Evaluate(Subject subject, double time) =>
                Value(subject.Covariates[0], Times.Count(end => end < time));
        }
    }
}
