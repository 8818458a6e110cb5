namespace MrlFast.Tests.Estimators;

[LongSuite]
public class HeldOutLossTests
{
    private static readonly FitOptions Ridge = new()
    {
        Method = FitMethod.Ridge,
        Df = [2],
        Penalty = 0.001,
    };

    /// <summary>Half are treated at random, and the effect is 0.6 x.</summary>
    private static readonly ExponentialCohort Trial = new((x, d) => 0.8 + 0.6 * x * d)
    {
        Treatment = (_, draw) => draw < 0.5 ? 1 : 0,
    };

    [Theory]
    [InlineData(FitMethod.Ridge)]
    [InlineData(FitMethod.Adaptive)]
    public void It_is_the_direct_sum_with_weights_and_delayed_entry(FitMethod method)
    {
        const int Steps = 200;
        var model = MartingaleRLearner.Fit(Trial.Draw(500, seed: 1), method == FitMethod.Ridge ? Ridge : new());
        var drawn = Trial.Draw(150, seed: 2);
        var (exits, events) = (drawn.Column("time"), drawn.Column("event"));
        var (arms, xs) = (drawn.Column("treatment"), drawn.Column("x"));
        var heldOut = drawn.With("w", row => 1 + row % 3).With("start", row => row % 2 * exits[row] / 3);
        var (weights, entries) = (heldOut.Column("w"), heldOut.Column("start"));

        double total = 0;
        for (int i = 0; i < exits.Length; i++)
        {
            double step = (exits[i] - entries[i]) / Steps;
            double[] times = [.. Enumerable.Range(0, Steps).Select(k => entries[i] + (k + 0.5) * step), exits[i]];
            foreach (var (k, effect) in model.Predict(ExponentialCohort.Patients(xs[i]), times).Index())
            {
                var (propensity, hazard) = Truth.At(xs[i], effect.Time);
                double excess = (arms[i] - propensity) * effect.HazardDifference.Value;
                total +=
                    weights[i] * (k < Steps ? step * (excess * excess + 2 * excess * hazard) : -2 * events[i] * excess);
            }
        }

        var options = new FitOptions { Weights = "w", Entry = "start" };
        double loss = new HeldOutLoss(model, heldOut, options, new Truth(), CancellationToken.None).Mean();
        Assert.Equal(total / weights.Sum(), loss, 1e-4);
    }

    [Fact]
    public void It_estimates_the_error_against_the_truth_and_so_ranks_models()
    {
        var training = Trial.Draw(3000, seed: 3);
        var heldOut = Trial.Draw(10_000, seed: 4);
        var steady = Ridge with { Df = [1], ConstantInTime = true };
        var right = MartingaleRLearner.Fit(training, steady);
        var flat = MartingaleRLearner.Fit(training, steady with { Modifiers = [] });

        // E ∫ r² [(τ − τ₀)² − τ₀²] dt, where r² at risk has the mean S₀ S₁ / (2 (S₀ + S₁)) times that of no censoring.
        double Expected(EffectModel model)
        {
            const double Step = 0.02;
            double[] xs = [.. Enumerable.Range(0, 100).Select(k => -1 + (k + 0.5) * Step)];
            double sum = 0;
            foreach (var (x, effect) in xs.Zip(model.Predict(ExponentialCohort.Patients(xs), [1])))
            {
                double gap = Math.Pow(effect.HazardDifference.Value - 0.6 * x, 2) - Math.Pow(0.6 * x, 2);
                for (double t = Step / 2; t < 6; t += Step)
                {
                    var (control, treated) = (1 - Trial.Risk(x, 0, t), 1 - Trial.Risk(x, 1, t));
                    sum += Step * gap * Math.Min(1, (6 - t) / 4) * control * treated / (2 * (control + treated));
                }
            }

            return sum / xs.Length;
        }

        // The standard error is 2 √(E r² τ² δ / n), about 0.003.
        double loss = right.Loss(heldOut, cancellation: TestContext.Current.CancellationToken);
        Check.Report($"loss {loss}, expected {Expected(right)}");
        Assert.Equal(Expected(right), loss, 0.009);
        Assert.True(loss < flat.Loss(heldOut, cancellation: TestContext.Current.CancellationToken) - 0.015);
    }

    [Fact]
    public void A_held_out_cohort_may_lack_a_level_but_not_have_a_new_one()
    {
        static MemoryTable WithGroups(MemoryTable table, params string[] groups) =>
            table.Add("group", Enumerable.Range(0, table.Count).Select(row => groups[row % groups.Length]).ToArray());
        static double Loss(EffectModel model, params string[] groups) =>
            new HeldOutLoss(model, WithGroups(Trial.Draw(120, seed: 6), groups), null, new Truth(), default).Mean();

        var model = MartingaleRLearner.Fit(WithGroups(Trial.Draw(400, seed: 5), "a", "b", "c"), Ridge);
        Assert.Equal(Loss(model, "c") + Loss(model, "b"), Loss(model, "b", "c") + Loss(model, "c", "b"), 1e-12);
        Assert.NotEqual(Loss(model, "b"), Loss(model, "c"));
        Check.Refused(() => Loss(model, "a", "d"), "'group'", "'d'");
    }

    [Fact]
    public void The_unit_of_a_dose_and_the_options_of_the_fit_do_not_change_it()
    {
        static double Loss(double unit, long seed)
        {
            MemoryTable InUnit(MemoryTable table) =>
                table.Column("treatment") is var arms ? table.With("treatment", row => 3 + unit * arms[row]) : table;
            var options = Ridge with { Dose = true };
            var model = MartingaleRLearner.Fit(InUnit(Trial.Draw(400, seed: 7)), options);
            return model.Loss(InUnit(Trial.Draw(300, seed: 8)), options with { Seed = seed, Folds = 3 });
        }

        Assert.Equal(Loss(unit: 1, seed: 1), Loss(unit: 50, seed: 2), 1e-9);
    }

    /// <summary>The <see cref="Trial"/>'s nuisance functions.</summary>
    private sealed class Truth : NuisanceLearner
    {
        public override string Name => "truth";

        public static NuisanceValue At(double x, double time)
        {
            double propensity = 1 / (1 + Math.Exp(0.6 * x * time));
            return new(propensity, 0.8 + 0.6 * x * propensity);
        }

        public override NuisanceModel Train(TrainingData data) => new Model();

        private sealed class Model : NuisanceModel
        {
            public override NuisanceValue Evaluate(Subject subject, double time) => At(subject.Covariates[0], time);
        }
    }
}
