using MrlFast.IO;
using MrlFast.Reports;
using ParquetSharp;

namespace MrlFast.Tests.Cohorts;

/// <summary>Codes mean what they were meant to: diagnoses, identifiers, "unknown", censoring, and labels.</summary>
[LongSuite]
public sealed class CodeTests : IDisposable
{
    private static readonly Extract Clean = Extract.Of(500);

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("0389", "389", "01882", "1882", "4280")]
    [InlineData("250", "250.0", "250.00", "250.1", "250.10")]
    public void Codes_are_kept_as_written_in_every_format(params string[] codes)
    {
        string CodeOf(Person one) => codes[(int)(5 * one.Chance)];
        var coded = Clean.Without("sex").With("icd", CodeOf);
        var options = Extract.Quick with { Factors = ["icd"] };
        var model = coded.Fit(files, options);
        Assert.Equal(codes, model.Summary.Covariates[^1].Levels);

        double[] expected = Clean.Without("sex").With("icd", one => $"c{(int)(5 * one.Chance)}").Predictions(files);
        var parquet = WithTextInParquet(coded.Without("icd"), "icd", CodeOf);
        var memory = coded
            .Without("icd")
            .Open(files)
            .InMemory()
            .Add("icd", Array.ConvertAll(Clean.People, one => (string?)CodeOf(one)));
        foreach (
            var table in new[]
            {
                coded.Open(files),
                coded.With("icd", one => $"\"{CodeOf(one)}\"").Open(files),
                coded.With("icd", one => $" {CodeOf(one)}").Open(files),
                parquet,
                memory,
            }
        )
        {
            Assert.Equal(expected, model.Predict(table).Numbers());
            Assert.Equal(
                expected,
                MartingaleRLearner.Fit(table, options with { NoSpool = true }).Predict(table).Numbers()
            );
        }

        Assert.Equal(codes, MartingaleRLearner.Fit(parquet, Extract.Quick).Summary.Covariates[^1].Levels);
        Check.Mentions(coded.Scan(files).Notices.Single(), "'icd'", "zero-padded", "amounts", "--factors");
        Check.Refused(
            () => model.Predict(coded.With("icd", _ => $"00{codes[0]}").Open(files)).Numbers(),
            "'icd'",
            "not a level"
        );
        Assert.Contains($"icd: {codes[2]}<", Report.ToHtml(model, coded.Open(files)));
    }

    [Fact]
    public void A_number_finds_its_level_where_the_spelling_cannot_matter()
    {
        var options = Extract.Quick with { Factors = ["stage"] };
        double[] expected = Clean.Predictions(files, options);
        var fractions = Clean.With("stage", one => one.Row % 2 == 0 ? $"{one.Stage}.0" : $"{one.Stage}");
        Assert.Equal(expected, fractions.Predictions(files, options));

        // A model with levels that have no padding, as all from CSV had before format 3, takes any spelling.
        var padded = Clean.With("stage", one => $"0{one.Stage}");
        var plain = Clean.Fit(files, options);
        Assert.Equal(expected, plain.Predict(padded.Open(files)).Numbers());
        Assert.Contains("stage: 2<", Report.ToHtml(plain, padded.Open(files)));
        Assert.Equal(expected, padded.Fit(files, options).Predict(Clean.Open(files)).Numbers());
    }

    [Fact]
    public void Text_in_a_typed_format_is_codes_if_it_has_words_and_else_numbers()
    {
        var rest = Clean.Without("sex");
        string[] codes = ["4280", "V10", "E950"];
        var mixed = WithTextInParquet(rest, "icd", one => codes[one.Row % 3]);
        Assert.Equal(codes.Order(), MartingaleRLearner.Fit(mixed, Extract.Quick).Summary.Covariates[^1].Levels);

        var keyed = MartingaleRLearner.Fit(
            WithTextInParquet(rest, "kenn", one => $"{7919 * one.Row:D8}"),
            Extract.Quick
        );
        Assert.Contains(keyed.Summary.Notices, notice => notice.Contains("'kenn' looks like an identifier"));

        var summary = MartingaleRLearner
            .Fit(WithTextInParquet(rest, "kg", one => $"{(int)(50 + 40 * one.Chance)}"), Extract.Quick)
            .Summary;
        Assert.Empty(summary.Covariates[^1].Levels);
        Assert.Contains(summary.Notices, notice => notice.Contains("'kg' holds numbers stored as text"));
    }

    [Theory]
    [InlineData("patient_id")]
    [InlineData("id")]
    [InlineData("LopNr")]
    [InlineData("kenn")]
    public void An_id_that_repeats_is_left_out_and_points_to_the_option(string name)
    {
        var thrice = Clean.With(name, one => one.Row + 1).Rows(all => all.SelectMany(one => new[] { one, one, one }));
        foreach (var rows in new[] { thrice, thrice.Rows(_ => [.. Clean.People, .. Clean.People]) })
        {
            var profile = rows.Scan(files);
            Assert.Equal(["age", "sex", "stage"], profile.Covariates.Select(covariate => covariate.Name));
            Check.Mentions(profile.Notices.Single(), $"'{name}'", "left out", "--id");
            Check.Mentions(profile.Warnings.Single(), $"'{name}' repeats", "--id");
        }

        var counted = thrice.Scan(files, new() { Id = name });
        Assert.Equal(500, counted.Totals.Count);
        Assert.Empty(counted.Warnings);
        Assert.Single(thrice.Scan(files, new() { Covariates = [name] }).Covariates);
    }

    [Fact]
    public void An_age_beside_its_powers_is_no_id()
    {
        var powers = Clean
            .Without("stage")
            .With("age2", one => Math.Pow(Math.Floor(one.Age) - 65, 2))
            .With("age3", one => Math.Pow(Math.Floor(one.Age), 3));
        Assert.Equal(4, powers.Scan(files).Covariates.Length);
    }

    [Fact]
    public void Text_ids_of_split_rows_are_left_out_and_groups_stay()
    {
        var halves = Clean
            .Rows(all =>
                all.SelectMany(one => new[] { one with { Died = false, Chance = 0 }, one with { Chance = 1 } })
            )
            .With("start", one => one.Chance * one.Days / 2)
            .With("time", one => (one.Chance + 1) * one.Days / 2)
            .With("subject", one => $"P-{one.Row}")
            .With("hospital_id", one => $"H{one.Row % 30}")
            .With("index", one => one.Row * 7 % 11);
        var profile = halves.Scan(files, new() { Entry = "start" });
        Assert.Equal(
            ["age", "sex", "stage", "hospital_id", "index"],
            profile.Covariates.Select(covariate => covariate.Name)
        );
        Check.Mentions(profile.Warnings.Single(), "'subject' repeats");
    }

    [Theory]
    [InlineData("Unnamed: 0")]
    [InlineData("Unnamed: 0.1")]
    [InlineData("__null_dask_index__")]
    [InlineData("index")]
    [InlineData("level_0")]
    [InlineData("X")]
    public void An_index_of_rows_that_were_sorted_by_time_is_left_out(string name)
    {
        var sorted = Clean.Rows(all => all.OrderBy(one => one.Days).Select((one, row) => one with { Row = row }));
        var indexed = sorted.With(name, one => 7 * (one.Row % 300));
        Assert.Equal(sorted.Predictions(files), indexed.Predictions(files));
        Check.Mentions(indexed.Scan(files).Notices.Single(), $"'{name}'", "left out", "--id");
    }

    [Theory]
    [InlineData("time", "99999")]
    [InlineData("age", "999")]
    [InlineData("age", "-1")]
    [InlineData("age", "998,999")]
    [InlineData("stage", "-9")]
    [InlineData("stage", "9")]
    [InlineData("year", "0")]
    [InlineData("dx", "1900-01-01")]
    public void A_pile_far_from_the_rest_is_warned_of_and_can_be_declared_missing(string column, string codes)
    {
        var whole = Clean.With("year", one => 2000 + one.Row % 9).With("dx", one => one.Diagnosis);
        var usual = whole.Columns.Single(own => own.Name == column).Cell;
        string[] each = codes.Split(',');
        var coded = whole.With(column, one => one.Chance < 0.05 ? each[one.Row % each.Length] : usual(one));
        string[] named = Array.ConvertAll(each, code => $"{column}={code}");
        foreach (double? horizon in new double?[] { null, 1000 })
        {
            Check.Mentions(
                coded.Scan(files, new() { Horizon = horizon }).Warnings.Single(),
                $"'{column}' has a pile",
                $"--na {string.Join(',', named)}."
            );
        }

        Check.Refused(() => coded.Scan(files, new() { Na = named }), $"'{column}'", "missing values");
        var known = whole.Rows(all => all.Where(one => one.Chance >= 0.05));
        var model = coded.Fit(files, Extract.Quick with { Na = named, Missing = MissingValues.Drop });
        var saved = ModelFile.FromBytes(ModelFile.ToBytes(model));
        Assert.Equal(known.Predictions(files), saved.Predict(known.Open(files)).Numbers());
        Check.Refused(() => saved.Predict(coded.Open(files)).Numbers(), $"'{column}' has a missing value");
    }

    [Fact]
    public void Piles_that_belong_bring_no_warning()
    {
        var honest = Clean
            .With("time", one => one.Died ? one.Days / 10 : 1826)
            .With("gray", one => one.Chance < 0.5 ? 0 : 60 + one.Row % 7)
            .With("change", one => one.Row % 3 - 1)
            .With("nodes", one => Math.Floor(-3 * Math.Log(one.Chance)))
            .With("gleason", one => 6 + one.Row % 4)
            .With("age", one => Math.Min(85, Math.Floor(one.Age)));
        Assert.Empty(honest.Scan(files, new() { Covariates = ["gray", "change", "nodes", "gleason", "age"] }).Warnings);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("")]
    [InlineData("region=")]
    [InlineData("-9,unknown")]
    public void NA_can_be_a_level_in_fit_and_predict(string na)
    {
        string[] regions = ["AS", "EU", "NA"];
        var named = Clean.With("region", one => $"\"{regions[one.Row % 3]}\"");
        string[] fit = ["fit", named.Save(files), "-o", files["model"], .. Extract.QuickFlags];
        Programs.MrlFast(fit).Refused("'region'", "'NA' is a level", "--na");
        Check.Mentions(Programs.MrlFast([.. fit, "--na", na]).Succeeded().Error, "keeps 'NA' as a level");
        Programs.MrlFast("predict", files["model"], named.Save(files), "-o", files["out.csv"]).Succeeded();
        var spelt = Clean.With("region", one => $"{regions[one.Row % 3]}x");
        Assert.Equal(
            spelt.Fit(files).HazardDifferences(spelt.Open(files)),
            Files.Column(files["out.csv"], "hazard_difference")
        );

        var table = named.Open(files);
        var predictor = new MrlFast.Effects.Predictor(
            ModelFile.Load(files["model"]).Fitted,
            table,
            null,
            Workers.Single
        );
        var copied = table.ReadVerbatim([.. Enumerable.Range(0, table.Columns.Count)]).Select(predictor.WithKeptWords);
        Assert.Equal("NA", copied.Select(block => block.Columns[^1].Text(2)).First());

        var gappy = named.With("age", one => one.Row == 4 ? "NA" : one.Age);
        Programs.MrlFast("fit", gappy.Save(files), "-o", files["model"], "--na", na).Refused("'age' has 1 missing");
    }

    [Fact]
    public void A_censoring_flag_is_warned_of_and_its_codes_can_be_named()
    {
        var options = Extract.Quick with { Event = "CNSR" };
        var flag = Clean.Without("event").With("CNSR", one => !one.Died);
        Check.Mentions(flag.Scan(files, options).Warnings.Single(), "'CNSR'", "censoring flag", "--censored 1");
        Assert.Empty(flag.Scan(files, options with { EventValue = "1" }).Warnings);

        double[] expected = Clean.Predictions(files);
        Assert.Equal(expected, flag.Predictions(files, options with { Censored = ["1"] }));
        var reasons = flag.With("CNSR", one => one.Died ? 0 : 1 + one.Row % 3);
        var named = options with { Censored = ["1", "2", "3"] };
        Assert.Equal(expected, reasons.Predictions(files, named));
        Assert.Equal(expected, reasons.Predictions(files, named with { EventValue = "0" }));
        Assert.Contains(
            "Kaplan",
            Report.ToHtml(ModelFile.FromBytes(ModelFile.ToBytes(reasons.Fit(files, named))), reasons.Open(files))
        );

        Check.Refused(() => reasons.Scan(files, options with { EventValue = "0" }), "--censored");
        Check.Refused(() => reasons.Scan(files, options with { Censored = ["1", "2"] }), "only one code");
        Check.Refused(() => reasons.Scan(files, options with { Censored = ["1", "2"], EventValue = "0" }), "'3'");
        Check.Refused(() => reasons.Scan(files, named with { Competing = ["3"] }), "one meaning");
    }

    [Fact]
    public void Labels_and_names_that_look_the_same_are_the_same()
    {
        const string Joined = "L\u00F6wen S\u1EC7d";
        const string Apart = "Lo\u0308wen\u00A0Se\u0323\u0302d\u200B";
        Extract Spelt(string name, Func<Person, string> label) =>
            Clean
                .With("treatment", one => one.Treated ? label(one) : "none")
                .With(name, one => one.Chance < 0.5 ? label(one) : "Ost");
        var options = Extract.Quick with { Treated = Joined, Covariates = ["age", Joined] };
        var plain = Spelt(Joined, _ => Joined);
        var mixed = Spelt(Apart, one => one.Row % 2 == 0 ? Apart : Joined);
        double[] expected = plain.Predictions(files, options);
        Assert.Equal(expected, mixed.Predictions(files, options));
        Assert.Equal(expected, plain.Fit(files, options).Predict(mixed.Open(files)).Numbers());
        Assert.Equal(expected, mixed.Fit(files, options).Predict(plain.Open(files)).Numbers());
    }

    [Fact]
    public void A_name_with_a_comma_needs_no_quotes_in_any_list()
    {
        const string Name = "Stage (1=low, 3=high)";
        string data = Clean.Without("stage").With(Name, one => one.Row == 0 ? 9 : one.Stage).Save(files);
        string[] options =
        [
            "--covariates",
            $"{Name},age",
            "--na",
            $"{Name}=9",
            "--missing",
            "drop",
            .. Extract.QuickFlags,
        ];
        Check.Mentions(
            Programs.MrlFast(["fit", data, "-o", files["model"], .. options]).Succeeded().Error,
            $"1 in '{Name}'"
        );
    }

    [Fact]
    public void A_code_in_single_precision_is_the_same_code()
    {
        Extract Coded(Func<double, double> held) =>
            Clean
                .With("treatment", one => held(one.Treated ? 0.1 : 0))
                .With("sex", one => held(one.Male ? 0.1 : 0.3))
                .With("stage", one => held(one.Stage + 0.1));
        var (exact, single) = (Coded(value => value), Coded(value => (float)value));
        var options = Extract.Quick with { Treated = "0.1", Control = "0", Factors = ["stage"] };
        var model = single.Fit(files, options);
        Assert.Equal(["0.1", "0.3"], model.Summary.Covariates[1].Levels);
        Assert.Equal("0.1", model.Summary.Arms[1].Label);
        Assert.Equal(exact.Predictions(files, options), model.Predict(exact.Open(files)).Numbers());
        Assert.Equal(exact.Predictions(files, options), model.Predict(single.Open(files)).Numbers());
    }

    [Fact]
    public void Weights_of_0_are_named_where_they_leave_no_events_or_one_arm()
    {
        var options = new FitOptions { Weights = "w" };
        Check.Refused(
            () => Clean.With("w", one => !one.Died).Scan(files, options),
            "'w' gives a weight of 0",
            "--weights"
        );
        Check.Refused(() => Clean.With("w", one => one.Treated).Scan(files, options), "one arm", "weight of 0");
    }

    private Table WithTextInParquet(Extract numbers, string name, Func<Person, string> cell)
    {
        var table = numbers.Open(files);
        string path = files[$"{name}.parquet"];
        using (
            var file = new ParquetFileWriter(
                path,
                [.. table.Columns.Select(own => new Column<double>(own)), new Column<string>(name)]
            )
        )
        {
            using var group = file.AppendRowGroup();
            foreach (string own in table.Columns)
            {
                using var values = group.NextColumn().LogicalWriter<double>();
                values.WriteBatch(table.Column(own));
            }

            using (var texts = group.NextColumn().LogicalWriter<string>())
            {
                texts.WriteBatch(Array.ConvertAll(numbers.People, one => cell(one)));
            }

            file.Close();
        }

        return TableFile.Open(path);
    }
}
