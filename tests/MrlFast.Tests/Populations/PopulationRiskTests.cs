using MrlFast.IO;
using MrlFast.Populations;

namespace MrlFast.Tests.Populations;

/// <summary>The population's risks against R, Kaplan and Meier, and closed forms.</summary>
public class PopulationRiskTests
{
    /// <summary>The population's risks do not use the fitted effect, so the simplest will do.</summary>
    internal static readonly FitOptions Quick = new() { Modifiers = [], ConstantInTime = true };

    [Fact]
    public void They_agree_with_riskRegression_on_Rotterdams_node_positive_patients()
    {
        using var files = new Files();
        var lines = File.ReadLines(Files.Rotterdam).Where(line => line.Split(',')[6] != "0");
        var options = Quick with
        {
            Time = "dtime",
            Event = "death",
            Treatment = "hormon",
            Covariates = ["age", "meno", "size", "grade", "nodes", "pgr", "er", "chemo"],
            Population = Population.All,
        };
        AgreesWithR(files.Write("positive.csv", lines), options, "ate/rotterdam-risks.csv");
    }

    [Fact]
    public void They_agree_with_riskRegression_with_competing_events() =>
        AgreesWithR(Files.Fixture("ate/competing.csv"), Quick with { Competing = ["2"] }, "ate/competing-risks.csv");

    /// <summary>The effect is early harm and then benefit, which a mean of shrunk curves would miss.</summary>
    [Theory]
    [InlineData(4000, false)]
    [InlineData(4000, true)]
    [InlineData(20_000, false)]
    public void In_a_trial_they_follow_Kaplan_Meier_at_every_time(int subjects, bool tied)
    {
        var trial = Trial(subjects, tied);
        var summary = MartingaleRLearner.Fit(trial, Quick with { Rounded = TimeRounding.No }).Summary;
        Assert.InRange(summary.PopulationEffects[0].Time, 0, 0.2);
        Assert.InRange(summary.PopulationEffects[^1].Time, 5, 6);
        foreach (var effect in summary.PopulationEffects)
        {
            var (control, controlError, controlLost) = KaplanMeier(trial, arm: 0, effect.Time);
            var (treated, treatedError, treatedLost) = KaplanMeier(trial, arm: 1, effect.Time);
            double error = double.Hypot(controlError, treatedError);
            Assert.Equal(control, effect.RiskControl.Value, 0.15 * controlError);
            Assert.Equal(treated, effect.RiskTreated.Value, 0.15 * treatedError);
            Assert.Equal(error, Error(effect.RiskDifference), 0.05 * error);
            Assert.Equal(
                controlLost - treatedLost,
                effect.RmstDifference.Value,
                0.002 + 0.3 * Error(effect.RmstDifference)
            );
        }
    }

    [Fact]
    public void A_file_in_order_of_time_keeps_its_standard_error()
    {
        var trial = Trial(30_000, tied: false);
        double[] times = trial.Column("time");
        var sorted = trial.InMemory([.. Enumerable.Range(0, times.Length).OrderBy(row => times[row])]);
        double error = double.Hypot(KaplanMeier(trial, 0, 2).Error, KaplanMeier(trial, 1, 2).Error);
        Assert.Equal(error, Error(Headline(sorted, Quick with { At = [2] }).RiskDifference), 0.04 * error);
    }

    [Theory]
    [InlineData(Population.All)]
    [InlineData(Population.Treated)]
    public void They_match_the_closed_form_with_competing_events(Population population)
    {
        var world = ExponentialCohort.Proportional with { Competing = (x, d) => 0.1 * Math.Exp(x + 0.5 * d) };
        var effect = Headline(
            world.Draw(12_000, seed: 2),
            Quick with
            {
                Competing = ["2"],
                At = [3],
                Population = population,
            }
        );
        double Density(double x) => population == Population.Treated ? 0.5 + 0.2 * x : 1;
        Holds(effect.RiskControl, Mean(x => world.Risk(x, 0, 3), Density));
        Holds(effect.RiskTreated, Mean(x => world.Risk(x, 1, 3), Density));
        Holds(effect.RmstDifference, Mean(x => world.TimeLost(x, 0, 3) - world.TimeLost(x, 1, 3), Density));
    }

