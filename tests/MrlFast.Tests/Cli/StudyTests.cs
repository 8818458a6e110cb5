using MrlFast.FrontEnd.Studies;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cli;

public class StudyTests
{
    [Fact]
    [LongSuite]
    public void An_interrupted_study_resumes_to_the_same_rows_and_draws_its_figure()
    {
        using var files = new Files();
        Outcome Study(params string[] more) =>
            Programs.MrlFast([
                "study",
                "--scenarios",
                "A,D",
                "--sizes",
                "200",
                "--repeats",
                "3",
                "-o",
                files["study.csv"],
                .. more,
            ]);
        Check.Mentions(Study().Succeeded().Output, "Median RMSE", "ridge_oracle", "t_learner");
        string whole = File.ReadAllText(files["study.csv"]);
        Assert.Equal(7, whole.Count(c => c == '\n'));
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(files["study.png"])[1..4]);

        // The first row is marked, to show that it is kept and not run again, and the last is cut within a number.
        string marked = whole.Replace(whole.Split('\n')[1], "A,200,1,9,9,9,9,9,0.5");
        File.WriteAllText(files["study.csv"], marked[..^3]);
        Study().Succeeded();
        Assert.Equal(marked, File.ReadAllText(files["study.csv"]));

        File.Delete(files["study.csv"]);
        Study("--learners", "ridge").Succeeded();
        Study().Succeeded();
        Assert.Equal(whole, File.ReadAllText(files["study.csv"]));
    }

    [Fact]
    public void A_repeat_scores_what_a_users_own_fits_would_predict()
    {
        var scenario = Scenario.Named("A");
        var points = new TestPoints(scenario);
        Estimate[] Predict(FitOptions options) =>
            [
                .. MartingaleRLearner
                    .Fit(scenario.Simulate(300, 7), options)
                    .Predict(points.Table)
                    .Select(effect => effect.HazardDifference),
            ];
        Estimate[][] fits =
        [
            Predict(new() { Method = FitMethod.Ridge }),
            Predict(new() { Method = FitMethod.Ridge, Nuisance = NuisanceLearner.Oracle(scenario) }),
            Predict(new()),
        ];
        double[] scores = new StudyRepeat("A", 300, 7).Run(StudyRepeat.Learners, points, default);
        Check.Close(
            [.. fits.Select(fit => points.Rmse(fit.Select(estimate => estimate.Value))), points.Coverage(fits[2])],
            [.. scores[..3], scores[^1]],
            1e-10
        );
    }

    [Fact]
    public void Another_file_is_not_taken_for_a_study()
    {
        using var files = new Files();
        Programs.MrlFast("study", "-o", files.Write("cohort.csv", ["time,event", "1,0"])).Refused("not a study");
        Assert.Equal(2, File.ReadAllLines(files["cohort.csv"]).Length);
    }

    [Fact]
    public void The_plug_in_learners_recover_a_constant_effect_from_a_large_cohort()
    {
        var design = new RegistryCohort { Effect = (1, 0, 0) };
        Table cohort = design.Simulate(20_000, 1),
            patients = design.Simulate(200, 2);
        Assert.Equal(design.Rate, PlugInModel.FitSLearner(cohort, design.Options).Predict(patients).Average(), 0.05);
        Assert.Equal(design.Rate, PlugInModel.FitTLearner(cohort, design.Options).Predict(patients).Average(), 0.05);
    }
}
