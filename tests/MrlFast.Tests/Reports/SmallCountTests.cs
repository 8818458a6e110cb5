using MrlFast.Findings;
using MrlFast.Reports;

namespace MrlFast.Tests.Reports;

/// <summary>No count from 1 to 4 can be found by subtraction.</summary>
public class SmallCountTests
{
    [Theory]
    [InlineData(new long[] { 0, 5, 90 }, "0 5 90")]
    [InlineData(new long[] { 3, 0, 90, 40 }, "<5 0 90 hidden")]
    [InlineData(new long[] { 2, 3, 90 }, "<5 <5 90")]
    [InlineData(new long[] { 1, 1, 40, 90 }, "<5 <5 hidden 90")]
    [InlineData(new long[] { 4, 4, 40, 90 }, "<5 <5 hidden 90")]
    [InlineData(new long[] { 1, 5, 40, 90 }, "<5 hidden hidden 90")]
    [InlineData(new long[] { 4, 40, 40, 90 }, "<5 hidden hidden 90")]
    public void The_total_does_not_settle_a_small_part(long[] parts, string expected) =>
        Assert.Equal(expected, string.Join(' ', parts.Zip(SmallCounts.Hidden(parts), SmallCounts.Cell)));

    [Theory]
    [InlineData(0, 0, "300", "60 40 120 80")]
    [InlineData(20, 30, "300", "60 40 120 80")]
    [InlineData(20, 3, "300", "hidden hidden 120 80")]
    [InlineData(0, 3, "299 or more", "hidden hidden 120 80")]
    public void The_population_does_not_reveal_a_few_who_are_left_out(
        int controlsLeftOut,
        int treatedLeftOut,
        string size,
        string parts
    )
    {
        var counts = new PopulationCounts(Summary(controlsLeftOut, treatedLeftOut), cohort: null);
        Assert.Equal(size, counts.InWords(300));
        Assert.Equal(parts, Parts(counts));
    }

    [Fact]
    public void Subgroups_do_not_reveal_what_the_baseline_table_hides()
    {
        static BalanceRow Row(long controls, long treated) => new([new(controls, 0, 0), new(treated, 0, 0)], 0, 0);
        var site = new Covariate { Name = "site", Levels = ["a", "b", "c"] };
        var cohort = new CohortDescription([], [new(site, [Row(60, 40), Row(137, 110), Row(3, 0)])], [], []);
        Assert.Equal("hidden hidden hidden hidden", Parts(new(Summary(20, 30), cohort)));
    }

    private static string Parts(PopulationCounts counts)
    {
        static SubgroupEffect Part(long controls, long treated) =>
            new()
            {
                Modifier = "site",
                ControlSubjects = controls,
                TreatedSubjects = treated,
            };
        return string.Join(' ', counts.OfParts([Part(60, 40), Part(120, 80)]).SelectMany(cells => cells));
    }

    private static ModelSummary Summary(int controlsLeftOut, int treatedLeftOut) =>
        new()
        {
            Subjects = 300 + controlsLeftOut + treatedLeftOut,
            Arms = [new() { Subjects = 180 + controlsLeftOut }, new() { Subjects = 120 + treatedLeftOut }],
            Population = new()
            {
                Kind = Population.Overlap,
                Subjects = 300,
                ControlSubjects = 180,
                TreatedSubjects = 120,
            },
        };
}