    [Fact]
    public void One_right_working_model_is_enough()
    {
        var world = ExponentialCohort.Proportional;
        var cohort = world.Draw(10_000, seed: 3);
        double truth = Mean(x => world.Risk(x, 1, 3) - world.Risk(x, 0, 3), _ => 1);
        double Miss(NuisanceLearner learner)
        {
            var summary = MartingaleRLearner.Fit(cohort, Quick with { At = [3], Nuisance = learner }).Summary;
            var difference = summary.PopulationEffects.Single(effect => effect.Time == 3).RiskDifference;
            return Math.Abs(difference.Value - truth) / Error(difference);
        }

        Assert.InRange(Miss(WrongModels.Hazard), 0, 3);
        Assert.InRange(Miss(WrongModels.Propensity), 0, 3);
        Assert.InRange(Miss(WrongModels.Both), 8, 100);
    }

    [Fact]
    public void Sampling_weights_undo_a_case_cohort_sample()
    {
        var world = ExponentialCohort.Proportional;
        var whole = world.Draw(12_000, seed: 4);
        double[] events = whole.Column("event");
        int[] kept = [.. Enumerable.Range(0, events.Length).Where(row => events[row] == 1 || row % 4 == 0)];
        var sample = whole.InMemory(kept).With("weight", i => events[kept[i]] == 1 ? 1 : 4);
        var effect = Headline(sample, Quick with { Weights = "weight", At = [3] });
        Holds(effect.RiskControl, Mean(x => world.Risk(x, 0, 3), _ => 1));
        Holds(effect.RiskTreated, Mean(x => world.Risk(x, 1, 3), _ => 1));
    }

    [Fact]
    public void Copies_within_a_cluster_add_nothing_and_cut_rows_change_nothing()
    {
        const int Subjects = 2000;
        var cohort = ExponentialCohort.Proportional.Draw(Subjects, seed: 5);
        var options = Quick with { At = [3], Covariates = ["x"] };
        var plain = Headline(cohort, options).RiskDifference;

        var twice = cohort.InMemory([.. Enumerable.Range(0, 2 * Subjects).Select(row => row % Subjects)]);
        twice = twice.With("key", row => row % Subjects);
        var clustered = Headline(twice, options with { Cluster = "key" }).RiskDifference;

        double[] exits = twice.Column("time");
        double[] events = twice.Column("event");
        var cut = twice
            .With("start", row => row < Subjects ? 0 : exits[row] / 2)
            .With("time", row => row < Subjects ? exits[row] / 2 : exits[row])
            .With("event", row => row < Subjects ? 0 : events[row]);
        var joined = Headline(cut, options with { Id = "key", Entry = "start" }).RiskDifference;
        foreach (var other in (Estimate[])[clustered, joined])
        {
            Assert.Equal(plain.Value, other.Value, 0.25 * Error(plain));
            Assert.Equal(Error(plain), Error(other), 0.05 * Error(plain));
        }
    }

    [Fact]
    public void The_contrasts_follow_from_the_risks()
    {
        var summary = MartingaleRLearner.Fit(ExponentialCohort.Proportional.Draw(3000, seed: 6), Quick).Summary;
        foreach (var (earlier, effect) in summary.PopulationEffects.Zip(summary.PopulationEffects.Skip(1)))
        {
            var (difference, ratio, needed) = (
                effect.RiskDifference,
                effect.RiskRatio!.Value,
                effect.NumberNeededToTreat!
            );
            Assert.InRange(effect.RiskTreated.Value, earlier.RiskTreated.Value, 1);
            Assert.Equal(effect.RiskTreated.Value - effect.RiskControl.Value, difference.Value, 1e-12);
            Assert.Equal(effect.RiskTreated.Value / effect.RiskControl.Value, ratio.Value, 1e-12);
            Assert.Equal(difference.Upper < 0, ratio.Upper < 1);
            Assert.Equal(1 / Math.Abs(difference.Value), needed.Value, 1e-9);
            Assert.Equal(difference.Lower * difference.Upper <= 0, needed.Upper is null);

            // A band for forty correlated times lies between one time's interval and Bonferroni's.
            Assert.InRange(Error(effect.RiskDifferenceBand) / Error(difference), 1.2, 3.3 / 1.96);
        }

        // VanderWeele and Ding's example is a risk ratio of 3.9.
        Assert.Equal(7.26, RiskCurves.EValue(3.9), 0.005);
        Assert.Equal(7.26, RiskCurves.EValue(1 / 3.9), 0.005);
        var headline = summary.PopulationEffects.Single(effect => effect.Time == summary.Population!.Time);
        Assert.Equal(RiskCurves.EValue(headline.RiskRatio!.Value.Upper), summary.Population!.EValueOfInterval);
    }

