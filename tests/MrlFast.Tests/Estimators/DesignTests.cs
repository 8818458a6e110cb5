using MrlFast.Basis;
using MrlFast.Boosting;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.IO;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;
using MrlFast.Simulation;

namespace MrlFast.Tests.Estimators;

/// <summary>Small seeded versions of the benchmarks' study of designs.</summary>
public class DesignTests
{
    /// <summary>Enough to ask for a coverage of 84%.</summary>
    private const int SmallRepeats = 36;

    /// <summary>Enough to ask for a coverage of 78%.</summary>
    private const int LargeRepeats = 16;

    public static TheoryData<string> Designs => [.. RegistryCohort.Designs.Keys];

    [Theory]
    [MemberData(nameof(Designs))]
    [LongSuite]
    public void The_error_falls_with_the_size_and_the_intervals_cover(string name)
    {
        var design = RegistryCohort.Designs[name];
        var small = Study(design, subjects: 1000, SmallRepeats);
        var large = Study(design, subjects: 25_000, LargeRepeats);
        Check.Report($"RMSE, coverage and bias: {small} in the small cohorts, {large} in the large");

        Assert.InRange(large.Rmse / small.Rmse, 0, 0.6);
        Assert.InRange(small.Coverage, LeastCoverage(SmallRepeats), 1);
        Assert.InRange(large.Coverage, LeastCoverage(LargeRepeats), 1);

        // A dose's bias varies most, by 0.08 from cohort to cohort, so this is four standard errors.
        Assert.InRange(large.Bias, -0.08, 0.08);
    }

    [Theory]
    [InlineData(false, "splines")]
    [InlineData(true, "direct")]
    public void Censoring_that_depends_on_treatment_takes_the_direct_route(bool dependent, string route)
    {
        var design = new RegistryCohort { DependentCensoring = dependent };
        var cohort = design.Simulate(2000, 1);
        var ridge = design.Options with { Method = FitMethod.Ridge, Df = [2] };
        Assert.Equal(route, MartingaleRLearner.Fit(cohort, ridge).Summary.Nuisance);

        // The default learner has one name on both routes.
        var summary = MartingaleRLearner.Fit(cohort, design.Options).Summary;
        Assert.Equal("trees", summary.Nuisance);
        Assert.Equal(dependent, summary.Notices.Any(notice => notice.Contains("censored at different rates")));
    }

    [Fact]
    public void The_direct_route_learns_a_known_risk_set_propensity()
    {
        var scenario = Scenario.Named("C");
        var profile = FirstPass.Run(scenario.Simulate(40_000, 1), new(), Workers.Single).Profile;
        var data = profile.TrainingDataFor(0, new(), default);
        NuisanceModel learnt = NuisanceLearner.Direct.Train(data),
            truth = NuisanceLearner.Oracle(scenario).Train(data);
        var points = new TestPoints(scenario).Subjects.Transposed();
        double Gap(int i) =>
            points.Row(i)[SubjectBlock.FirstCovariate..] is var z && points[i, SubjectBlock.Exit] is var t
                ? learnt.Evaluate(new(i, z), t).Propensity - truth.Evaluate(new(i, z), t).Propensity
                : 0;
        Assert.InRange(Math.Sqrt(Enumerable.Range(0, points.Rows).Average(i => Gap(i) * Gap(i))), 0, 0.02);
    }

    [Fact]
    public void Integer_weights_give_the_sums_of_repeated_rows()
    {
        var cohort = Scenario.Named("C").Simulate(300, 1).With("weight", i => 1 + i % 3);
        var repeated = cohort.InMemory([.. Enumerable.Range(0, 300).SelectMany(i => Enumerable.Repeat(i, 1 + i % 3))]);
        var options = new FitOptions
        {
            Covariates = ["z1", "z2", "z3"],
            Nuisance = NuisanceLearner.Oracle(Scenario.Named("C")),
        };
        var basis = new PairwiseBases(
            FirstPass.Run(cohort, options, Workers.Single).Profile,
            [Margin.Time, 0, 1, 2],
            1500
        )
            .Create([4], () => [])[0]
            .Basis;
        SumRequest[] requests = [new(basis, Measure.Gram), new(basis, Measure.Score)];
        EquationSums Sum(Table table, string? weights)
        {
            var run = new FitRun(options with { Weights = weights }, default);
            var scanned = FirstPass.Run(table, run.Options, run.Workers);
            var nuisance = WorkingModels.Train(scanned, run);
            return new TableEquations(scanned, nuisance, run).Sum("", requests, Weighting.None);
        }

        EquationSums weighted = Sum(cohort, "weight"),
            plain = Sum(repeated, null);
        Assert.All(requests, request => Check.Close(plain.Total(request), weighted.Total(request), 1e-12));
    }

