using MrlFast.Findings;
using MrlFast.Populations;
using MrlFast.Text;

namespace MrlFast.Tests.Architecture;

/// <summary>The compiler cannot tell that a kind of remark has no wording, so this does.</summary>
public class RemarkTests
{
    private static readonly (Remark Remark, string Words)[] Examples =
    [
        (new Separation(new() { Name = "age" }, ["under 5", "over 9"]), "arms at values under 5 and over 9, so"),
        (new Separation(new() { Name = "site", Levels = ["a", "b"] }, ["'a'"]), "'site' separates the arms at 'a', so"),
        (new PoorOverlap(0.25), "decide the treatment of 25% of subjects."),
        (new BorrowedHazards("forest"), "learner 'forest' gives no hazard for each arm"),
        (new TooFewAtRisk("day", 30, ComparedArm.HighDose), "From day 30 on, the high-dose half has too few"),
        (new GapInRisk("day", 30, ComparedArm.Treated), "After day 30, the treated arm has too few"),
        (new ThinStart("year", 1980, 1990.25), "--start 1990.25."),
        (new MovedStart("age", 48), "cumulated from age 48, where"),
        (new DominantWeights(null, 900, 12.2, 0.2), "cohort: its 900 subjects have an effective sample size of 12"),
        (new CoarseTimes(Step: 2, Share: 0.3), "steps of 2, and about 30% of those at risk have the event"),
        (new SpreadTimes(Step: 12, TimeRounding.Up, IsAssumed: true), "steps of 12. They are taken as rounded up"),
        (new SnappedTimes(), "read to 10 significant digits"),
        (new FewEvents(1), "With only 1 event, "),
        (new UnequalStreamWeights(), "fit a table instead."),
        (new ZeroFollowUps(1200), "1,200 subjects had a follow-up of zero."),
        (new AbandonedDevice("It timed out."), "without a GPU that failed, and lost only time. It timed out."),
        (new PassedOverLibrary("It is unsound.", "built-in"), "It is unsound. The fit used the built-in solver"),
        (new DirectRoute(), "censored at different rates."),
        (new RemainingImbalance(new() { Shift = -4.26, Imbalance = 3 }), "move the average effect by 4.3 standard"),
        (
            new RemainingImbalance(new() { UsesRicherFunctions = true, Imbalance = -2 }),
            "about 2.0 standard errors, toward benefit"
        ),
        (new FewClusters(12, Effective: 7.6), "With 12 clusters, worth about 8 of equal size"),
        (new ChangingTreatment(1200), "1,200 subjects changed arm"),
        (new NoDosesToCompare(), "Fit a table with --doses"),
        (new SeparateDifference(), "predicted from the modifiers alone"),
        (new UnsampledCompeting(3), "none of the 3 competing events"),
        (new NoPopulation(PopulationObstacle.LateEntry), "no subgroups: subjects enter at different times"),
        (new NarrowedPopulation(0.3, Population.Treated), "Of the treated, 30% could hardly have gone without"),
        (new PopulationLacksOverlap(0.5), "50% of it could hardly have had one"),
        (new UnreachedTimes([9, 12], 0.5, 8), "cannot be given at 9, 12, where"),
        (new OverlappingRows(1), "The rows of 1 subject overlap"),
        (new RepeatedEvents(20, Events: 310), "20 subjects had the event more than once. The fit uses all 310 events"),
    ];

    [Fact]
    public void Every_kind_of_remark_is_put_into_words()
    {
        var kinds = typeof(Remark)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Remark)) && !type.IsAbstract);
        Assert.Empty(kinds.Except(Examples.Select(example => example.Remark.GetType())));
        foreach (var (remark, words) in Examples)
        {
            Assert.Contains(words, RemarkText.Of(remark), StringComparison.Ordinal);
        }
    }
}
