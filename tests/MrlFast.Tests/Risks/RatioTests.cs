using MrlFast.Estimators.Ratios;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Risks;

/// <summary>The ratio scale against Cox models, and the choice between the scales.</summary>
public class RatioTests
{
    private static readonly FitOptions OneRatio = new()
    {
        Scale = EffectScale.Ratio,
        ConstantInTime = true,
        Modifiers = [],
    };

    /// <summary>R's coxph, with a linear term for each of the covariates, gives −0.327762 ± 0.091758.</summary>
    [Fact]
    public void One_ratio_agrees_with_Cox_on_Rotterdams_node_positive_patients()
    {
        using var files = new Files();
        var lines = File.ReadLines(Files.Rotterdam).Where(line => line.Split(',')[6] != "0");
        var cohort = TableFile.Open(files.Write("positive.csv", lines));
        var options = OneRatio with
        {
            Time = "dtime",
            Event = "death",
            Treatment = "hormon",
            Covariates = ["age", "meno", "size", "grade", "nodes", "pgr", "er", "chemo"],
        };
        AgreesWithCox(MartingaleRLearner.Fit(cohort, options), -0.327762, 0.091758);
    }

    [Fact]
    public void One_ratio_agrees_with_the_partial_likelihood_in_a_trial()
    {
        var trial = new ExponentialCohort((_, d) => 0.2 * Math.Pow(0.6, d))
        {
            Treatment = (_, draw) => Math.Round(draw),
        };
        var cohort = trial.Draw(2000, seed: 1);
        var (logRatio, error) = PartialLikelihood(cohort);
        AgreesWithCox(MartingaleRLearner.Fit(cohort, OneRatio), logRatio, error);
    }

    [Fact]
    public void A_constant_ratio_is_favoured_and_gives_a_varying_difference()
    {
        var summary = MartingaleRLearner.Fit(ExponentialCohort.Proportional.Draw(8000, seed: 1)).Summary;
        Assert.Equal(EffectScale.Auto, summary.Scale!.Used);
        Assert.InRange(summary.Scale.RatioWeight, 0.8, 1);
        Assert.InRange(summary.Tests.NoHeterogeneity!.Value, 0, 0.001);
        Assert.InRange(summary.Tests.NoRatioHeterogeneity!.Value, 0.05, 1);
        Assert.InRange(summary.Tests.NoRatioChangeOverTime!.Value, 0.05, 1);
    }

    [Fact]
    public void A_large_constant_difference_is_favoured()
    {
        var summary = MartingaleRLearner.Fit(Scenario.Named("D").Simulate(1000, seed: 1)).Summary;
        Assert.InRange(summary.Scale!.RatioWeight, 0, 0.05);
    }

    [Fact]
    public void A_constant_difference_gives_a_varying_ratio()
    {
        var additive = new ExponentialCohort((x, d) => 0.2 * Math.Exp(2 * x) + 0.3 * d);
        var summary = MartingaleRLearner.Fit(additive.Draw(4000, seed: 1)).Summary;
        Assert.InRange(summary.Tests.NoHeterogeneity!.Value, 0.05, 1);
        Assert.InRange(summary.Tests.NoRatioHeterogeneity!.Value, 0, 0.001);
    }

    /// <summary>
    /// The treated hazard is five times the control's for a fiftieth of the follow-up, and then 0.6 of it.
    /// </summary>
    [Fact]
    [LongSuite]
    public void Early_harm_is_told_from_later_benefit()
    {
        var cohort = new ExponentialCohort((_, _) => 0.2).Draw(30_000, seed: 2);
        double[] times = cohort.Column("time");
        double[] treatments = cohort.Column("treatment");
        double Warped(double time) => time < 0.5 ? time / 5 : 0.1 + (time - 0.5) / 0.6;
        var model = MartingaleRLearner.Fit(cohort.With("time", i => treatments[i] == 1 ? Warped(times[i]) : times[i]));
        Effect[] effects = [.. model.Predict(ExponentialCohort.Patients(0), [0.03, 2])];
        Assert.InRange(effects[0].HazardRatio!.Value.Value, 4, 7);
        Assert.InRange(effects[1].HazardRatio!.Value.Value, 0.52, 0.68);
        Assert.InRange(model.Summary.Tests.NoRatioChangeOverTime!.Value, 0, 1e-6);
    }

