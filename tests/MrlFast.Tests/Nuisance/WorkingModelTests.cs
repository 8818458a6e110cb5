using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.IO;
using MrlFast.Nuisance;
using MrlFast.Platform;

namespace MrlFast.Tests.Nuisance;

/// <summary>One set of working models decides every finding, and chance does not.</summary>
public class WorkingModelTests
{
    private static readonly FitOptions Quick = new()
    {
        Modifiers = [],
        ConstantInTime = true,
        At = [3],
    };

    [Fact]
    [LongSuite]
    public void The_seed_hardly_moves_Rotterdams_headline_population_or_targeting()
    {
        var options = new FitOptions
        {
            Time = "dtime",
            Event = "death",
            Treatment = "hormon",
        };
        ModelSummary[] fits =
        [
            .. Enumerable
                .Range(1, 5)
                .Select(seed =>
                    MartingaleRLearner.Fit(TableFile.Open(Files.Rotterdam), options with { Seed = seed }).Summary
                ),
        ];
        double error = (Headline(fits[0]).Upper - Headline(fits[0]).Value) / 1.96;
        Assert.InRange(fits.Select(fit => Headline(fit).Value).StandardDeviation() / error, 0, 0.01);
        Assert.Single(fits.Select(fit => fit.Population!.Subjects).Distinct());
        Assert.InRange(fits.Select(fit => Normal.InvCDF(0, 1, fit.Targeting!.PValue)).StandardDeviation(), 0.01, 0.35);
    }

    [Fact]
    public void A_rare_treatment_that_chance_assigns_has_overlap()
    {
        var summary = MartingaleRLearner
            .Fit(TableFile.Open(Files.Fixture("overlap/rare-treatment.csv")), Quick with { At = [] })
            .Summary;
        Assert.False(summary.Overlap.IsPoor);
        Assert.DoesNotContain(summary.Warnings, warning => warning.Contains("overlap"));
        Assert.Equal(Population.All, summary.Population!.Kind);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(7, true)]
    public void The_warning_and_the_population_agree_on_poor_overlap(double slope, bool isPoor)
    {
        var world = ExponentialCohort.Proportional with
        {
            Treatment = (x, draw) => draw < 1 / (1 + Math.Exp(-slope * x)) ? 1 : 0,
        };
        var summary = MartingaleRLearner.Fit(world.Draw(3000, seed: 1), Quick).Summary;
        Assert.Equal(isPoor, summary.Overlap.IsPoor);
        Assert.Equal(
            isPoor,
            summary.Warnings.Any(warning => warning.StartsWith("Poor overlap", StringComparison.Ordinal))
        );
        Assert.Equal(isPoor, summary.Population!.Kind == Population.Overlap);
    }

    [Fact]
    public void A_users_curves_give_what_their_values_do_and_may_take_sampled_sums()
    {
        var cohort = ExponentialCohort.Proportional.Draw(1500, seed: 2);
        var (byCurves, byValues) = (Fit(cohort, new Truth()), Fit(cohort, new Truth { HidesCurves = true }));
        Assert.Equal(
            byValues.Predict(1, new Patient()).HazardDifference.Value,
            byCurves.Predict(1, new Patient()).HazardDifference.Value,
            1e-8
        );
        Assert.DoesNotContain(byCurves.Summary.Notices, notice => notice.Contains("no hazard for each arm"));
        Assert.Contains(byValues.Summary.Notices, notice => notice.Contains("no hazard for each arm"));

        var run = new FitRun(new() { Nuisance = new Truth() }, default);
        var large = FirstPass.Run(ExponentialCohort.Proportional.Draw(151_000, seed: 2), run.Options, run.Workers);
        Assert.True(new Summation(large.Profile, WorkingModels.Train(large, run).Models, run).MaySample);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_named_learners_propensity_decides_the_population(bool hidesCurves)
    {
        // This learner takes those with x over a half to be all but certain of treatment.
        var cohort = ExponentialCohort.Proportional.Draw(1500, seed: 3);
        var summary = Fit(cohort, new Truth { Chance = x => x > 0.5 ? 0.998 : 0.5, HidesCurves = hidesCurves }).Summary;
        Assert.True(summary.Overlap.IsPoor);
        Assert.Equal(cohort.Column("x").Count(x => x <= 0.5), summary.Population!.Subjects);
    }

    [Fact]
    public void Curves_that_hold_a_NaN_are_refused() =>
        Check.Refused(
            () => Fit(ExponentialCohort.Proportional.Draw(200, seed: 1), new Truth { Chance = _ => double.NaN }),
            "NaN"
        );

    private static EffectModel Fit(Table cohort, NuisanceLearner learner) =>
        MartingaleRLearner.Fit(cohort, Quick with { Nuisance = learner });

    private static Estimate Headline(ModelSummary summary) =>
        summary.PopulationEffects.Single(effect => effect.Time == summary.Population!.Time).RiskDifference;

    /// <summary>
    /// The functions of <see cref="ExponentialCohort.Proportional"/>, through the public interface alone.
    /// </summary>
    private sealed class Truth : NuisanceLearner
    {
        public Func<double, double> Chance { get; init; } = x => 0.5 + 0.2 * x;

        public bool HidesCurves { get; init; }

        public override string Name => "truth";

        public override NuisanceModel Train(TrainingData data) =>
            HidesCurves ? new Values(Chance) : new Curves(data, Chance);
    }

    private sealed class Values(Func<double, double> chance) : NuisanceModel
    {
        public override NuisanceValue Evaluate(Subject subject, double time)
        {
            double x = subject.Covariates[0];
            var (control, treated) = (
                ExponentialCohort.Proportional.Hazard(x, 0),
                ExponentialCohort.Proportional.Hazard(x, 1)
            );
            double odds = chance(x) / (1 - chance(x)) * Math.Exp((control - treated) * time);
            double share = odds / (1 + odds);
            return new(share, double.Lerp(control, treated, share)) { Variance = double.Lerp(treated, control, share) };
        }
    }

    private sealed class Curves(TrainingData data, Func<double, double> chance) : CurveModel(data)
    {
        public override bool PropensityIsAtEntry => true;

        public override void Write(CurveBlock block)
        {
            for (int i = 0; i < block.Count; i++)
            {
                double x = block.Covariate(0)[i];
                void Set(BlockCurve curve, double value) => curve.AtStart(0)[i] = curve.AtEnd(0)[i] = value;
                Set(block.LogOdds, Math.Log(chance(x) / (1 - chance(x))));
                Set(block.LogControlHazard, Math.Log(ExponentialCohort.Proportional.Hazard(x, 0)));
                Set(block.LogTreatedHazard, Math.Log(ExponentialCohort.Proportional.Hazard(x, 1)));
            }
        }
    }
}
