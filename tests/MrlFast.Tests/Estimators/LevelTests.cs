using MrlFast.IO;
using MrlFast.Numerics;
using MrlFast.Reports;

namespace MrlFast.Tests.Estimators;

/// <summary>Intervals at other levels, against printed tables and closed forms.</summary>
[LongSuite]
public class LevelTests
{
    private const double Z80 = 1.2815515655446004;
    private const double Z95 = 1.959963984540054;

    private static readonly MemoryTable Cohort = ExponentialCohort.Proportional.Draw(600, seed: 1);
    private static readonly MemoryTable Patients = ExponentialCohort.Patients(-0.5, 0, 0.5);
    private static readonly FitOptions Ratio = new() { Scale = EffectScale.Ratio };
    private static readonly Lazy<EffectModel> Usual = new(() => MartingaleRLearner.Fit(Cohort, Ratio));
    private static readonly Lazy<EffectModel> Narrow = new(() =>
        MartingaleRLearner.Fit(Cohort, Ratio with { Level = 0.8 })
    );

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.9)]
    [InlineData(0.95)]
    [InlineData(0.999999)]
    public void Students_values_have_their_closed_forms(double level)
    {
        var confidence = new Confidence(level);
        Assert.Equal(1, confidence.Z * confidence.Widening(1) / Math.Tan(Math.PI * level / 2), 1e-8);
        Assert.Equal(1, confidence.Z * confidence.Widening(2) / (level * Math.Sqrt(2 / (1 - level * level))), 1e-8);
        Assert.Equal(1, confidence.Widening(1e6), 1e-4);
    }

    /// <summary>Šidák's value for ten independent errors, and z for ten that are one.</summary>
    [Theory]
    [InlineData(0.5, 1.8319, 0.6745)]
    [InlineData(0.99, 3.2893, 2.5758)]
    public void A_band_has_its_level(double level, double independent, double identical)
    {
        var identity = Matrix.Identity(10);
        double[][] each = [.. Enumerable.Range(0, 10).Select(k => identity.Row(k).ToArray())];
        Assert.Equal(independent, SimultaneousBand.CriticalValue(identity, each, new(level)), 0.05);
        Assert.Equal(identical, SimultaneousBand.CriticalValue(identity, [each[0], each[0]], new(level)), 0.05);
        Assert.Equal(4.4172, SimultaneousBand.CriticalValue(identity, each, new(0.9999)), 1e-3);
    }

    [Fact]
    public void Each_predicted_interval_shrinks_by_the_ratio_of_z_on_its_own_scale()
    {
        static double LogLog(double risk) => Math.Log(-Math.Log(1 - risk));
        foreach (
            var (wide, narrow) in Usual.Value.Predict(Patients, [1, 3]).Zip(Narrow.Value.Predict(Patients, [1, 3]))
        )
        {
            void Shrinks(Func<Effect, Estimate?> part, Func<double, double> scale) =>
                HasRatio(Z80 / Z95, part(wide)!.Value, part(narrow)!.Value, scale, 1e-9);
            Shrinks(effect => effect.HazardDifference, x => x);
            Shrinks(effect => effect.CumulativeHazardDifference, x => x);
            Shrinks(effect => effect.RiskDifference, x => x);
            Shrinks(effect => effect.RmstDifference, x => x);
            Shrinks(effect => effect.SurvivalRatio, Math.Log);
            Shrinks(effect => effect.HazardRatio, Math.Log);
            Shrinks(effect => effect.RiskControl, LogLog);
            Shrinks(effect => effect.RiskTreated, LogLog);
        }
    }

    [Fact]
    public void The_populations_intervals_follow_Student_and_all_else_follows_them()
    {
        // t(0.9) / t(0.975) with 599 degrees of freedom.
        const double Shrinkage = 1.282966 / 1.963932;
        var (wide, narrow) = (Usual.Value.Summary, Narrow.Value.Summary);
        int headline = wide.PopulationEffects.Index().Single(pair => pair.Item.Time == wide.Population!.Time).Index;
        var (before, after) = (wide.PopulationEffects[headline], narrow.PopulationEffects[headline]);
        HasRatio(Shrinkage, before.RiskControl, after.RiskControl, x => x, 1e-5);
        HasRatio(Shrinkage, before.RiskDifference, after.RiskDifference, x => x, 1e-5);
        HasRatio(Shrinkage, before.RmstDifference, after.RmstDifference, x => x, 1e-5);
        HasRatio(
            Shrinkage,
            wide.Subgroups[1].RiskDifference!.Value,
            narrow.Subgroups[1].RiskDifference!.Value,
            x => x,
            0.01
        );
        Assert.InRange(
            after.RiskDifferenceBand.Lower,
            before.RiskDifferenceBand.Lower + 0.01,
            after.RiskDifference.Lower
        );
        Assert.Equal(-1 / after.RiskDifference.Lower, after.NumberNeededToTreat!.Lower, 1e-9);

        // The area has the 29 degrees of freedom of its smallest part, a twentieth of the cohort.
        HasRatio(1.311434 / 2.045230, wide.Targeting!.Area, narrow.Targeting!.Area, x => x, 1e-5);

        // At each of Fieller's limits R, F₁ − R F₀ is just at the end of its own interval.
        static double Squared(Estimate estimate) => Math.Pow(estimate.Upper - estimate.Value, 2);
        var (control, treated) = (Squared(after.RiskControl), Squared(after.RiskTreated));
        double both = control + treated - Squared(after.RiskDifference);
        var (_, lower, upper) = after.RiskRatio!.Value;
        Assert.All([lower, upper], r =>
            Assert.Equal(
                treated - r * both + r * r * control,
                Math.Pow(after.RiskTreated.Value - r * after.RiskControl.Value, 2),
                1e-12
            )
        );
        Assert.Equal((1 + Math.Sqrt(1 - upper)) / upper, narrow.Population!.EValueOfInterval!.Value, 1e-9);
    }

    [Fact]
    public void A_saved_model_moves_to_what_a_fit_at_that_level_gives_but_for_its_bands()
    {
        var moved = ModelFile.FromBytes(ModelFile.ToBytes(Usual.Value)).WithLevel(0.8);
        var fitted = Narrow.Value.Summary;
        Assert.Equal((0.8, 0.95), (moved.Summary.Level, moved.Summary.BandLevel));
        Assert.Equal(Narrow.Value.Predict(Patients, [2]), moved.Predict(Patients, [2]));
        Assert.Equal(fitted.TypicalEffects[1].Effects, moved.Summary.TypicalEffects[1].Effects);
        Assert.Equal(fitted.Subgroups, moved.Summary.Subgroups);
        Assert.Equal(fitted.Targeting!.Curve, moved.Summary.Targeting!.Curve);
        Assert.Equal(fitted.PopulationEffects[^1].RiskRatio, moved.Summary.PopulationEffects[^1].RiskRatio);
        Assert.Equal(Usual.Value.Summary.AverageEffects, moved.Summary.AverageEffects);
        Assert.Equal(ModelFile.ToBytes(Usual.Value), ModelFile.ToBytes(moved.WithLevel(0.95)));
        Check.Mentions(moved.Describe(), "(80% interval", "with 80% intervals");
        Check.Mentions(Report.ToHtml(moved), "Each 95% band", "pointwise 80% intervals");
    }

    [Fact]
    public void No_words_give_the_usual_level_for_another()
    {
        string page = Report.ToHtml(Narrow.Value);
        Assert.DoesNotMatch("95% (interval|band)", page + Narrow.Value.Describe());
        Check.Mentions(page, "Each 80% band", "at the 80% level", "--level 0.8");
    }

    [Fact]
    public void With_clusters_the_intervals_follow_Student()
    {
        var options = new FitOptions
        {
            Method = FitMethod.Ridge,
            Df = [2],
            Cluster = "site",
            Folds = 2,
        };
        var model = MartingaleRLearner.Fit(Cohort.With("site", row => row % 10), options);
        double freedom = model.Summary.DegreesOfFreedom!.Value;
        double T(double p) => MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, freedom, p);
        Estimate Difference(EffectModel fit) => fit.Predict(Patients, [1]).First().HazardDifference;
        Assert.InRange(freedom, 7, 9);
        var moved = ModelFile.FromBytes(ModelFile.ToBytes(model)).WithLevel(0.99);
        HasRatio(T(0.995) / T(0.975), Difference(model), Difference(moved), x => x, 1e-8);
    }

    [Theory]
    [InlineData("format-1")]
    [InlineData("format-2")]
    public void The_command_line_moves_an_older_model(string name)
    {
        using var files = new Files();
        string model = Files.Fixture($"models/{name}.mrl");
        string stored = Files.Fixture($"models/{name}.csv");
        string patients = Files.Fixture("models/patients.csv");
        Programs.MrlFast("predict", model, patients, "--level", "0.8", "-o", files["out.csv"]).Succeeded();
        static Estimate First(string path) =>
            new(Files.Column(path, "hazard_difference")[0], Files.Column(path, "hazard_difference_lower")[0], 0);
        HasRatio(Z80 / Z95, First(stored), First(files["out.csv"]), x => x, 1e-9);
        Programs.MrlFast("summary", model, "--level", "90").Refused("--level must be a share");
    }

    [Fact]
    public void A_population_without_stored_errors_is_left_out_and_not_mislabelled()
    {
        var stored = ModelFile.Load(Files.Fixture("models/format-3.mrl"));
        var moved = stored.WithLevel(0.8);
        Assert.NotNull(stored.WithLevel(0.95).Summary.Population);
        Assert.Null(moved.Summary.Population);
        Check.Mentions(moved.Summary.Notices[^1], "left out", "--level 0.8");
        Check.Mentions(moved.Describe(), "95% band", "80% intervals");
    }

    private static void HasRatio(double ratio, Estimate from, Estimate to, Func<double, double> scale, double tolerance)
    {
        Assert.Equal(1, to.Value / from.Value, 1e-12);
        Assert.Equal(ratio, (scale(to.Value) - scale(to.Lower)) / (scale(from.Value) - scale(from.Lower)), tolerance);
    }
}
