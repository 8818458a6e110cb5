using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Equations;
using MrlFast.Estimators;
using MrlFast.Kernels.Vectors;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.FrontEnd.Studies;

/// <summary>One simulated cohort of the study. The repeat's number is its seed.</summary>
internal readonly record struct StudyRepeat(string Scenario, int Subjects, int Repeat)
{
    public const string Ridge = "ridge",
        RidgeOracle = "ridge_oracle",
        Adaptive = "adaptive",
        SLearner = "s_learner",
        TLearner = "t_learner",
        Coverage = "adaptive_coverage";

    public static readonly string[] Learners = [Ridge, RidgeOracle, Adaptive, SLearner, TLearner];

    /// <summary>Each learner's RMSE, and then the share of test points within adaptive's intervals.</summary>
    public static readonly string[] Scores = [.. Learners, Coverage];

    /// <summary>The scores for some learners, on one thread. The others are NaN.</summary>
    public double[] Run(IReadOnlyCollection<string> learners, TestPoints points, CancellationToken cancellation)
    {
        var scenario = Simulation.Scenario.Named(Scenario);
        var cohort = scenario.Simulate(Subjects, Repeat);
        var options = new FitOptions { Threads = 1 };
        var run = new FitRun(options, cancellation);
        var scanned = FirstPass.Run(cohort, options, run.Workers);
        var profile = scanned.Profile;

        var scores = new Dictionary<string, double>();
        foreach (string learner in learners)
        {
            if (learner is SLearner or TLearner)
            {
                var model =
                    learner == SLearner
                        ? PlugInModel.FitSLearner(cohort, options, cancellation)
                        : PlugInModel.FitTLearner(cohort, options, cancellation);
                scores[learner] = points.Rmse(model.Predict(points.Table));
                continue;
            }

            // These are the steps of a whole fit, without its summary.
            var method = learner == Adaptive ? FitMethod.Adaptive : FitMethod.Ridge;
            var oracle = learner == RidgeOracle ? NuisanceLearner.Oracle(scenario) : null;
            var nuisance = CrossFitting.Train(profile, new(options with { Nuisance = oracle }, cancellation), method);
            var context = new FitContext(profile, nuisance, run);
            var estimator = Estimator.For(method, context);
            var estimate = estimator.Estimate(new TableEquations(scanned, context), profile);
            var features = estimate.Basis.Features(points.Subjects, atExit: true);
            double[] values = VectorKernels.Best.Product(features, estimate.Coefficients);
            scores[learner] = points.Rmse(values);
            if (learner == Adaptive)
            {
                var reaches = VectorKernels
                    .Best.QuadraticForms(features, estimate.Uncertainty().Covariance)
                    .Select(variance => EffectSurface.Normal975 * Math.Sqrt(variance));
                scores[Coverage] = points.Coverage(
                    values.Zip(reaches, (value, reach) => new Estimate(value, value - reach, value + reach))
                );
            }
        }

        return Array.ConvertAll(Scores, name => scores.GetValueOrDefault(name, double.NaN));
    }
}
