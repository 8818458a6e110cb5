using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

public class InferenceTests
{
    [Fact]
    public void Halving_an_error_in_both_nuisance_functions_quarters_the_bias()
    {
        var cohort = Scenario.Named("D").Simulate(20_000, 1).InMemory();
        double Fit(double error) =>
            MartingaleRLearner
                .Fit(
                    cohort,
                    new()
                    {
                        Method = FitMethod.Ridge,
                        Modifiers = [],
                        ConstantInTime = true,
                        Nuisance = new Perturbed(error),
                    }
                )
                .Predict(0, new Patient())
                .HazardDifference.Value;
        double exact = Fit(0),
            large = Fit(0.3) - exact,
            small = Fit(0.15) - exact,
            opposite = Fit(-0.3) - exact;
        Check.Report($"bias {large:F4} at 0.3, {small:F4} at 0.15 and {opposite:F4} at -0.3: ratio {large / small:F2}");
        Assert.InRange(Math.Abs(large), 0.1, 2);
        Assert.InRange(large / small, 3.3, 4.7);
        Assert.Equal(Math.Sign(large), Math.Sign(opposite));
    }

    [Fact]
    public void The_sandwich_of_a_constant_effect_matches_its_closed_form()
    {
        // With a constant ρ, the variance is Σ δ r² / (Σ r² X)².
        var cohort = Scenario.Named("A").Simulate(500, 1).InMemory();
        var estimate = MartingaleRLearner
            .Fit(
                cohort,
                new()
                {
                    Method = FitMethod.Ridge,
                    Modifiers = [],
                    ConstantInTime = true,
                    Nuisance = new Perturbed(double.NaN),
                }
            )
            .Predict(2, new Patient());
        double error = Math.Sqrt(cohort.Column("event").Sum() / 4) / (cohort.Column("time").Sum() / 4);
        Assert.Equal(
            1.959963984540054 * error,
            estimate.HazardDifference.Upper - estimate.HazardDifference.Value,
            1e-12
        );
        Assert.Equal(2 * estimate.HazardDifference.Lower, estimate.CumulativeHazardDifference.Lower, 1e-12);
        Assert.Equal(Math.Exp(-2 * estimate.HazardDifference.Upper), estimate.SurvivalRatio!.Value.Lower, 1e-12);
    }

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    public void The_average_is_the_mean_prediction_and_its_band_is_ordered(FitMethod method)
    {
        var cohort = Scenario.Named("C").Simulate(2000, 1);
        var model = MartingaleRLearner.Fit(cohort, new() { Method = method });
        var point = model.Summary.AverageEffects[10];
        Assert.Equal(
            model.Predict(cohort, [point.Time]).Average(effect => effect.CumulativeHazardDifference.Value),
            point.CumulativeHazardDifference.Value,
            1e-10
        );
        Assert.All(model.Summary.AverageEffects, p =>
            Assert.True(
                p.SurvivalRatio!.Value.Lower < p.SurvivalRatio.Value.Value
                    && p.SurvivalRatio.Value.Value < p.SurvivalRatio.Value.Upper
            )
        );
    }

