using MrlFast.Estimators;
using static MrlFast.Tests.Populations.PopulationRiskTests;

namespace MrlFast.Tests.Populations;

/// <summary>The out-of-fold evidence on who gains most.</summary>
public class TargetingTests
{
    /// <summary>The higher x is, the more treatment helps, and at the lowest it harms.</summary>
    private static readonly ExponentialCohort Graded = new((x, d) => 0.2 * Math.Exp(d * (-0.2 - 0.8 * x)));

    [Fact]
    public void Fifths_subgroups_and_the_area_match_their_closed_forms()
    {
        var summary = MartingaleRLearner.Fit(Graded.Draw(8000, seed: 1), new() { At = [2] }).Summary;
        var targeting = summary.Targeting!;
        foreach (var (k, fifth) in targeting.Fifths.Index())
        {
            double truth = Difference(1 - 0.4 * (k + 1), 1 - 0.4 * k);
            Holds(fifth.RiskDifference!.Value, truth);
            Assert.Equal(truth, fifth.PredictedRiskDifference!.Value, 0.05);
            Assert.InRange(fifth.ControlSubjects + fifth.TreatedSubjects, 1590, 1610);
        }

        double Gain(double share) => Difference(-1, 1) - Difference(1 - 2 * share, 1);
        Holds(targeting.Area, targeting.Curve.Average(point => Gain(point.Share)));
        Holds(targeting.Curve[9].Gain, Gain(0.5));
        Assert.Equal(0, targeting.Curve[^1].Gain.Value, 1e-12);
        Assert.InRange(targeting.PValue, 0, 1e-6);

        var thirds = summary.Subgroups.Where(subgroup => subgroup.Modifier == "x").ToList();
        Assert.Equal(["under -0.3", "-0.3 to under 0.3", "0.3 or more"], thirds.Select(third => third.Label));
        Holds(thirds[0].RiskDifference!.Value, Difference(-1, -0.3));
        Holds(thirds[2].RiskDifference!.Value, Difference(0.3, 1));
        Assert.Equal(
            8000,
            summary
                .Subgroups.Where(part => part.Modifier is null)
                .Sum(part => part.ControlSubjects + part.TreatedSubjects)
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(10)]
    public void Of_any_two_folds_just_one_learns_from_the_other(int folds)
    {
        bool Learns(int fold, int other) => OutOfFoldFits.TrainingFolds(fold, folds).Contains(other);
        for (int fold = 0; fold < folds; fold++)
        {
            Assert.All(Enumerable.Range(0, folds), other =>
                Assert.Equal(other == fold ? 0 : 1, (Learns(fold, other) ? 1 : 0) + (Learns(other, fold) ? 1 : 0))
            );
        }
    }

    [Fact]
    public void A_small_subgroup_gets_no_estimate()
    {
        var cohort = Graded.Draw(600, seed: 2).With("rare", row => row < 8 ? 1 : 0);
        var parts = MartingaleRLearner.Fit(cohort, new() { Modifiers = ["rare"] }).Summary.Subgroups;
        Assert.NotNull(parts[0].RiskDifference);
        Assert.True(parts[1] is { Label: "1", RiskDifference: null, RiskControl: null, RiskTreated: null });
    }

    /// <summary>The mean risk difference by time 2 over a range of x.</summary>
    private static double Difference(double from, double to) =>
        Mean(x => Graded.Risk(x, 1, 2) - Graded.Risk(x, 0, 2), x => x > from && x < to ? 1 : 0);
}
