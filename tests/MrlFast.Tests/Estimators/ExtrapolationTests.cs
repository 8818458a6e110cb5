using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Findings;
using MrlFast.IO;
using MrlFast.Platform;
using MrlFast.Reports;
using MrlFast.Text;

namespace MrlFast.Tests.Estimators;

/// <summary>Results that rest on too few subjects are kept out of the headline, or are warned of.</summary>
public class ExtrapolationTests
{
    private static readonly FitOptions Quick = new()
    {
        Covariates = ["x"],
        Modifiers = [],
        Threads = 1,
    };

    [Fact]
    public void Adaptive_starts_where_both_arms_have_enough()
    {
        var model = MartingaleRLearner.Fit(Cohort(600, LateTreated), Quick with { Entry = "entry" });
        model = ModelFile.FromBytes(ModelFile.ToBytes(model));
        Assert.InRange(model.Summary.Start, 5, 5.6);
        Assert.Contains(model.Summary.Notices, notice => notice.Contains("both arms have enough"));
        Assert.Contains("multiplies", Sentences.Average(model.Summary)[0]);
        Assert.True(model.Predict(7, new Patient()).Supported);
        Assert.False(model.Predict(3, new Patient()).Supported);
    }

    [Theory]
    [InlineData(FitMethod.Ridge, null)]
    [InlineData(FitMethod.Adaptive, 1.0)]
    public void A_thin_start_gives_no_headline_and_no_support(FitMethod method, double? start)
    {
        var options = Quick with { Entry = "entry", Method = method, Start = start };
        var model = MartingaleRLearner.Fit(Cohort(600, LateTreated), options);
        Assert.Equal(start ?? 0, model.Summary.Start);
        Assert.Contains(model.Summary.Warnings, warning => warning.Contains("--start 5"));
        Assert.Contains("--start 5", Sentences.Average(model.Summary)[0]);
        Assert.NotEmpty(model.Summary.AverageEffects);
        Assert.False(model.Predict(7, new Patient()).Supported);
    }

    [Fact]
    public void A_gap_ends_the_average_effect()
    {
        var model = MartingaleRLearner.Fit(Cohort(600, i => i < 300 ? 0 : 20), Quick with { Entry = "entry" });
        Assert.Equal(0, model.Summary.Start);
        Assert.InRange(model.Summary.AverageEffects[^1].Time, 5, 10);
        Assert.Contains(model.Summary.Warnings, warning => warning.Contains("across the gap"));
        Assert.False(model.Predict(23, new Patient()).Supported);
    }

    [Theory]
    [InlineData(null, 3.5, true)]
    [InlineData(null, 2.0, false)]
    [InlineData(0.0, 1.0, true)]
    [InlineData(0.0, 3.5, false)]
    [InlineData(2.0, 2.0, true)]
    [InlineData(2.0, 4.0, true)]
    [InlineData(2.0, 0.5, false)]
    [InlineData(-1.0, 0.5, false)]
    public void Support_covers_the_span_unless_the_map_has_no_start(double? start, double time, bool expected)
    {
        var map = new SupportMap([0, 1, 2, 3, 4], 0b1101, [], null, start);
        Assert.Equal(expected, map.Holds(map.Cohort, time));
    }

    [Fact]
    public void Overlapping_rows_are_at_risk_once_for_each_subject()
    {
        var tripled = Cohort(200, _ => 0).InMemory([.. Enumerable.Range(0, 600).Select(row => row % 200)]);
        var overlap = MartingaleRLearner.Fit(tripled, Quick with { Id = "id" }).Summary.Overlap;
        Assert.Equal((100, 100), (overlap.ControlAtRisk[0], overlap.TreatedAtRisk[0]));
    }

    [Fact]
    public void One_heavy_weight_is_warned_of_without_a_small_count_in_the_report()
    {
        var cohort = Cohort(2000, _ => 0).With("w", i => i == 0 ? 100_000 : 1);
        var model = MartingaleRLearner.Fit(cohort, Quick with { Weights = "w" });
        string warning = Assert.Single(model.Summary.Warnings, text => text.Contains("dominate"));
        Assert.Contains("control arm: its 1,000 subjects have an effective sample size of 1 subject,", warning);
        Assert.Contains("99%", warning);
        Assert.Contains("size of under 5 subjects", Report.ToHtml(model));
    }

    [Theory]
    [InlineData(2000, 20, 3, false)]
    [InlineData(2000, 20, 21, false)]
    [InlineData(200, 20, 21, true)]
    [InlineData(2000, 200, 21, true)]
    public void Weights_add_over_parts_and_a_case_cohort_sample_passes(int size, double weight, int every, bool warned)
    {
        var cohort = Cohort(size, _ => 0).With("w", i => i % every == 0 ? weight : 1);
        var options = Quick with { Weights = "w" };
        var part = FirstPass.Run(cohort, options, new FitRun(options, default).Workers).Profile.Totals;
        Assert.Equal(warned, WeightCheck.Warnings(part).Any());
        Assert.Equal(2 * part.Weights[1].SumOfSquares, part.Plus(part).Weights[1].SumOfSquares);
    }

    private static double LateTreated(int subject) => subject % 2 == 1 ? 5 : 0;

    /// <summary>Odd subjects are treated, and each is followed for up to 10 from their entry.</summary>
    private static MemoryTable Cohort(int size, Func<int, double> entry)
    {
        var random = new Random(1);
        double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, size).Select(value)];
        return new MemoryTable()
            .Add("id", Column(i => i))
            .Add("entry", Column(entry))
            .Add("time", Column(i => entry(i) + 10 * random.NextDouble()))
            .Add("event", Column(_ => random.Next(2)))
            .Add("treatment", Column(i => i % 2))
            .Add("x", Column(_ => random.NextDouble()));
    }
}