    [Theory]
    [MemberData(nameof(ScaleTests.Methods), MemberType = typeof(ScaleTests))]
    public void The_scale_of_the_weights_and_the_unit_of_a_dose_change_nothing_else(FitMethod method)
    {
        var design = new RegistryCohort { Weighted = true, Dose = true };
        var cohort = design.Simulate(1200, 1).InMemory();
        double[] weights = cohort.Column("weight"),
            doses = cohort.Column("treatment");
        double[] Uppers(Table table, double unit) =>
            [
                .. MartingaleRLearner
                    .Fit(table, design.Options with { Method = method })
                    .Predict(cohort)
                    .Select(effect => effect.HazardDifference.Upper * unit),
            ];
        Check.Close(
            Uppers(cohort, 1),
            Uppers(cohort.With("weight", i => 1000 * weights[i]).With("treatment", i => 50 * doses[i] + 7), 50),
            1e-7
        );
    }

    [Fact]
    public void With_competing_events_nothing_is_called_a_survival_ratio()
    {
        using var files = new Files();
        string data = files.Write("cohort.csv", RegistryCohort.Designs["competing events"].Simulate(800, 1));
        Programs.MrlFast("fit", data, "--competing", "2", "-o", files["model"]).Succeeded();
        Programs.MrlFast("predict", files["model"], data, "-o", files["out.csv"]).Succeeded();
        string summary = Programs.MrlFast("summary", files["model"]).Output;
        Assert.Contains("cause-specific", summary);
        Assert.DoesNotContain("survival ratio", summary);
        Assert.DoesNotContain("survival", File.ReadLines(files["out.csv"]).First());
        Assert.Equal(
            Files.Column(data, "event").Count(code => code == 2),
            ModelFile.Load(files["model"]).Summary.CompetingEvents
        );
    }

    [Fact]
    public void With_delayed_entry_the_effect_is_cumulated_from_the_stated_start()
    {
        var design = RegistryCohort.Designs["age as time"];
        var options = design.Options with { Modifiers = [] };
        EffectModel early = MartingaleRLearner.Fit(design.Simulate(1000, 1), options),
            late = MartingaleRLearner.Fit(design.Simulate(1000, 1), options with { Start = 60.5 });
        double Cumulative(EffectModel model, double time) =>
            model.Predict(time, new Patient()).CumulativeHazardDifference.Value;
        Assert.Equal((60, 0), (early.Summary.Start, Cumulative(early, 60)));
        Assert.Equal(Cumulative(early, 61.5) - Cumulative(early, 60.5), Cumulative(late, 61.5), 1e-12);
        Assert.Contains("From time 60.5 to", late.Describe());
        Assert.False(early.Predict(30, new Patient()).Supported);
        Check.Refused(
            () => MartingaleRLearner.Fit(design.Simulate(100, 1).With("entry", i => i == 6 ? 70 : 60), options),
            "'entry'",
            "row 7",
            "after the exit"
        );
    }

    [Fact]
    [LongSuite]
    public void Boosting_removes_confounding_that_additive_splines_leave()
    {
        Check.Optional(
            System.Runtime.InteropServices.RuntimeInformation.ProcessArchitecture
                == System.Runtime.InteropServices.Architecture.X64
                && (
                    !OperatingSystem.IsLinux()
                    || System.Runtime.InteropServices.NativeLibrary.TryLoad("libgomp.so.1", out _)
                ),
            "LightGBM needs x64 and OpenMP"
        );
        var cohort = WideCohort.Simulate(16_000, 14, 1, interactions: true).InMemory();
        EffectModel Fit(NuisanceLearner learner, int threads) =>
            MartingaleRLearner.Fit(
                cohort,
                new()
                {
                    Modifiers = ["x1", "x5"],
                    Nuisance = learner,
                    Threads = threads,
                    Folds = 3,
                    SelectionSample = 2000,
                }
            );
        var boosted = Fit(BoostedNuisance.Learner, 2);
        Assert.InRange(WideCohort.Rmse(boosted) / WideCohort.Rmse(Fit(NuisanceLearner.Splines, 2)), 0, 0.6);
        Assert.Equal(ModelFile.ToBytes(boosted), ModelFile.ToBytes(Fit(BoostedNuisance.Learner, 1)));
    }

    /// <summary>
    /// 95% less three binomial standard errors. The share of one cohort's intervals that cover lies between 0 and 1,
    /// so it varies no more than a single trial does, however the intervals are correlated.
    /// </summary>
    private static double LeastCoverage(int repeats) => 0.95 - 3 * Math.Sqrt(0.95 * 0.05 / repeats);

    /// <summary>The means over seeded cohorts of one size.</summary>
    private static (double Rmse, double Coverage, double Bias) Study(RegistryCohort design, int subjects, int repeats)
    {
        var options = design.Options with { SelectionSample = 3000, Threads = 1 };
        var fits = new (double Rmse, double Coverage, double Bias)[repeats];
        Parallel.For(0, repeats, new() { MaxDegreeOfParallelism = 2 }, k =>
            fits[k] = design.Score(MartingaleRLearner.Fit(design.Simulate(subjects, seed: k + 1), options))
        );

        return (fits.Average(fit => fit.Rmse), fits.Average(fit => fit.Coverage), fits.Average(fit => fit.Bias));
    }
}
