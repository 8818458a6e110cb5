using System.Globalization;
using MrlFast.Cohorts.Values;
using MrlFast.IO;

namespace MrlFast.Tests.Cohorts;

/// <summary>Dates and durations, as times and as covariates.</summary>
[LongSuite]
public sealed class DateTests : IDisposable
{
    private static readonly Extract Days = Extract.Of(400);
    private static readonly FitOptions FromDiagnosis = Extract.Quick with { Origin = "dx" };

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("yyyy-MM-dd", null)]
    [InlineData("yyyy/M/d", null)]
    [InlineData("dd/MM/yyyy", null)]
    [InlineData("d.M.yyyy", null)]
    [InlineData("M/d/yyyy", null)]
    [InlineData("M/d/yyyy 1:30:00 PM", null)]
    [InlineData("ddMMMyyyy", null)]
    [InlineData("ddMMMyyyy:08:15:00", null)]
    [InlineData("dd-MMM-yy", null)]
    [InlineData("MMMM d, yyyy", null)]
    [InlineData("yyyy-MM-dd'T23:30:00.5Z'", null)]
    [InlineData("yyyy-MM-dd '00:00:00+01:00'", null)]
    [InlineData("yyyyMMdd", null)]
    [InlineData("ddMMyyyy", null)]
    [InlineData("M/d/yy", "%m/%d/%y")]
    [InlineData("yy-MM-dd", "ymd")]
    public void Dates_give_the_predictions_of_durations(string pattern, string? format)
    {
        var dated = Dated(date => Spell(date, pattern.Replace("PM", "'PM'")));
        Assert.Equal(Days.Predictions(files), dated.Predictions(files, FromDiagnosis with { DateFormat = format }));
    }

    [Fact]
    public void The_default_method_gives_the_same_from_dates_in_any_unit()
    {
        var years = new FitOptions { Unit = TimeUnit.Years, MaxCoefficients = 40 };
        var expected = Days.With("time", one => one.Years).Fit(files, years);
        var dated = Dated(date => date);
        var actual = dated.Fit(files, years with { Origin = "dx" });
        Assert.Equal(expected.Predict(dated.Open(files), [1, 4]), actual.Predict(dated.Open(files), [1, 4]));
        Assert.Equal(expected.Summary.PopulationEffects, actual.Summary.PopulationEffects);
        Assert.Equal(TimeUnit.Days, dated.Fit(files, FromDiagnosis).Summary.Unit);
    }

    [Fact]
    public void Serial_dates_and_ages_are_counted_from_their_origin()
    {
        double[] expected = Days.Predictions(files);
        Assert.Equal(expected, Dated(date => Serial(date)).Predictions(files, FromDiagnosis));

        var mixed = Dated(date => date).With("dx", one => Serial(one.Diagnosis));
        Check.Refused(() => mixed.Scan(files, FromDiagnosis), "'dx'", "line 2 ", "--date-format");
        Assert.Equal(expected, mixed.Predictions(files, FromDiagnosis with { DateFormat = "excel" }));

        var aged = Days.With("dx", one => one.Age).With("time", one => one.Age + one.Years).Scan(files, FromDiagnosis);
        Assert.Null(aged.Unit);
        Assert.Equal(Days.People.Sum(one => one.Years), aged.Totals.Weighted.PersonTime, 1e-6);
    }

    [Fact]
    public void An_entry_is_counted_from_the_origin_too_and_one_date_may_serve_all()
    {
        static int Delay(Person one) => (int)(one.Days * (one.Chance - 0.3));
        var delayed = Extract.Quick with { Entry = "in" };
        Assert.Equal(
            Days.With("in", one => Math.Max(0, Delay(one))).Predictions(files, delayed),
            Dated(date => date)
                .With("in", one => one.Diagnosis.AddDays(Delay(one)))
                .Predictions(files, delayed with { Origin = "dx" })
        );
        Assert.Equal(
            Days.Predictions(files),
            Days.With("time", one => new DateOnly(2010, 3, 1).AddDays(one.Days))
                .Predictions(files, Extract.Quick with { Origin = "2010-03-01" })
        );
    }

    [Theory]
    [InlineData("{0} days", 1, TimeUnit.Days)]
    [InlineData("{0} days 00:00:00", 1, TimeUnit.Days)]
    [InlineData("{0} days, 0:00:00", 1, TimeUnit.Days)]
    [InlineData("P{0}D", 1, TimeUnit.Days)]
    [InlineData("PT{0}S", 86_400, TimeUnit.Days)]
    [InlineData("{0} weeks", 1, TimeUnit.Weeks)]
    [InlineData("{0} hours", 1, null)]
    public void Durations_keep_their_unit(string pattern, int factor, TimeUnit? unit)
    {
        var spelt = Days.With("time", one =>
            string.Format(CultureInfo.InvariantCulture, pattern, (long)factor * one.Days)
        );
        Assert.Equal(Days.Predictions(files), spelt.Predictions(files));
        Assert.Equal(unit, spelt.Scan(files).Unit);
    }

    [Fact]
    public void Durations_are_converted_to_a_unit_that_is_named()
    {
        var spelt = Days.With("time", one => $"{one.Days} days");
        var years = Extract.Quick with { Unit = TimeUnit.Years };
        Assert.Equal(Days.With("time", one => one.Years).Predictions(files), spelt.Predictions(files, years));
        Check.Refused(() => Days.Fit(files).Predict(spelt.Open(files)).Numbers(), "'time'", "no unit");
    }

    [Fact]
    public void Times_that_are_dates_are_named_as_such()
    {
        var entered = Extract.Quick with { Entry = "dx" };
        Check.Refused(() => Dated(date => date).Scan(files, entered), "'time' holds dates", "--origin", "'dx'");
        var digits = Dated(date => Spell(date, "yyyyMMdd"));
        Check.Refused(() => digits.Scan(files, entered), "yyyymmdd", "--origin");
        Check.Refused(() => digits.Without("dx").Scan(files), "yyyymmdd", "--origin");

        var serials = Dated(date => Serial(date));
        Check.Mentions(serials.Without("dx").Scan(files).Warnings.Single(), "'time' looks like dates", "--origin");
        Check.Mentions(serials.Scan(files, entered).Warnings.Single(), "looks like dates", "--origin");
        var ages = Days.Without("age").With("time", one => 70 + one.Years);
        Check.Mentions(ages.Scan(files).Warnings.Single(), "nobody leaves", "--entry");
    }

    [Fact]
    public void Ambiguous_dates_need_their_order_named_and_the_model_remembers_it()
    {
        static DateOnly Early(DateOnly date) => new(date.Year, date.Month, 1 + date.Day % 12);
        var iso = Days.With("seen", one => Early(one.Diagnosis));
        var ambiguous = Days.With("seen", one => Spell(Early(one.Diagnosis), "dd/MM/yyyy"));
        Check.Refused(() => ambiguous.Scan(files), "'seen'", "line 2 ", "ambiguous", "--date-format");
        double[] expected = iso.Predictions(files);
        Assert.Equal(expected, ambiguous.Predictions(files, Extract.Quick with { DateFormat = "DD/MM/YYYY" }));
        Assert.NotEqual(expected, ambiguous.Predictions(files, Extract.Quick with { DateFormat = "mdy" }));

        ModelFile.Save(iso.Fit(files), files["model"]);
        string[] predict = ["predict", files["model"], ambiguous.Save(files), "-o", files["out.csv"]];
        Programs.MrlFast(predict).Refused("ambiguous");
        Programs.MrlFast([.. predict, "--date-format", "dmy"]).Succeeded();
        Assert.Equal(expected.Where((_, k) => k % 9 == 0), Files.Column(files["out.csv"], "hazard_difference"));

        var late = Extract.Of(1500).With("seen", one => one.Row < 1499 ? $"0{1 + one.Row % 9}/03/2015" : "03/20/2015");
        Assert.Contains(late.Scan(files).Notices, notice => notice.Contains("month first"));
    }

    [Theory]
    [InlineData("2015-02-30", "is no date")]
    [InlineData("unknown", "--na")]
    [InlineData("9999-12-31", "no usable date")]
    [InlineData("1999-01-01", "before the origin")]
    [InlineData("03/20/2019", "day first")]
    public void A_faulty_date_is_refused_with_its_line(string cell, string cause)
    {
        var faulty = Dated(date => Spell(date, "dd/MM/yyyy"))
            .With("time", one => one.Row == 200 ? cell : Spell(one.End, "dd/MM/yyyy"));
        Check.Refused(() => faulty.Scan(files, FromDiagnosis), "'time'", $"'{cell}' on line 202 ", cause);
        Assert.Equal(
            1,
            faulty.Scan(files, FromDiagnosis with { Na = [cell], Missing = MissingValues.Drop }).RowsLeftOut
        );
    }

    [Fact]
    public void A_missing_origin_is_never_filled()
    {
        var gappy = Dated(date => date).With("dx", one => one.Row == 7 ? null : one.Diagnosis);
        var kept = FromDiagnosis with { Missing = MissingValues.Keep, Covariates = ["dx"] };
        Check.Refused(() => gappy.Scan(files, kept), "'dx' has 1 missing value", "line 9 ");
        Assert.Contains(
            "Dropped 1 row with missing values (1 in 'dx').",
            gappy.Scan(files, FromDiagnosis with { Missing = MissingValues.Drop }).Notices
        );
        Check.Refused(
            () => Dated(date => date).Fit(files, FromDiagnosis).Predict(gappy.Open(files)).Numbers(),
            "'dx'",
            "line 9 "
        );
    }

    [Fact]
    public void A_date_covariate_is_continuous()
    {
        var small = Extract.Of(150);
        var dated = small.With("dx", one => one.Diagnosis);
        Check.Close(
            small.With("dx", one => one.Diagnosis.DayNumber - 730_000).Predictions(files),
            dated.Predictions(files),
            1e-6
        );
        Assert.Equal(
            dated.Predictions(files),
            small.With("dx", one => Spell(one.Diagnosis, "yyyyMMdd")).Predictions(files)
        );

        var model = dated.Fit(files, new() { MaxCoefficients = 40 });
        Assert.True(
            model.Summary.Covariates[^1] is { Kind: ValueKind.Date, Levels: [], Minimum: > 2009.9, Maximum: < 2017 }
        );
        Assert.Matches(@"dx\s+201\d-\d\d-\d\d", model.Describe());
        Assert.Matches(@"201\d-\d\d-\d\d \([\d.]+ years\)", MrlFast.Reports.Report.ToHtml(model, dated.Open(files)));
        Patient On(object date) =>
            new()
            {
                ["age"] = 60,
                ["sex"] = "M",
                ["stage"] = 2,
                ["dx"] = date,
            };
        Assert.Equal(model.Predict(365, On("20may2015")), model.Predict(365, On(new DateOnly(2015, 5, 20))));
        Check.Refused(() => model.Predict(365, On(42_144)), "'dx'", "no date");

        var waves = small.With("wave", one => new DateOnly(2010 + one.Row % 2, 1, 1));
        Assert.All(waves.Predictions(files, new() { MaxCoefficients = 40 }), number =>
            Assert.True(double.IsFinite(number))
        );
        Assert.Equal(
            ["2010-01-01", "2011-01-01"],
            waves.Scan(files, new() { Factors = ["wave"] }).Covariates[^1].Levels
        );
    }

    [Fact]
    public void A_table_in_memory_takes_dates_and_durations()
    {
        var people = Days.People;
        MemoryTable Rest() => Days.Without("time").Without("sex").Open(files).InMemory();
        var dated = Rest()
            .AddDates("dx", Array.ConvertAll(people, one => (DateOnly?)one.Diagnosis))
            .AddTimestamps("time", Array.ConvertAll(people, one => (DateTime?)one.End.ToDateTime(default)));
        var timed = Rest()
            .AddDurations("time", Array.ConvertAll(people, one => (TimeSpan?)TimeSpan.FromDays(one.Days)));
        double[] expected = Days.Without("sex").Predictions(files);
        Assert.Equal(expected, MartingaleRLearner.Fit(dated, FromDiagnosis).Predict(dated).Numbers());
        Assert.Equal(expected, MartingaleRLearner.Fit(timed, Extract.Quick).Predict(timed).Numbers());
    }

    [Fact]
    public void Timestamps_agree_with_the_runtime_and_damaged_ones_do_not_throw()
    {
        const string Noise = "0123456789-/.:, TZP+eDjan";
        var random = new Random(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            var zone = TimeSpan.FromMinutes(30 * random.Next(-24, 25));
            var instant = DateTimeOffset
                .FromUnixTimeSeconds(random.NextInt64(-2_000_000_000, 4_000_000_000))
                .ToOffset(zone);
            string text = instant.ToString(
                trial % 2 == 0 ? "O" : "d MMM yyyy h:mm:ss tt zzz",
                CultureInfo.InvariantCulture
            );
            Assert.Equal(instant.ToUnixTimeSeconds(), WrittenDate.Parse(text)?.Seconds(null));

            int place = random.Next(text.Length);
            string damaged = text.Remove(place, random.Next(text.Length - place))
                .Insert(place, $"{Noise[random.Next(Noise.Length)]}");
            Assert.Null(
                Record.Exception(() => (WrittenDate.Parse(damaged)?.Seconds(DateOrder.Day), Duration.Parse(damaged)))
            );
        }
    }

    private static Extract Dated(Func<DateOnly, object> spell) =>
        Days.With("dx", one => spell(one.Diagnosis)).With("time", one => spell(one.End));

    private static string Spell(DateOnly date, string pattern) =>
        date.ToDateTime(default).ToString(pattern, CultureInfo.InvariantCulture);

    private static double Serial(DateOnly date) => date.ToDateTime(default).ToOADate();
}
