using MrlFast.Cohorts;
using MrlFast.IO;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using MrlFast.Platform;

namespace MrlFast.Tests.Cohorts;

public sealed class RoundedTimesTests : IDisposable
{
    private static readonly string Tied = Files.Fixture("near-ties/tied.csv");
    private static readonly string Fuzzy = Files.Fixture("near-ties/tiedfuzz.csv");
    private static readonly FitOptions Small = new()
    {
        Covariates = ["age"],
        Modifiers = [],
        Threads = 1,
    };

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData(FitMethod.Adaptive, null, false)]
    [InlineData(FitMethod.Adaptive, TimeRounding.No, true)]
    [InlineData(FitMethod.Ridge, null, true)]
    [InlineData(FitMethod.Ridge, TimeRounding.Up, false)]
    public void Near_ties_give_the_result_of_ties_on_any_threads(FitMethod method, TimeRounding? rule, bool warns)
    {
        var options = Small with { Method = method, Rounded = rule };
        var tied = MartingaleRLearner.Fit(TableFile.Open(Tied), options);
        var fuzzy = MartingaleRLearner.Fit(TableFile.Open(Fuzzy), options with { Threads = 3 });
        Assert.Equal(Numbers(tied), Numbers(fuzzy));
        Assert.Equal(tied.Summary.Warnings, fuzzy.Summary.Warnings);
        Assert.Contains("floating-point", Assert.Single(fuzzy.Summary.Notices.Except(tied.Summary.Notices)));
        Assert.Equal(warns, tied.Summary.Warnings.Any(warning => warning.Contains("Times are coarse")));
        Assert.Equal(rule is null && !warns, tied.Summary.Notices.Any(notice => notice.Contains("--rounded")));
    }

    [Fact]
    public void Floating_point_error_puts_no_entry_after_its_exit_and_no_event_after_the_horizon()
    {
        var cohort = Cohort(200, time => time).With("event", _ => 1);
        cohort = cohort.With("time", row => row < 2 ? Math.BitIncrement(3.0) : row / 100.0);
        cohort = cohort.With("entry", row => row == 100 ? Math.BitIncrement(1.0) : 0);
        var profile = Scan(cohort, Small with { Entry = "entry", Horizon = 3, Rounded = TimeRounding.No }).Profile;
        Assert.Equal((200, 3.0, false), (profile.Totals.EventCount, profile.LastExit, profile.HasNearTies));
    }

    [Theory]
    [InlineData("two decimals", 1.0 / 12, TimeRounding.Down)]
    [InlineData("four decimals", 1.0 / 12, TimeRounding.Down)]
    [InlineData("days", 30.4375, TimeRounding.Up)]
    [InlineData("single", 1.0 / 12, TimeRounding.Up)]
    [InlineData("strays", 1, TimeRounding.Up)]
    [InlineData("midpoints", 1, TimeRounding.Nearest)]
    public void The_step_and_the_rule_are_found(string writing, double step, TimeRounding rule)
    {
        double Write(double years) =>
            writing switch
            {
                "two decimals" => Math.Round(Math.Floor(12 * years) / 12, 2),
                "four decimals" => Math.Round(Math.Floor(12 * years) / 12, 4),
                "days" => Math.Round(Math.Ceiling(12 * years) * 30.4375),
                "single" => (float)(Math.Ceiling(12 * years) / 12),
                "strays" => 1000 * years % 1 < 0.03 ? years : Math.Ceiling(years),
                _ => Math.Floor(years) + 0.5,
            };

        var rounded = Scan(Cohort(2000, Write), Small).Profile.Rounded!;
        Assert.Equal(step, rounded.Step, 1e-3 * step);
        Assert.Equal(rule, rounded.Rule);
    }

    [Theory]
    [InlineData(TimeRounding.Down, null)]
    [InlineData(TimeRounding.Nearest, null)]
    [InlineData(TimeRounding.Up, null)]
    [InlineData(TimeRounding.Down, 2.0)]
    [InlineData(TimeRounding.Nearest, 2.0)]
    [InlineData(TimeRounding.Up, 1.5)]
    public void Spreading_restores_each_arms_follow_up_and_its_end(TimeRounding rule, double? horizon)
    {
        var options = Small with { Horizon = horizon, SelectionSample = 2000 };
        var exact = Scan(Cohort(10_000, time => time), options).Profile;
        var spread = Scan(Cohort(10_000, time => Round(time, rule)), options with { Rounded = rule }).Profile;
        Assert.Null(exact.Rounded);
        Assert.Equal(exact.LastExit, spread.LastExit);
        for (int arm = 0; arm < 2; arm++)
        {
            Assert.Equal(1, spread.Totals.Arms[arm].PersonTime / exact.Totals.Arms[arm].PersonTime, 0.01);
            Assert.Equal(1, spread.Totals.Arms[arm].Events / exact.Totals.Arms[arm].Events, 0.02);
        }
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(3, 3.0)]
    public void Splitting_or_repeating_rows_changes_nothing(int copies, double? horizon)
    {
        // Some enter late, and a few of those only at the horizon.
        var whole = Cohort(1500, Math.Floor).With("id", row => row);
        double[] exits = whole.Column("time");
        double EntryOf(int row) => row % 4 == 0 ? Math.Min(exits[row], row % 5) : 0;
        whole = whole.With("entry", EntryOf);

        var pieces = new List<(int Row, double Entry, double Exit)>();
        for (int row = 0; row < exits.Length; row++)
        {
            double cut = Math.Min(EntryOf(row) + 1, exits[row]);
            pieces.AddRange(Enumerable.Repeat((row, EntryOf(row), cut), copies));
            pieces.AddRange(Enumerable.Repeat((row, cut, exits[row]), cut < exits[row] ? copies : 0));
        }

        double[] events = whole.Column("event");
        var split = whole.InMemory([.. pieces.Select(piece => piece.Row)]);
        split = split.With("entry", k => pieces[k].Entry).With("time", k => pieces[k].Exit);
        split = split.With("event", k => pieces[k].Exit == exits[pieces[k].Row] ? events[pieces[k].Row] : 0);

        var options = Small with { Id = "id", Entry = "entry", Horizon = horizon };
        var expected = Scan(whole, options).Profile.Totals;
        var scanned = Scan(split, options);
        var actual = scanned.Profile.Totals;
        Assert.Equal((expected.Count, expected.EventCount), (actual.Count, actual.EventCount));
        Assert.Equal(expected.Weighted.PersonTime, actual.Weighted.PersonTime / copies, 0.5);
        double described = scanned.Read("", Workers.Single).Sum(batch => scanned.Roster.BaselineShares(batch).Sum());
        Assert.Equal(actual.Count, described, 1e-6);
        Assert.All(Numbers(MartingaleRLearner.Fit(split, options)), number => Assert.True(double.IsFinite(number)));
    }

    [Fact]
    public void Knots_in_time_are_on_the_intervals_ends()
    {
        var model = MartingaleRLearner.Fit(TableFile.Open(Tied), Small);
        var time = model.Surface.Basis.Margins.First(margin => margin.Variable == Margin.Time);
        Assert.All(time.Knots, knot => Assert.Equal(Math.Round(knot), knot));
    }

    [Fact]
    public void Exact_times_and_streams_refuse_a_rule()
    {
        var options = Small with { Rounded = TimeRounding.Down };
        Check.Refused(() => MartingaleRLearner.Fit(Cohort(500, time => time), options), "--rounded", "no such step");
        Check.Refused(
            () => new EquationAccumulator(TableFile.Open(Tied), [20], options).Dispose(),
            "--rounded",
            "stream"
        );
    }

    [Fact]
    public void A_checkpoint_resumes_to_the_same_model()
    {
        var options = Small with { Checkpoint = Checkpoints.InFolder(files["sums"]) };
        double[] first = Numbers(MartingaleRLearner.Fit(TableFile.Open(Fuzzy), options));
        Assert.Equal(first, Numbers(MartingaleRLearner.Fit(TableFile.Open(Fuzzy), options)));
    }

    [Fact]
    [LongSuite]
    public void Ranks_spread_times_as_one_process_does()
    {
        Check.Optional(Programs.OnPath("mpiexec.mpich") is not null, "MPICH is not installed");
        string[] fit = ["fit", Fuzzy, "--modifiers", "none", "--rounded", "nearest", "--horizon", "5", "-o"];
        Programs.MrlFast([.. fit, files["alone"]]).Succeeded();
        string[] command = ["mpiexec.mpich", "-n", "2", .. Programs.MrlFastCommand, .. fit, files["shared"], "--mpi"];
        Programs.Run(command, ("UCX_TLS", "self,sm")).Succeeded();
        Check.Close(Numbers(ModelFile.Load(files["alone"])), Numbers(ModelFile.Load(files["shared"])), 1e-9);
    }

    private static double[] Numbers(EffectModel model) => model.Predict(TableFile.Open(Tied), [1, 2, 3]).Numbers();

    private static double Round(double time, TimeRounding rule) =>
        rule switch
        {
            TimeRounding.Down => Math.Floor(time),
            TimeRounding.Up => Math.Ceiling(time),
            _ => Math.Round(time),
        };

    private static ScannedCohort Scan(Table cohort, FitOptions options)
    {
        var run = new FitRun(options, default);
        return SpreadingPilot.SpreadIfRounded(cohort, FirstPass.Run(cohort, options, run.Workers), run);
    }

    /// <summary>
    /// Hazards of 0.8 and 0.3 a year, censoring at a rate of 0.1, and an end of follow-up at 5 years.
    /// </summary>
    private static MemoryTable Cohort(int subjects, Func<double, double> recorded)
    {
        var random = new RowHash(Seed: 7, Folds: 2);
        double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, subjects).Select(value)];
        double[] deaths = Column(row => -Math.Log(random.Uniform(row, 0)) / (row % 2 == 0 ? 0.8 : 0.3));
        double[] ends = Column(row => Math.Min(5, -Math.Log(random.Uniform(row, 1)) / 0.1));
        return new MemoryTable()
            .Add("time", Column(row => recorded(Math.Min(deaths[row], ends[row]))))
            .Add("event", Column(row => deaths[row] < ends[row] ? 1 : 0))
            .Add("treatment", Column(row => row % 2))
            .Add("age", Column(row => 50 + 30 * random.Uniform(row, 2)));
    }
}
