using MrlFast.Cohorts;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cohorts;

/// <summary>The outcome among the default covariates is refused, and an honest predictor is not.</summary>
[LongSuite]
public sealed class OutcomeLeakTests : IDisposable
{
    private static readonly Extract Clean = Extract.Of(1200);

    /// <summary>Each has the column "x", whose name gives nothing away.</summary>
    private static readonly Dictionary<string, Extract> Leaks = new()
    {
        ["vital status in words"] = Clean.With("x", one => one.Died ? "dead" : "alive"),
        ["vital status reversed"] = Clean.With("x", one => one.Died ? 1 : 2),
        ["vital status with errors"] = Clean.With("x", one => one.Died != one.Chance < 0.01),
        ["vital status, sorted"] = Clean.With("x", one => one.Died).Rows(all => all.OrderBy(one => one.Died)),
        ["cause as a number"] = Clean.With("x", one => one.Died ? (int)(40 * one.Chance) * 2 : 41),
        ["cause as text"] = Clean.With("x", one => one.Died ? $"C{(int)(60 * one.Chance)}" : "none"),
        ["cause, or nothing"] = Clean.With("x", one => one.Died ? $"C{(int)(60 * one.Chance)}" : null),
        ["date of death, or nothing"] = Clean.With("x", one => one.Died ? one.End : null),
        ["year of death, or 0"] = Clean.With("x", one => one.Died ? one.End.Year : 0),
        ["date of censoring, or nothing"] = Clean.With("x", one => one.Died ? null : one.End),
        ["months"] = Clean.With("x", one => Math.Round(12 * one.Years, 1)),
        ["completed years"] = Clean.With("x", one => Math.Floor(one.Years)),
        ["calendar months"] = Clean.With("x", one =>
            12 * (one.End.Year - one.Diagnosis.Year) + one.End.Month - one.Diagnosis.Month
        ),
        ["months with a code"] = Clean.With("x", one => one.Chance < 0.05 ? 9999 : Math.Round(12 * one.Years)),
        ["log time"] = Clean.With("x", one => Math.Log(one.Days)),
        ["a duration"] = Clean.With("x", one => $"{one.Days} days"),
        ["bands"] = Clean.With("x", one => one.Years < 1 ? "short"
            : one.Years < 4 ? "medium"
            : "long"),
        ["survived two years"] = Clean.With("x", one => one.Years > 2),
        ["time to relapse"] = Clean.With("x", one => one.Chance < 0.6 ? Math.Floor(one.Days * one.Chance) : one.Days),
        ["age at exit"] = Clean.With("x", one => Math.Round(one.Age + one.Years, 1)),
        ["age at exit in whole years"] = Clean.With("x", one => Math.Floor(one.Age + one.Years)),
        ["the same in a lethal disease"] = Extract.Of(1200, rate: 1).With("x", one => Math.Floor(one.Age + one.Years)),
        ["two dates"] = Clean.With("dx", one => one.Diagnosis).With("x", one => one.End),
        ["two calendar years"] = Clean.With("dx", one => one.Diagnosis.Year).With("x", one => one.End.Year),
        ["two dates and an age"] = Clean
            .With("born", one => one.Diagnosis.AddDays(-(int)(365.25 * one.Age)))
            .With("x", one => one.End),
        ["two causes"] = Clean
            .With("x", one => one.Died && one.Chance < 0.6)
            .With("y", one => one.Died && one.Chance >= 0.6),
    };

    private readonly Files files = new();