    [Fact]
    [LongSuite]
    public void The_band_is_wider_than_the_pointwise_intervals_and_holds_the_whole_curve()
    {
        var design = new RegistryCohort { Effect = (0.8, 0, 1) };
        EffectModel[] models =
        [
            .. Enumerable
                .Range(1, 40)
                .Select(seed =>
                    MartingaleRLearner.Fit(
                        design.Simulate(800, seed),
                        design.Options with
                        {
                            Modifiers = [],
                            Threads = 1,
                        }
                    )
                ),
        ];
        bool Holds(AverageEffectPoint p) =>
            design.Rate * (0.8 * p.Time + p.Time * p.Time / 2) is var truth
            && p.CumulativeHazardDifference.Lower < truth
            && truth < p.CumulativeHazardDifference.Upper;
        Assert.InRange(models.Count(model => model.Summary.AverageEffects.All(Holds)), 34, 40);
        var first = models[0].Summary.AverageEffects[5];
        Assert.True(
            first.CumulativeHazardDifference.Upper
                > models[0].Predict(first.Time, new Patient()).CumulativeHazardDifference.Upper
        );
    }

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    [LongSuite]
    public void Each_test_rejects_its_own_alternative_and_seldom_a_true_null(FitMethod method)
    {
        // The bounds are binomial. A test of size 5% rejects over 8 of 60 with chance 0.003, and one of size 25% with
        // chance 0.98. A test of power 90% rejects under 47 with chance 0.002, and one of power 65% with chance 0.98.
        const int Repeats = 60;
        const int MostOfANull = 8;
        const int FewestOfAnAlternative = 47;

        var options = new RegistryCohort().Options with
        {
            Method = method,
            Df = method == FitMethod.Ridge ? [4] : null,
            Threads = 1,
        };
        (int NoEffect, int NoChangeOverTime, int NoHeterogeneity) Rejections(double level, double spread, double slope)
        {
            var design = new RegistryCohort { Effect = (level, spread, slope) };
            var tests = new List<EffectTests>();
            for (int seed = 1; seed <= Repeats; seed++)
            {
                tests.Add(MartingaleRLearner.Fit(design.Simulate(1500, seed), options).Summary.Tests);
            }

            return (
                tests.Count(test => test.NoEffect < 0.05),
                tests.Count(test => test.NoChangeOverTime < 0.05),
                tests.Count(test => test.NoHeterogeneity < 0.05)
            );
        }

        var none = Rejections(level: 0, spread: 0, slope: 0);
        var varied = Rejections(level: 0.8, spread: 1.5, slope: 0);
        var growing = Rejections(level: 0, spread: 0, slope: 1);
        Check.Report($"Rejections of {Repeats}: none {none}, varied {varied}, growing {growing}");

        Assert.InRange(none.NoEffect, 0, MostOfANull);
        Assert.InRange(varied.NoChangeOverTime, 0, MostOfANull);
        Assert.InRange(growing.NoHeterogeneity, 0, MostOfANull);

        Assert.InRange(varied.NoEffect, FewestOfAnAlternative, Repeats);
        Assert.InRange(varied.NoHeterogeneity, FewestOfAnAlternative, Repeats);
        Assert.InRange(growing.NoChangeOverTime, FewestOfAnAlternative, Repeats);
    }

    [Fact]
    [LongSuite]
    public void The_ranking_finds_the_modifiers_and_their_size()
    {
        // In scenario E, sin z5 has a standard deviation of 0.77, and z1 and z2 only confound.
        var ranking = MartingaleRLearner.Fit(Scenario.Named("E").Simulate(60_000, 1)).Summary.Ranking;
        Assert.Equal("z5", ranking[0].Modifier);
        Assert.Equal(0.77, ranking[0].Spread, 0.12);
        Assert.Equal(["z1", "z2"], ranking.Skip(3).Select(rank => rank.Modifier).Order());
    }

    [Fact]
    public void Support_ends_where_an_arm_runs_out_and_a_warning_names_the_time()
    {
        var cohort = TableFile.Open(Files.Rotterdam);
        var model = MartingaleRLearner.Fit(cohort, Files.RotterdamOptions with { Modifiers = ["age", "nodes"] });
        double from = model.Summary.Overlap.TooFewFrom!.Value;
        int AtRisk(double time) =>
            cohort.Column("dtime").Zip(cohort.Column("hormon")).Count(row => row.First >= time && row.Second == 1);
        Assert.True(AtRisk(from) >= 10 && AtRisk(from + 230) < 10);
        Assert.Contains(model.Summary.Warnings, warning =>
            warning.StartsWith($"From dtime {from:F0} on, the treated arm", StringComparison.Ordinal)
        );
        bool Supported(double time, double age, double nodes) =>
            model.Predict(time, new Patient { ["age"] = age, ["nodes"] = nodes }).Supported;
        Assert.Equal(
            [true, false, false, false],
            new[]
            {
                Supported(1000, 62, 4),
                Supported(from + 1, 62, 4),
                Supported(1000, 130, 4),
                Supported(1000, 62, 0),
            }
        );
    }

    /// <summary>Scenario D's truth, with an error in logit ρ and in log λₘ. With NaN, constants.</summary>
    private sealed class Perturbed(double error) : NuisanceLearner
    {
        public override string Name => "perturbed";

        public override NuisanceModel Train(TrainingData data) =>
            new Model(double.IsNaN(error) ? null : Oracle(Scenario.Named("D")).Train(data), error);

        private sealed class Model(NuisanceModel? truth, double error) : NuisanceModel
        {
            public override NuisanceValue Evaluate(Subject subject, double time)
            {
                var value = truth?.Evaluate(subject, time) ?? new(0.5, 1);
                double factor = truth is null ? 1 : Math.Exp(error * Math.Sin(subject.Covariates[0])),
                    odds = value.Propensity * factor;
                return new(odds / (odds + 1 - value.Propensity), value.Hazard / factor);
            }
        }
    }
}