    [Fact]
    public void Auto_is_the_difference_with_fewer_modifiers_or_no_change_in_time()
    {
        var cohort = ExponentialCohort.Proportional.Draw(400, seed: 3);
        foreach (
            var options in new FitOptions[]
            {
                new() { Modifiers = [] },
                new() { ConstantInTime = true },
            }
        )
        {
            var model = MartingaleRLearner.Fit(cohort, options);
            var asked = MartingaleRLearner.Fit(cohort, options with { Scale = EffectScale.Difference });
            Assert.Equal(new ScaleSummary { Used = EffectScale.Difference }, model.Summary.Scale);
            Assert.Equal(asked.Predict(cohort), model.Predict(cohort));
            Assert.Null(model.Summary.Tests.NoRatioChangeOverTime);
        }
    }

    /// <summary>An outside model comes as a table, and the built-in ones as curves.</summary>
    [Fact]
    public void The_ratio_works_from_an_outside_nuisance_model()
    {
        var scenario = Scenario.Named("C");
        var options = new FitOptions { Scale = EffectScale.Ratio, MaxCoefficients = 80 };
        var cohort = scenario.Simulate(3000, seed: 1);
        var oracle = MartingaleRLearner.Fit(cohort, options with { Nuisance = NuisanceLearner.Oracle(scenario) });
        var patient = new Patient
        {
            ["z1"] = 0,
            ["z2"] = 0,
            ["z3"] = 0,
        };
        var (_, lower, upper) = oracle.Predict(0.1, patient).HazardRatio!.Value;
        Assert.InRange(1 + scenario.HazardDifference(0.1, [0, 0, 0]) / 3, lower, upper);
        Assert.InRange(upper / lower, 1, 1.6);
    }

    [Fact]
    public void The_weight_is_even_without_evidence_and_follows_a_sharp_loss()
    {
        Assert.Equal(0.5, ScaleStacking.Posterior(curvature: 0, slope: 0), 1e-12);
        Assert.Equal(0.3, ScaleStacking.Posterior(curvature: 1000, slope: 300), 1e-3);
        Assert.Equal(1, ScaleStacking.Posterior(curvature: 1000, slope: 2000), 1e-3);
    }

    [Fact]
    public void Options_that_cannot_give_a_ratio_are_refused()
    {
        var cohort = ExponentialCohort.Proportional.Draw(100, seed: 1);
        void Refused(FitOptions options, string words) =>
            Check.Refused(() => MartingaleRLearner.Fit(cohort, options), words);
        Refused(new() { Scale = EffectScale.Ratio, Method = FitMethod.Ridge }, "belong to adaptive");
        Refused(new() { Scale = EffectScale.Ratio, Dose = true }, "--doses");
        Refused(new() { Doses = [0, 1] }, "Add --dose");
        Refused(new() { Dose = true, Doses = [1, 1] }, "two different doses");
        Refused(new() { Dose = true, Doses = [0, 2] }, "run from 0 to 1");
        Check.Refused(() => new EquationAccumulator(cohort, [10], OneRatio).Dispose(), "Fit a table");
    }

    private static void AgreesWithCox(EffectModel model, double logRatio, double error)
    {
        var (value, lower, upper) = model.Summary.TypicalEffects[0].Effects[0].HazardRatio!.Value;
        double ownError = Math.Log(upper / lower) / (2 * 1.959964);
        Check.Report($"{Math.Log(value):F4} ± {ownError:F4}, and Cox {logRatio:F4} ± {error:F4}");
        Assert.Equal(logRatio, Math.Log(value), error / 3);
        Assert.InRange(ownError / error, 0.85, 1.15);
    }

    /// <summary>Newton's method on Cox's partial likelihood for the treatment alone, without ties.</summary>
    private static (double LogRatio, double Error) PartialLikelihood(MemoryTable cohort)
    {
        double[] times = cohort.Column("time"),
            events = cohort.Column("event"),
            treatments = cohort.Column("treatment");
        int[] latestFirst = [.. Enumerable.Range(0, times.Length).OrderByDescending(i => times[i])];
        double logRatio = 0;
        double information = 0;
        for (int step = 0; step < 10; step++)
        {
            var atRisk = new double[2];
            double score = 0;
            information = 0;
            foreach (int i in latestFirst)
            {
                atRisk[(int)treatments[i]] += Math.Exp(logRatio * treatments[i]);
                double share = atRisk[1] / atRisk.Sum();
                score += events[i] * (treatments[i] - share);
                information += events[i] * share * (1 - share);
            }

            logRatio += score / information;
        }

        return (logRatio, 1 / Math.Sqrt(information));
    }
}
