using System.Globalization;
using MrlFast.Cohorts;
using MrlFast.IO;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;
using MrlFast.Simulation;

namespace MrlFast.Tests.Nuisance;

/// <summary>
/// Our hazard regression and propensity against R's polspline and mgcv, trained and scored on the same rows.
/// </summary>
public class HeldOutLikelihoodTests
{
    [Theory]
    [InlineData("A")]
    [InlineData("B")]
    [InlineData("C")]
    [InlineData("D")]
    [InlineData("E")]
    [InlineData("Rotterdam")]
    [LongSuite]
    public void Both_models_are_within_a_hundredth_of_R_or_better(string name)
    {
        Programs.RequireR("mgcv", "polspline");
        using var files = new Files();
        var ours = new List<(double Hazard, double Propensity)>();
        for (int k = 0; k < (name == "Rotterdam" ? 5 : 10); k++)
        {
            string[] lines = File.ReadAllLines(
                name == "Rotterdam" ? Files.Rotterdam : files.Write("all.csv", Scenario.Named(name).Simulate(4000, k))
            );
            lines =
                name == "Rotterdam"
                    ?
                    [
                        .. lines.Select(line =>
                            line[(line.IndexOf(',') + 1)..]
                                .Replace("dtime", "time")
                                .Replace("death", "event")
                                .Replace("hormon", "treatment")
                        ),
                    ]
                    : lines;
            bool Trains(int row) => name == "Rotterdam" ? row % 5 != k : row < 1000;
            files.Write($"train-{k}.csv", lines.Where((_, line) => line == 0 || Trains(line - 1)));
            files.Write($"test-{k}.csv", lines.Where((_, line) => line == 0 || !Trains(line - 1)));
            ours.Add(
                Score(
                    FirstPass.Run(TableFile.Open(files.Write("all.csv", lines)), new(), Workers.Single).Profile,
                    Trains
                )
            );
        }

        double[][] theirs =
        [
            .. Programs
                .Run(["Rscript", Files.Fixture("heldout.R"), files.Folder], ("OPENBLAS_NUM_THREADS", "1"))
                .Succeeded()
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Select(line =>
                    Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture))
                ),
        ];
        double hazard = ours.Average(score => score.Hazard) - theirs.Average(score => score[1]),
            propensity = ours.Average(score => score.Propensity) - theirs.Average(score => score[2]);
        Check.Report($"{name}: ours minus R's, per subject: hazard {hazard:F4}, propensity {propensity:F4}");
        Assert.Equal(ours.Count, theirs.Length);
        Assert.True(hazard > -0.01 && propensity > -0.01, $"hazard {hazard}, propensity {propensity}");
    }

    private static (double Hazard, double Propensity) Score(CohortProfile profile, Func<int, bool> trains)
    {
        var all = profile.Uniform;
        Subjects Part(bool training) =>
            all.Select([.. Enumerable.Range(0, all.Count).Where(i => trains((int)all.Rows[i]) == training)]);
        Subjects train = Part(true),
            test = Part(false);
        var model = HazardRegression.Fit(train, profile.Covariates, withTreatment: true, default);
        double hazard = new HazardLikelihood(test, model.Variables, model.TimeScale)
            .Evaluate(model.Terms, model.Coefficients, [])
            .LogLikelihood;

        var logits = new double[test.Count];
        var design = new AdditiveDesigns(train, profile.Covariates, Smoothing.Curvature, Workers.Single).Steady();
        new PenalisedRegression(
            train,
            Likelihood.OfTreatment(train),
            design,
            Workers.Single
        ).Curves.MainEffects.Evaluate(test.Values.ColumnRange(0, test.Count), logits);
        return (
            (hazard - Math.Log(model.TimeScale) * test.Events.ToArray().Sum()) / test.Count,
            logits
                .Select(
                    (logit, i) =>
                        -Math.Log(
                            1
                                + Math.Exp(
                                    (1 - 2 * test.Treatments[i])
                                        * Math.Clamp(logit, -CurveModel.MaxLogit, CurveModel.MaxLogit)
                                )
                        )
                )
                .Average()
        );
    }
}