    public static TheoryData<string> Forms => [.. Leaks.Keys];

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(Forms))]
    public void The_outcome_is_refused_by_name_whatever_becomes_of_missing_values(string form)
    {
        foreach (var missing in Enum.GetValues<MissingValues>())
        {
            Check.Refused(
                () => Leaks[form].Scan(files, new() { Missing = missing }),
                "'x'",
                "--exclude x",
                "--covariates"
            );
        }
    }

    [Fact]
    public void Excluding_it_or_naming_the_covariates_gives_the_clean_result()
    {
        var leaky = Leaks["vital status in words"].With("months", one => 12 * one.Years);
        Check.Refused(() => leaky.Scan(files), "--exclude x,months");
        Check.Refused(() => leaky.Scan(files, new() { Factors = ["x"], Modifiers = ["age"] }), "'x'");
        double[] expected = Clean.Predictions(files);
        Assert.Equal(expected, leaky.Predictions(files, Extract.Quick with { Exclude = ["X", "months"] }));
        Assert.Equal(expected, leaky.Predictions(files, Extract.Quick with { Covariates = ["age", "sex", "stage"] }));
        Assert.Single(leaky.Scan(files, new() { Covariates = ["x"] }).Covariates);
        Check.Refused(() => leaky.Scan(files, new() { Exclude = ["y"] }), "'y'", "--exclude");
        Check.Refused(() => leaky.Scan(files, new() { Exclude = ["x"], Covariates = ["x"] }), "'x'", "one of them");
    }

    [Fact]
    public void It_is_found_in_every_design()
    {
        var vital = Leaks["vital status in words"];
        var competing = vital.With("event", one => !one.Died ? 0
            : one.Chance < 0.5 ? 1
            : 2);
        Check.Refused(() => competing.Scan(files, new() { Competing = ["2"] }), "'x'");

        // Nobody is censored before the horizon, so the rows up to it cannot show the leak.
        var followed = vital.Rows(all => all.Where(one => one.Died || one.Days > 365));
        Check.Refused(() => followed.Scan(files, new() { Horizon = 365 }), "'x'");
        Check.Refused(() => Leaks["months"].Scan(files, new() { Horizon = 1000 }), "'x'");

        var dated = Clean.With("dx", one => one.Diagnosis).With("time", one => one.End);
        Check.Refused(
            () => dated.With("x", one => one.End.AddDays(3)).Scan(files, new() { Origin = "dx" }),
            "'x', 'dx'"
        );

        var aged = Clean.With("entry", one => one.Age).With("time", one => one.Age + one.Years);
        Assert.Empty(aged.Scan(files, new() { Entry = "entry" }).Warnings);
        Check.Refused(() => aged.With("x", one => one.Days).Scan(files, new() { Entry = "entry" }), "'x'");
        Check.Refused(
            () => aged.With("x", one => 12 * (one.Age + one.Years)).Scan(files, new() { Entry = "entry" }),
            "'x'"
        );
    }

    [Fact]
    public void A_name_counts_where_the_values_leave_doubt()
    {
        var ofCancer = Clean.With("event", one => one.Died && one.Chance < 0.6);
        Check.Refused(() => ofCancer.With("dead", one => one.Died).Scan(files), "'dead'");
        Assert.Empty(Clean.With("status", one => (int)(3 * one.Chance)).Scan(files).Warnings);

        var alone = Clean.Without("age").With("age_at_death", one => one.Age + one.Years);
        Check.Mentions(alone.Scan(files).Warnings.Single(), "'age_at_death'", "--exclude");
    }

    [Theory]
    [InlineData(24, 0.2, 150)]
    [InlineData(60, 0.2, 150)]
    [InlineData(200, 0.02, 60)]
    [InlineData(3000, 0.0005, 8)]
    [InlineData(3000, 2, 8)]
    public void Strong_predictors_and_chance_are_no_leak(int subjects, double rate, int repeats)
    {
        string[] noise = [.. Enumerable.Range(0, 8).Select(k => $"noise{k}")];
        string[] columns = ["time", "event", "treatment", "score", "stage", "metastases", "year", .. noise];
        for (int seed = 0; seed < repeats; seed++)
        {
            // In turn: log hazard ratios with a standard deviation of 3; a ratio of 4 for each stage; and one of 30.
            int strong = seed % 3;
            var cohort = new SimulatedTable("honest", columns, subjects, seed, (random, row, subject) =>
            {
                var draws = new RowDraws(random, row);
                var (score, stage, spread, year) = (
                    draws.Normal(),
                    draws.Level(0.25, 0.25, 0.25, 0.25),
                    draws.Bernoulli(0.4),
                    draws.Uniform(0, 8)
                );
                double[] logRatios = [3 * score, Math.Log(4) * (stage - 1), Math.Log(30) * spread];
                double death = -Math.Log(draws.Uniform()) / rate / Math.Exp(logRatios[strong]);

                // The first two rows make sure of an event, and of both arms.
                bool died = death < 10 - year || row == 0;
                ReadOnlySpan<double> values =
                [
                    Math.Min(death, 10 - year),
                    died ? 1 : 0,
                    row % 2,
                    score,
                    stage,
                    spread,
                    year,
                ];
                values.CopyTo(subject);
                for (int k = values.Length; k < subject.Length; k++)
                {
                    subject[k] = k % 2 == 0 ? draws.Normal() : draws.Bernoulli(0.3);
                }
            });
            Assert.Empty(FirstPass.Run(cohort, new() { Factors = ["stage"] }, Workers.Single).Profile.Warnings);
        }
    }

    [Fact]
    public void No_guard_fires_on_the_scenarios_the_worlds_or_Rotterdam()
    {
        World[] worlds = [.. NullWorlds.All, new CancerWorld()];
        foreach (int subjects in new[] { 200, 5000 })
        {
            for (int seed = 1; seed <= 3; seed++)
            {
                Array.ForEach(["A", "B", "C", "D", "E"], name =>
                    IsQuiet(Scenario.Named(name).Simulate(subjects, seed), new())
                );
                Array.ForEach(worlds, world => IsQuiet(world.Simulate(subjects, seed), world.Options));
                IsQuiet(new CancerWorld().Simulate(subjects, seed, Math.Floor), new());
                IsQuiet(HospitalTrial.Simulate(30, subjects, seed), new());
                IsQuiet(WideCohort.Simulate(subjects, 30, seed), new());
                foreach (var design in RegistryCohort.Designs.Values)
                {
                    IsQuiet(
                        design.Simulate(subjects, seed),
                        design.Options with
                        {
                            Covariates = null,
                            Exclude = ["entry", "weight"],
                        }
                    );
                }
            }
        }

        var rotterdam = FirstPass.Run(TableFile.Open(Files.Rotterdam), Files.RotterdamOptions, Workers.Single).Profile;
        Assert.Empty(rotterdam.Warnings);
        Assert.Contains("'pid' looks like an identifier", rotterdam.Notices.Single());
    }

    private static void IsQuiet(Table cohort, FitOptions options)
    {
        var profile = FirstPass.Run(cohort, options, Workers.Single).Profile;
        Assert.Empty(profile.Warnings);
        Assert.DoesNotContain(profile.Notices, notice => !notice.Contains("constant") && !notice.Contains("collinear"));
    }
}
