using MrlFast.Effects.Risks;
using MrlFast.IO;

namespace MrlFast.Tests.Risks;

/// <summary>Risks against closed forms, and the properties that they keep on any cohort.</summary>
public class RiskTests
{
    private static readonly ExponentialCohort Competing = ExponentialCohort.Proportional with
    {
        Competing = (x, d) => 0.15 * Math.Exp(-0.5 * x + 0.5 * d),
    };

    private static readonly double[] Xs = [-0.6, 0, 0.6];

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    public void Known_hazards_give_the_closed_form(double competing)
    {
        var known = new ExponentialCohort((_, _) => 0.5) { Competing = (_, _) => competing };
        double[] times = HazardGrid.Place([0.1, 3], firstEntry: 0, lastExit: 5, start: 1);
        double[] asked = [0.5, 1.01, 3, 4.321, 9];
        var incidence = Follow(
            new(times, 1),
            [
                [.. times.Select(_ => 0.5)],
                [.. times.Select(_ => competing)],
            ],
            asked
        );
        foreach (var (i, time) in asked.Index())
        {
            Assert.Equal(known.Risk(0, 0, Math.Max(0, time - 1)), incidence.Risks[i], 1e-12);
            Assert.Equal(known.TimeLost(0, 0, Math.Max(0, time - 1)), incidence.TimesLost[i], 1e-12);
        }
    }

    [Fact]
    public void The_derivatives_match_finite_differences()
    {
        const double Nudge = 1e-6;
        double[] times = HazardGrid.Place([], firstEntry: 0, lastExit: 5, start: 0);
        var grid = new HazardGrid(times, 0);
        double[][] hazards =
        [
            [.. times.Select(t => 0.2 + 0.1 * t)],
            [.. times.Select(t => 0.3 * Math.Exp(-t))],
        ];
        var incidence = Follow(grid, hazards, 3.3);
        using var bench = new Workbench(Matrix.Line);
        Matrix[] ofRisk = [bench.Zeros(times.Length), bench.Zeros(times.Length)],
            ofLost = [bench.Zeros(times.Length), bench.Zeros(times.Length)];
        incidence.AddRiskGradient(1, ofRisk[0], ofRisk[1]);
        incidence.AddLostGradient(1, ofLost[0], ofLost[1]);
        foreach (var (kind, k) in new[] { (0, 3), (0, 20), (1, 3), (1, 12), (0, 35) })
        {
            hazards[kind][k] += Nudge;
            var moved = Follow(grid, hazards, 3.3);
            hazards[kind][k] -= Nudge;
            Assert.Equal((moved.Risks[0] - incidence.Risks[0]) / Nudge, ofRisk[kind][k, 0], 5e-4);
            Assert.Equal((moved.TimesLost[0] - incidence.TimesLost[0]) / Nudge, ofLost[kind][k, 0], 5e-4);
        }
    }

    [Theory]
    [InlineData(EffectScale.Auto)]
    [InlineData(EffectScale.Difference)]
    [LongSuite]
    public void Cumulative_incidences_agree_with_the_closed_form(EffectScale scale)
    {
        var model = MartingaleRLearner.Fit(Competing.Draw(40_000, seed: 1), new() { Competing = ["2"], Scale = scale });
        AgreesWith(Competing, model, control: 0, treated: 1, tolerance: 0.02);
    }

    [Fact]
    public void Two_stated_doses_are_compared()
    {
        var world = new ExponentialCohort((x, dose) => 0.3 * Math.Exp(x - 0.1 * dose))
        {
            Treatment = (x, draw) => 2 + 2 * x + 8 * draw,
        };
        var cohort = world.Draw(6000, seed: 1);
        var model = MartingaleRLearner.Fit(
            cohort,
            new()
            {
                Dose = true,
                Doses = [3, 8],
                Scale = EffectScale.Ratio,
            }
        );
        AgreesWith(world, model, control: 3, treated: 8, tolerance: 0.04);

        var effect = model.Predict(2, new Patient { ["x"] = 0 });
        double survivalRatio = (1 - effect.RiskTreated!.Value.Value) / (1 - effect.RiskControl!.Value.Value);
        Assert.Equal(survivalRatio, Math.Pow(effect.SurvivalRatio!.Value.Value, 8 - 3), 1e-10);

        var unstated = MartingaleRLearner.Fit(world.Draw(200, seed: 1), new() { Dose = true });
        Assert.Null(unstated.Predict(2, new Patient { ["x"] = 0 }).RiskControl);
        Assert.Contains(unstated.Summary.Notices, notice => notice.Contains("--doses"));
    }

