using MathNet.Numerics.Integration;
using MrlFast.Cohorts;
using MrlFast.Learners.Hazards;
using MrlFast.Simulation;

namespace MrlFast.Tests.Nuisance;

public class NuisanceTests
{
    [Fact]
    public void The_hazard_likelihood_matches_quadrature_and_its_derivatives_match_differences()
    {
        var profile = FirstPass.Run(Scenario.Named("D").Simulate(37, 1), new(), Workers.Single).Profile;
        var subjects = profile.Uniform;
        HazardVariable[] variables = [new(SubjectBlock.Treatment, 1), new(SubjectBlock.FirstCovariate, -1, -2, 2)];
        Hinge early = new(Hinge.Time, 0.1),
            late = new(Hinge.Time, 0.6),
            bend = new(1, 0.2);
        HazardTerm[] terms =
        [
            HazardTerm.Constant,
            new(late, Hinge.One),
            new(Hinge.Linear(0), bend),
            new(bend, early),
            new(Hinge.Linear(1), late),
        ];
        double[] beta = [0.5, -1, 0.7, 3, 0.4];
        double LogHazard(int i, double t) =>
            beta[0]
            + beta[1] * Math.Max(0.6 - t, 0)
            + beta[4] * subjects.Covariate(0)[i] / 2 * Math.Max(0.6 - t, 0)
            + Math.Max(subjects.Covariate(0)[i] / 2 - 0.2, 0)
                * (beta[2] * subjects.Treatments[i] + beta[3] * Math.Max(0.1 - t, 0));
        double expected = Enumerable
            .Range(0, subjects.Count)
            .Sum(i =>
                subjects.Events[i] * LogHazard(i, subjects.Exits[i])
                - SimpsonRule.IntegrateComposite(t => Math.Exp(LogHazard(i, t)), 0, subjects.Exits[i], 4000)
            );

        var likelihood = new HazardLikelihood(subjects, variables, 1);
        var at = likelihood.Evaluate(terms, beta, terms);
        Assert.Equal(expected, at.LogLikelihood, 1e-5);
        for (int j = 0; j < beta.Length; j++)
        {
            HazardDerivatives Moved(double step) =>
                likelihood.Evaluate(terms, [.. beta.Select((value, k) => k == j ? value + step : value)], terms);
            HazardDerivatives up = Moved(1e-5),
                down = Moved(-1e-5);
            Assert.Equal((up.LogLikelihood - down.LogLikelihood) / 2e-5, at.Score[j], 1e-6);
            Check.Close([.. down.Score.Zip(up.Score, (a, b) => (a - b) / 2e-5)], at.Cross.Row(j).ToArray(), 1e-6);
        }
    }

    [Fact]
    public void Chosen_terms_obey_the_hierarchy()
    {
        var profile = FirstPass.Run(Scenario.Named("A").Simulate(5000, 1), new(), Workers.Single).Profile;
        var terms = HazardRegression.Fit(profile.Uniform, profile.Covariates, withTreatment: true, default).Terms;
        Assert.Contains(terms, term => !term.Second.IsOne);
        Assert.All(terms.SelectMany(term => term.Parents()), parent => Assert.Contains(parent, terms));
    }

    [Fact]
    public void No_fold_trains_on_its_own_subjects_and_weights_undo_the_sampling_of_rare_events()
    {
        var cohort = Scenario.Named("A").Simulate(20_000, 1).With("event", i => i % 50 == 0 ? 1 : 0);
        var sample = FirstPass.Run(cohort, new() { NuisanceSample = 1000 }, Workers.Single).Profile.Sample;
        var drawn = sample.Draw(600, withoutFold: 3);
        Assert.DoesNotContain(3, drawn.Clusters.ToArray().Select(cluster => sample.Hash.Fold((long)cluster)));
        Assert.Equal(300, drawn.Events.ToArray().Sum());
        Assert.Equal(0.02, VectorKernels.Best.Dot(drawn.Weights, drawn.Events) / drawn.Weights.ToArray().Sum(), 0.002);
    }

    [Fact]
    public void An_exploding_hazard_is_bounded_and_counted()
    {
        // The hazard spans a factor of e^12 across the cohort.
        var random = new Random(1);
        var cohort = Scenario.Named("A").Simulate(3000, 1);
        double[] z = cohort.Column("z1"),
            times = Array.ConvertAll(z, x => -Math.Log(1 - random.NextDouble()) * Math.Exp(x > 1.98 ? -14 : -3 * x));
        var steep = cohort.With("time", i => times[i]);
        var model = MartingaleRLearner.Fit(steep, new() { Method = FitMethod.Ridge });
        Assert.InRange(model.Summary.Overlap.BoundedHazards, 1, 1000);
        Assert.All(model.Predict(steep).Numbers(), number => Assert.True(double.IsFinite(number)));
    }

    [Fact]
    public void An_outside_model_that_gives_no_probability_is_refused() =>
        Check.Refused(
            () => MartingaleRLearner.Fit(Scenario.Named("A").Simulate(100, 1), new() { Nuisance = new Broken() }),
            "propensity of NaN",
            "subject"
        );

    private sealed class Broken : NuisanceLearner
    {
        public override string Name => "broken";

        public override NuisanceModel Train(TrainingData data) => new Model();

        private sealed class Model : NuisanceModel
        {
            public override NuisanceValue Evaluate(Subject subject, double time) => new(double.NaN, 1);
        }
    }
}