    internal static double Error(Estimate estimate) => (estimate.Upper - estimate.Lower) / (2 * 1.959964);

    /// <summary>Within three standard errors.</summary>
    internal static void Holds(Estimate estimate, double truth) =>
        Assert.Equal(truth, estimate.Value, 3 * Error(estimate));

    /// <summary>Over x from −1 to 1, with a density up to a factor.</summary>
    internal static double Mean(Func<double, double> value, Func<double, double> density)
    {
        double[] xs = [.. Enumerable.Range(0, 1000).Select(k => (k + 0.5) / 500 - 1)];
        return xs.Sum(x => value(x) * density(x)) / xs.Sum(density);
    }

    private static PopulationEffect Headline(Table cohort, FitOptions options)
    {
        var summary = MartingaleRLearner.Fit(cohort, options).Summary;
        return summary.PopulationEffects.Single(effect => effect.Time == summary.Population!.Time);
    }

    private static void AgreesWithR(string cohort, FitOptions options, string fixture)
    {
        var expected = TableFile.Open(Files.Fixture(fixture));
        double[] times = expected.Column("time");
        var summary = MartingaleRLearner.Fit(TableFile.Open(cohort), options with { At = times }).Summary;
        void Compare(string name, Func<PopulationEffect, Estimate> ours)
        {
            foreach (var (time, value, error) in times.Zip(expected.Column(name), expected.Column($"{name}_se")))
            {
                var estimate = ours(summary.PopulationEffects.Single(effect => effect.Time == time));
                Check.Report(
                    $"{name} at {time}: {(estimate.Value - value) / error:F2} errors, {Error(estimate) / error:F2} "
                        + "as wide"
                );
                Assert.Equal(value, estimate.Value, 0.5 * error);
            }
        }

        Compare("control", effect => effect.RiskControl);
        Compare("treated", effect => effect.RiskTreated);
        Compare("difference", effect => effect.RiskDifference);
    }

    /// <summary>
    /// A tenth of the treated die within weeks, and the rest have 0.6 of the hazard. All leave by time 6.
    /// </summary>
    private static MemoryTable Trial(int subjects, bool tied)
    {
        var random = new Random(subjects);
        double[] times = new double[subjects],
            events = new double[subjects],
            treatments = new double[subjects];
        for (int i = 0; i < subjects; i++)
        {
            treatments[i] = random.Next(2);
            double rate =
                treatments[i] == 0 ? 0.2
                : random.NextDouble() < 0.1 ? 20
                : 0.12;
            double failure = -Math.Log(1 - random.NextDouble()) / rate;
            double censoring = Math.Min(6, 1 + (8 + 4 * treatments[i]) * random.NextDouble());
            double exit = Math.Min(failure, censoring);
            times[i] = tied ? Math.Ceiling(50 * exit) / 50 : exit;
            events[i] = failure < censoring ? 1 : 0;
        }

        return new MemoryTable().Add("time", times).Add("event", events).Add("treatment", treatments);
    }

    /// <summary>One minus the curve, Greenwood's standard error, and the area above the curve.</summary>
    private static (double Risk, double Error, double Lost) KaplanMeier(Table trial, int arm, double time)
    {
        var rows = trial
            .Column("time")
            .Zip(trial.Column("event"), trial.Column("treatment"))
            .Where(row => row.Third == arm);
        double atRisk = rows.Count();
        double survival = 1;
        double variance = 0;
        double lost = 0;
        foreach (
            var exits in rows.Where(row => row.First <= time).GroupBy(row => row.First).OrderBy(exits => exits.Key)
        )
        {
            double deaths = exits.Sum(row => row.Second);
            lost += survival * deaths / atRisk * (time - exits.Key);
            survival *= 1 - deaths / atRisk;
            variance += deaths / (atRisk * (atRisk - deaths));
            atRisk -= exits.Count();
        }

        return (1 - survival, survival * Math.Sqrt(variance), lost);
    }
}