    [Fact]
    public void With_delayed_entry_risks_run_from_the_start()
    {
        var cohort = ExponentialCohort.Proportional.Draw(4000, seed: 2);
        double[] times = cohort.Column("time");
        double Entry(int row) => 50 + row % 4;
        var aged = cohort.With("entry", Entry).With("time", row => Entry(row) + times[row]);
        var model = MartingaleRLearner.Fit(aged, new() { Entry = "entry", Start = 52 });
        Effect[] effects = [.. model.Predict(ExponentialCohort.Patients(0), [51, 52, 54])];
        Assert.All(effects[..2], effect => Assert.Equal(new Estimate(0, 0, 0), effect.RiskControl));
        Assert.Equal(ExponentialCohort.Proportional.Risk(0, 0, 2), effects[2].RiskControl!.Value.Value, 0.03);
    }

    [Theory]
    [InlineData(1, EffectScale.Auto, false)]
    [InlineData(2, EffectScale.Difference, false)]
    [InlineData(3, EffectScale.Ratio, false)]
    [InlineData(4, EffectScale.Auto, true)]
    public void Risks_are_chances_that_never_fall_and_ignore_the_unit_of_time(
        int seed,
        EffectScale scale,
        bool competes
    )
    {
        const double Days = 365.25;
        var cohort = (competes ? Competing : ExponentialCohort.Proportional).Draw(60 * seed, seed);
        var options = new FitOptions { Scale = scale, Competing = competes ? ["2"] : [] };
        double[] years = cohort.Column("time");
        var model = MartingaleRLearner.Fit(cohort, options);
        var inDays = MartingaleRLearner.Fit(cohort.With("time", row => Days * years[row]), options);

        double[] times = [.. Enumerable.Range(0, 300).Select(k => k / 37.0), 1e3, 1e9];
        foreach (double x in new[] { -1e6, -1, 0.3, 1, 50 })
        {
            Effect[] effects = [.. model.Predict(ExponentialCohort.Patients(x), times)];
            Assert.All(effects, IsPossible);
            Assert.All(effects.Zip(effects[1..]), pair =>
            {
                Assert.InRange(pair.Second.RiskControl!.Value.Value, pair.First.RiskControl!.Value.Value, 1);
                Assert.InRange(pair.Second.RiskTreated!.Value.Value, pair.First.RiskTreated!.Value.Value, 1);
            });

            var again = inDays.Predict(Days * times[74], new Patient { ["x"] = x });
            Check.Close(UnitFree(effects[74], 1), UnitFree(again, Days), 1e-5);
        }
    }

    [Fact]
    public void Under_auto_all_columns_come_from_one_pair_of_hazards()
    {
        const double Step = 1e-3;
        var cohort = RandomCohort.Create(1, 500, 1, 0);
        var model = ModelFile.FromBytes(ModelFile.ToBytes(MartingaleRLearner.Fit(cohort)));
        double[] times = [.. Enumerable.Range(0, 1001).Select(k => k * Step)];
        Effect[] effects = [.. model.Predict(new MemoryTable().Add("x0", new[] { 0.4 }), times)];
        double Cumulative(Estimate? risk) => -Math.Log(1 - risk!.Value.Value);

        var (before, at, after) = (effects[^3], effects[^2], effects[^1]);
        double control = (Cumulative(after.RiskControl) - Cumulative(before.RiskControl)) / (2 * Step);
        double treated = (Cumulative(after.RiskTreated) - Cumulative(before.RiskTreated)) / (2 * Step);
        Assert.Equal(treated - control, at.HazardDifference.Value, 1e-3);
        Assert.Equal(treated / control, at.HazardRatio!.Value.Value, 1e-3);
        Assert.Equal(
            Cumulative(at.RiskTreated) - Cumulative(at.RiskControl),
            at.CumulativeHazardDifference.Value,
            1e-10
        );
        Assert.Equal(at.RiskTreated!.Value.Value - at.RiskControl!.Value.Value, at.RiskDifference!.Value.Value, 1e-15);

        double area =
            Step * (effects.Sum(effect => effect.RiskDifference!.Value.Value) - after.RiskDifference!.Value.Value / 2);
        Assert.Equal(-area, after.RmstDifference!.Value.Value, 1e-4);

        var average = model.Summary.AverageEffects[5];
        double mean = model.Predict(cohort, [average.Time]).Average(effect => effect.CumulativeHazardDifference.Value);
        Assert.Equal(mean, average.CumulativeHazardDifference.Value, 1e-10);
    }

