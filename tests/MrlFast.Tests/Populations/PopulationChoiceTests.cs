using MrlFast.IO;
using MrlFast.Numerics;
using static MrlFast.Tests.Populations.PopulationRiskTests;

namespace MrlFast.Tests.Populations;

/// <summary>Whom the headline is about, when, and in what words.</summary>
public class PopulationChoiceTests
{
    /// <summary>No one with x under 0 is treated.</summary>
    private static readonly ExponentialCohort Reserved = ExponentialCohort.Proportional with
    {
        Treatment = (x, draw) => x > 0 && draw < 0.4 ? 1 : 0,
    };

    [Fact]
    public void Those_who_could_not_be_treated_are_left_out_and_counted()
    {
        var cohort = Reserved.Draw(5000, seed: 1);
        var model = MartingaleRLearner.Fit(cohort, Quick with { At = [2], Unit = TimeUnit.Years });
        var population = model.Summary.Population!;
        Assert.Equal(Population.Overlap, population.Kind);
        int eligible = cohort.Column("x").Count(x => x > 0);
        Assert.InRange(population.Subjects, 0.95 * eligible, eligible);
        var effect = model.Summary.PopulationEffects.Single(effect => effect.Time == 2);
        Holds(effect.RiskControl, Mean(x => Reserved.Risk(x, 0, 2), x => x > 0 ? 1 : 0));
        Holds(effect.RiskTreated, Mean(x => Reserved.Risk(x, 1, 2), x => x > 0 ? 1 : 0));
        Check.Mentions(
            Words(model),
            $"Among the {population.Subjects:N0} of 5,000 subjects who could have had either treatment",
            "the risk of the event by 2 years was",
            "of whom no one was treated",
            "events per 1,000 person-years",
            "Give --population to choose another.",
            "E-value"
        );
        Check.Mentions(model.DescribeMethods(), "doubly robust", "Ozenne", "VanderWeele");
    }

    [Fact]
    public void The_whole_of_such_a_cohort_gets_a_warning_and_no_headline()
    {
        var model = MartingaleRLearner.Fit(Reserved.Draw(1500, seed: 2), Quick with { Population = Population.All });
        Assert.True(model.Summary.Population!.LacksOverlap);
        Assert.NotEmpty(model.Summary.PopulationEffects);
        Assert.DoesNotContain("% untreated", Words(model), StringComparison.Ordinal);
        Check.Mentions(Words(model), "Fit again with --population overlap.", "comes from the hazard model alone");
    }

    [Fact]
    public void A_design_that_cannot_give_them_says_why()
    {
        var cohort = ExponentialCohort.Proportional.Draw(400, seed: 3);
        double[] exits = cohort.Column("time");
        double[] events = cohort.Column("event");
        double[] treatments = cohort.Column("treatment");
        void Says(Table table, FitOptions options, string reason)
        {
            var summary = MartingaleRLearner.Fit(table, options).Summary;
            Assert.Null(summary.Population);
            Assert.Empty(summary.PopulationEffects);
            Check.Mentions(string.Join(' ', summary.Notices), "no risks for a population", reason);
        }

        Says(cohort.With("entry", row => exits[row] / 3), Quick with { Entry = "entry" }, "enter at different times");
        Says(cohort, Quick with { Start = 1 }, "Leave out --start");
        Says(cohort, Quick with { Dose = true }, "the treatment is a dose");
        Says(cohort.With("id", row => row / 2), Quick with { Id = "id" }, "one treatment");
        Says(cohort.With("event", row => events[row] * (1 - treatments[row])), Quick, "too few events");
        Check.Refused(
            () => MartingaleRLearner.Fit(cohort, new() { Method = FitMethod.Ridge, At = [1] }),
            "--at",
            "adaptive"
        );
    }

    [Fact]
    public void A_time_beyond_the_follow_up_is_warned_of_and_the_model_keeps_the_rest()
    {
        var model = MartingaleRLearner.Fit(
            ExponentialCohort.Proportional.Draw(1000, seed: 4),
            new() { At = [1.234, 40] }
        );
        Assert.Equal([1.234], model.Summary.Population!.Times);
        Check.Mentions(string.Join(' ', model.Summary.Warnings), "cannot be given at 40");
        Assert.Equal(model.Describe(), ModelFile.FromBytes(ModelFile.ToBytes(model)).Describe());
    }

    [Theory]
    [InlineData(TimeUnit.Days, 4000, "30 90 180 365 730 1826 3652")]
    [InlineData(TimeUnit.Days, 1825, "14 30 90 180 365 730 1825")]
    [InlineData(TimeUnit.Months, 85, "1 3 6 12 24 60")]
    [InlineData(TimeUnit.Weeks, 30, "1 2 4 12 26")]
    [InlineData(null, 0.7, "0.005 0.01 0.02 0.05 0.1 0.2 0.5")]
    public void Landmarks_are_round(TimeUnit? unit, double end, string expected) =>
        Assert.Equal(expected, string.Join(' ', new RoundTimes(unit).Landmarks(end).Select(CellText.Format)));

    [Theory]
    [InlineData("<=20|20-50|>50")]
    [InlineData("under 40|40-64|65+")]
    [InlineData("<5|5|>5|10")]
    [InlineData("(-Inf,0]|(0,2.5]|(2.5,10]|(10,Inf]")]
    [InlineData("-2|-1|0.5|3|11")]
    [InlineData("T1|T2|T10|unknown")]
    [InlineData("Stage I|Stage IIa|Stage IIb|Stage IV|Stage IX")]
    [InlineData("low|medium|high|other")]
    [InlineData("never|former|current")]
    [InlineData("east|North|south")]
    public void Levels_come_in_their_natural_order(string expected)
    {
        string[] levels = [.. expected.Split('|').Reverse()];
        Assert.Equal(expected, string.Join('|', LevelOrder.Natural(levels).Select(level => levels[level])));
    }

    private static string Words(EffectModel model) =>
        string.Join(' ', model.Describe().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
}
