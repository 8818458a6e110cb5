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
        using var stream = Filled(Cohort, options);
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
        Check.Close(expected.Predict(Rows(0, 20)).Numbers(), stream.Fit().Predict(Rows(0, 20)).Numbers(), 1e-8);
    }

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    public void A_small_pilot_serves_a_larger_stream(FitMethod method)
    {
        using var stream = Filled(Rows(0, 150), new() { Method = method });
        Check.Refused(() => stream.Add(Rows(0, 2), new double[5], new double[6]), "needs 6 propensities");
        var model = stream.Fit();
        Assert.Equal(1000, model.Summary.Subjects);
        Assert.InRange(Truth.Rmse(Scenario.Named("C"), model), 0, 1.8);
    }

    private static MemoryTable Rows(int first, int count) => Cohort.InMemory([.. Enumerable.Range(first, count)]);

    private static NuisanceValue Value(long row, int step) =>
        1 / (1 + Math.Exp(new[] { 0.25, 1, 2.3 }[step] - Z1[row])) is var share
            ? new(share, 3 + Z1[row] + 5 * share)
            : default;

    private static EquationAccumulator Filled(Table pilot, FitOptions options)
    {
        var stream = new EquationAccumulator(pilot, Times, options);
        foreach (var (first, count) in new[] { (0, 1), (1, 600), (601, 399) })
        {
            NuisanceValue[] values = [.. Enumerable.Range(0, 3 * count).Select(k => Value(first + k / 3, k % 3))];
            stream.Add(
                Rows(first, count),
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
                Value(subject.Row, Times.Count(end => end < time));
        }
    }
}
