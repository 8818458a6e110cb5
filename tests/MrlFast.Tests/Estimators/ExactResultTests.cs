using MrlFast.IO;

namespace MrlFast.Tests.Estimators;

/// <summary>Results that R gives exactly. Fixtures/README.md says how they were made.</summary>
public class ExactResultTests
{
    private static readonly string Cohort = Files.Fixture("scenario-c/cohort.csv"),
        Expected = Files.Fixture("scenario-c/expected.csv");

    [Theory]
    [InlineData("3", "0", "df3_penalty0", "simd")]
    [InlineData("3", "0", "df3_penalty0", "scalar")]
    [InlineData("7", "1e-4", "df7_penalty0.0001", "simd")]
    public void Ridge_with_the_true_nuisance_matches_R(string df, string penalty, string column, string backend)
    {
        using var files = new Files();
        Programs
            .MrlFast(
                "fit",
                Cohort,
                "-o",
                files["model"],
                "--method",
                "ridge",
                "--nuisance",
                "oracle:C",
                "--df",
                df,
                "--penalty",
                penalty,
                "--backend",
                backend
            )
            .Succeeded();
        Programs.MrlFast("predict", files["model"], Expected, "-o", files["out.csv"]).Succeeded();
        Check.Close(Files.Column(Expected, column), Files.Column(files["out.csv"], "hazard_difference"), 1e-6);
    }

    [Fact]
    public void A_constant_effect_with_step_nuisances_is_the_Lin_Ying_estimate()
    {
        var cohort = TableFile.Open(Cohort);
        var model = MartingaleRLearner.Fit(
            cohort,
            new()
            {
                Method = FitMethod.Ridge,
                Modifiers = [],
                ConstantInTime = true,
                Nuisance = new RiskSets(cohort),
            }
        );
        var effect = model.Predict(0.5, new Patient());
        Assert.Equal(6.475690608234, effect.HazardDifference.Value, 1e-11);
        Assert.Equal(Math.Exp(-0.5 * 6.475690608234), effect.SurvivalRatio!.Value.Value, 1e-11);
    }

    [Fact]
    public void The_cumulative_effect_is_the_integral_of_the_hazard_difference()
    {
        var model = MartingaleRLearner.Fit(TableFile.Open(Cohort), new() { Method = FitMethod.Ridge, Df = [4] });
        var patient = new Patient
        {
            ["z1"] = 0.3,
            ["z2"] = -1,
            ["z3"] = 1.9,
        };
        double integral = MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(
            t => model.Predict(t, patient).HazardDifference.Value,
            0,
            2.5,
            2000
        );
        Assert.Equal(integral, model.Predict(2.5, patient).CumulativeHazardDifference.Value, 1e-7);
    }

    /// <summary>The treated share of the whole cohort's risk set, and its Nelson–Aalen estimate.</summary>
    private sealed class RiskSets(Table cohort) : NuisanceLearner
    {
        public override string Name => "risk sets";

        public override NuisanceModel Train(TrainingData data) =>
            new Model(cohort.Column("time"), cohort.Column("event"), cohort.Column("treatment"));

        private sealed class Model(double[] times, double[] events, double[] treatments) : NuisanceModel
        {
            private readonly double[] breaks = [.. times.Distinct().Order()];
            private readonly (double Share, double Jump)[] steps =
            [
                .. times
                    .Distinct()
                    .Order()
                    .Select(t =>
                        (
                            treatments.Where((_, i) => times[i] >= t).Average(),
                            events.Where((_, i) => times[i] == t).Sum() / times.Count(time => time >= t)
                        )
                    ),
            ];

            public override IReadOnlyList<double> Breaks => breaks;

            public override NuisanceValue Evaluate(Subject subject, double time) => new(Step(time).Share, 0);

            public override double Jump(Subject subject, double time) => Step(time).Jump;

            private (double Share, double Jump) Step(double time) =>
                steps[Array.BinarySearch(breaks, time) is var index && index >= 0 ? index : ~index];
        }
    }
}