    [Fact]
    public void The_differences_need_only_the_modifiers()
    {
        var cohort = RandomCohort.Create(2, 300, 2, 0);
        var model = MartingaleRLearner.Fit(cohort, new() { Modifiers = ["x0"], Scale = EffectScale.Ratio });
        var whole = model.Predict(1, new Patient { ["x0"] = 0.5, ["x1"] = 3 });
        var partial = model.Predict(1, new Patient { ["x0"] = 0.5 });
        IsPossible(whole);
        Assert.Null(partial.RiskControl);
        Assert.Equal(new[] { whole }.Numbers(), new[] { partial }.Numbers());
        Assert.Equal(partial, model.Predict(1, new Patient { ["x0"] = 0.5, ["x1"] = "unknown" }));
    }

    [Fact]
    public void An_arm_without_events_gets_a_wide_interval()
    {
        var cohort = new ExponentialCohort((_, d) => d == 0 ? 0.1 : 1e-12).Draw(200, seed: 1);
        var effect = MartingaleRLearner
            .Fit(cohort, new() { Scale = EffectScale.Ratio })
            .Predict(3, new Patient { ["x"] = 0 });
        IsPossible(effect);
        Assert.InRange(effect.HazardRatio!.Value.Value, 0, 0.05);
        Assert.InRange(effect.RiskTreated!.Value.Upper, 0.01, 1);
    }

    private static void AgreesWith(
        ExponentialCohort world,
        EffectModel model,
        double control,
        double treated,
        double tolerance
    )
    {
        const double Time = 3;
        foreach (var (x, effect) in Xs.Zip(model.Predict(ExponentialCohort.Patients(Xs), [Time])))
        {
            Check.Report(
                $"{world.Risk(x, control, Time):F4} {effect.RiskControl}, {world.Risk(x, treated, Time):F4} "
                    + $"{effect.RiskTreated}"
            );
            Assert.Equal(world.Risk(x, control, Time), effect.RiskControl!.Value.Value, tolerance);
            Assert.Equal(world.Risk(x, treated, Time), effect.RiskTreated!.Value.Value, tolerance);
            double gained = world.TimeLost(x, control, Time) - world.TimeLost(x, treated, Time);
            Assert.Equal(gained, effect.RmstDifference!.Value.Value, Time * tolerance);
        }
    }

    internal static void IsPossible(Effect effect)
    {
        static void Within(Estimate? estimate, double low, double high)
        {
            var (value, lower, upper) = estimate!.Value;
            Assert.InRange(lower, low, value);
            Assert.InRange(upper, value, high);
        }

        Within(effect.RiskControl, 0, 1);
        Within(effect.RiskTreated, 0, 1);
        Within(effect.RiskDifference, -1, 1);
        Within(effect.HazardRatio, 0, double.MaxValue);
        Within(effect.RmstDifference, -effect.Time, effect.Time);
    }

    private static double[] UnitFree(Effect effect, double unit)
    {
        var (gained, lower, upper) = effect.RmstDifference!.Value;
        var (control, treated) = (effect.RiskControl!.Value, effect.RiskTreated!.Value);
        double logRatio = Math.Log(effect.HazardRatio!.Value.Value);
        return
        [
            logRatio,
            control.Value,
            control.Lower,
            treated.Value,
            treated.Upper,
            gained / unit,
            lower / unit,
            upper / unit,
        ];
    }

    /// <summary>Patients with the same two hazards, and a time each.</summary>
    private static Incidence<Lanes256> Follow(HazardGrid grid, double[][] hazards, params double[] times)
    {
        var bench = new Workbench(Matrix.Line);
        var rows = bench.Pair(grid.Times.Length);
        for (int k = 0; k < grid.Times.Length; k++)
        {
            rows[0].Row(k).Fill(hazards[0][k]);
            rows[1].Row(k).Fill(hazards[1][k]);
        }

        var until = new GridTimes<Lanes256>(grid, bench);
        until.Set(times);
        var incidence = new Incidence<Lanes256>(grid.Times.Length, bench);
        incidence.Follow(until, rows[0], rows[1]);
        return incidence;
    }
}
