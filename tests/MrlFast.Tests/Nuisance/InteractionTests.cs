namespace MrlFast.Tests.Nuisance;

/// <summary>The treatment does nothing, so any headline beyond that of the true nuisance functions is bias.</summary>
public class InteractionTests
{
    [Theory]
    [InlineData("clearance")]
    [InlineData("frailty")]
    [InlineData("referral")]
    [InlineData("pneumonia")]
    [LongSuite]
    public void A_clinical_rule_leaves_under_half_a_standard_error(string world)
    {
        var (bias, check) = HeadlineBias.Measure(NullWorlds.Named(world), subjects: 50_000, seed: 501);
        Check.Report($"{world}: a shift of {check.Shift:F2} standard errors leaves {bias:F2}.");
        Assert.True(check is { FoundInteractions: true, ImbalanceRemains: false });
        Assert.InRange(bias, -0.5, 0.5);
    }

    [Fact]
    [LongSuite]
    public void A_rule_learns_from_the_rows_beyond_the_sample()
    {
        var world = NullWorlds.Named("clearance");
        var stages = new List<string>();
        var options = Quick with
        {
            NuisanceSample = 8000,
            Progress = new Reaction(progress => stages.Add(progress.Stage)),
            Threads = 1,
        };
        var summary = MartingaleRLearner.Fit(world.Simulate(80_000, seed: 502), options).Summary;
        var (value, lower, upper) = summary
            .PopulationEffects.Single(effect => effect.Time == summary.Population!.Time)
            .RiskDifference;

        // Beside the start and the end of the stage, each block of a pass is reported.
        Assert.InRange(stages.Count(stage => stage == "Learning the nuisance functions"), 3, int.MaxValue);
        Assert.InRange(Math.Abs(summary.Adjustment!.Shift), 2, 100);
        Assert.InRange(value, 1.5 * (lower - value), 1.5 * (upper - value));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Main_effects_alone_give_no_interaction_and_no_warning(int seed)
    {
        var check = MartingaleRLearner
            .Fit(Cohort(3000, seed, (x, y, z) => x - y + 0.5 * z * z), Quick)
            .Summary.Adjustment;
        Assert.True(check is { FoundInteractions: false, ImbalanceRemains: false, Shift: 0 });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Confounding_that_is_learnt_only_in_part_is_warned_of(int seed)
    {
        var summary = MartingaleRLearner.Fit(Cohort(10_000, seed, (x, y, z) => Math.Sign(x * y * z)), Quick).Summary;
        var (value, lower, upper) = summary
            .PopulationEffects.Single(effect => effect.Time == summary.Population!.Time)
            .RiskDifference;

        // The treatment does nothing, so the headline is all bias and noise.
        double falseEffect = value / ((upper - lower) / 3.92);
        Check.Report(
            $"A false effect of {falseEffect:F2} standard errors, and {summary.Adjustment!.Imbalance:F2} told."
        );

        // Cells that straddle a boundary hide part of a large bias.
        Assert.InRange(summary.Adjustment.Imbalance, Math.Max(1, falseEffect / 2), falseEffect + 3);
        Check.Mentions(string.Join(' ', summary.Warnings), "may leave a bias", "toward harm");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Useless_covariates_do_not_rank_subjects_by_their_own_outcomes(int seed)
    {
        var summary = MartingaleRLearner.Fit(Cohort(1000, seed, (_, _, _) => 0), Quick with { At = [3] }).Summary;

        // Every subject has the same risk. A fifth's estimate of it has a standard error of 0.05.
        double risk = 1 - Math.Exp(-0.3 * 3);
        var parts = summary.Targeting!.Fifths.Concat(summary.Subgroups);
        Assert.All(parts, part => Assert.InRange(part.RiskControl ?? 0, risk - 0.2, risk + 0.2));
    }

    private static FitOptions Quick => new() { Modifiers = [], ConstantInTime = true };

    /// <summary>One function of three uniform covariates raises both the odds of treatment and the hazard.</summary>
    private static MemoryTable Cohort(int subjects, int seed, Func<double, double, double, double> confounder)
    {
        var random = new Random(seed);
        double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, subjects).Select(value)];
        double[] Uniform() => Column(_ => 2 * random.NextDouble() - 1);
        var (x, y, z) = (Uniform(), Uniform(), Uniform());
        double[] levels = Column(i => confounder(x[i], y[i], z[i]));
        double[] failures = Column(i => -Math.Log(1 - random.NextDouble()) / (0.3 * Math.Exp(0.5 * levels[i])));
        return new MemoryTable()
            .Add("time", Column(i => Math.Min(failures[i], 3)))
            .Add("event", Column(i => failures[i] < 3 ? 1 : 0))
            .Add("treatment", Column(i => random.NextDouble() < 1 / (1 + Math.Exp(-levels[i])) ? 1 : 0))
            .Add("x", x)
            .Add("y", y)
            .Add("z", z);
    }
}
