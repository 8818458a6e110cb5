using MrlFast.IO;
using MrlFast.Reports;

namespace MrlFast.Tests.Nuisance;

/// <summary>The default nuisance functions remove confounding by interactions, and cost little without it.</summary>
public class AdjustmentTests
{
    private static readonly FitOptions Constant = new() { Modifiers = [], ConstantInTime = true };

    [Fact]
    public void Splines_find_a_false_effect_and_are_warned_of_but_the_default_is_not()
    {
        var cohort = Interacting(6000);
        var smooth = MartingaleRLearner.Fit(cohort, Constant with { Nuisance = NuisanceLearner.Splines });
        var corrected = MartingaleRLearner.Fit(cohort, Constant);

        Assert.InRange(smooth.Summary.Tests.NoEffect!.Value, 0, 1e-6);
        Assert.True(smooth.Summary.Adjustment is { UsesRicherFunctions: false, ImbalanceRemains: true });
        Assert.Contains(smooth.Summary.Warnings, warning => warning.Contains("Leave out --nuisance"));

        Assert.InRange(corrected.Summary.Tests.NoEffect!.Value, 0.05, 1);
        Assert.True(corrected.Summary.Adjustment is { FoundInteractions: true, ImbalanceRemains: false });
        Assert.DoesNotContain(corrected.Summary.Warnings, warning => warning.Contains("confounding"));
        Assert.Equal(("splines", "trees"), (smooth.Summary.Nuisance, corrected.Summary.Nuisance));

        // The check comes from one fit, and should foretell the distance between the two.
        var before = smooth.Predict(1, new Patient()).HazardDifference;
        var after = corrected.Predict(1, new Patient()).HazardDifference;
        double shift = (after.Value - before.Value) / ((before.Upper - before.Value) / 1.96);
        Assert.InRange(smooth.Summary.Adjustment.Shift / shift, 0.7, 1.3);
        Assert.InRange(smooth.Summary.Adjustment.Imbalance, 3, double.MaxValue);

        var reloaded = ModelFile.FromBytes(ModelFile.ToBytes(corrected));
        Assert.Equal(corrected.Summary.Adjustment, reloaded.Summary.Adjustment);
        Check.Mentions(reloaded.Describe(), "Check of the adjustment");
        Check.Mentions(Report.ToHtml(reloaded), "Adjustment for confounders", "found interactions");
    }

    [Fact]
    public void Ridge_keeps_the_published_functions_unless_trees_are_named()
    {
        var cohort = Interacting(500);
        var ridge = Constant with { Method = FitMethod.Ridge };
        var published = MartingaleRLearner.Fit(cohort, ridge).Summary;
        Assert.Equal("splines", published.Nuisance);
        Assert.Null(published.Adjustment);

        var corrected = MartingaleRLearner.Fit(cohort, ridge with { Nuisance = NuisanceLearner.Trees }).Summary;
        Assert.Equal("trees", corrected.Nuisance);
        Assert.NotNull(corrected.Adjustment);
    }

    [Fact]
    [LongSuite]
    public void Two_hundred_noise_covariates_leave_a_trial_its_overlap_and_its_precision()
    {
        var widenings = new List<double>();
        for (int seed = 1001; seed <= 1005; seed++)
        {
            var trial = Trial(seed, subjects: 1000, noiseColumns: 200);
            var plain = MartingaleRLearner.Fit(trial, new() { Covariates = [] });
            var noisy = MartingaleRLearner.Fit(trial, new() { Modifiers = [] });
            Assert.Equal(200, noisy.Summary.Covariates.Count);
            Assert.DoesNotContain(noisy.Summary.Warnings, text =>
                text.Contains("overlap") || text.Contains("separates")
            );
            Assert.False(noisy.Summary.Adjustment!.FoundInteractions);
            widenings.Add(Average.Of(noisy, 1).HalfWidth / Average.Of(plain, 1).HalfWidth - 1);
        }

        Check.Report($"The band widens by {widenings.Average():P1} on average, and by {widenings.Max():P1} at most.");
        Assert.InRange(widenings.Max(), -0.15, 0.15);
    }

    /// <summary>The treatment does nothing, and x · y raises both its odds and the hazard.</summary>
    private static MemoryTable Interacting(int subjects)
    {
        var random = new Random(1);
        double[] x = Column(subjects, _ => double.Lerp(-1.5, 1.5, random.NextDouble()));
        double[] y = Column(subjects, _ => double.Lerp(-1.5, 1.5, random.NextDouble()));
        double[] treatments = Column(subjects, i => random.NextDouble() < 1 / (1 + Math.Exp(-x[i] * y[i])) ? 1 : 0);
        return FollowedUp(random, treatments, i => 0.4 * Math.Exp(0.6 * x[i] * y[i])).Add("x", x).Add("y", y);
    }

    /// <summary>A coin decides the treatment, which lowers the hazard from 0.5 to 0.35.</summary>
    private static MemoryTable Trial(int seed, int subjects, int noiseColumns)
    {
        var random = new Random(seed);
        double[] treatments = Column(subjects, _ => random.Next(2));
        var trial = FollowedUp(random, treatments, i => 0.5 - 0.15 * treatments[i]);
        for (int k = 0; k < noiseColumns; k++)
        {
            trial.Add($"noise{k}", Column(subjects, _ => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1)));
        }

        return trial;
    }

    /// <summary>Constant hazards, with censoring between 1 and 3.</summary>
    private static MemoryTable FollowedUp(Random random, double[] treatments, Func<int, double> hazard)
    {
        int subjects = treatments.Length;
        double[] eventTimes = Column(subjects, i => -Math.Log(1 - random.NextDouble()) / hazard(i));
        double[] exits = Column(subjects, i => Math.Min(eventTimes[i], double.Lerp(1, 3, random.NextDouble())));
        return new MemoryTable()
            .Add("time", exits)
            .Add("event", Column(subjects, i => exits[i] == eventTimes[i] ? 1 : 0))
            .Add("treatment", treatments);
    }

    private static double[] Column(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];
}
