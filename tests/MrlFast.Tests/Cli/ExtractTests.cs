using MrlFast.IO;
using ParquetSharp;
using static MrlFast.Tests.IO.ParquetFiles;

namespace MrlFast.Tests.Cli;

/// <summary>Fits and predictions from the forms in which registries deliver a cohort.</summary>
[LongSuite]
public sealed class ExtractTests : IDisposable
{
    /// <summary>Treatment does nothing. The south has both more of it and a higher hazard.</summary>
    private static readonly Subject[] Cohort = Simulate(800);

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("hive")]
    [InlineData("hive/*/*.parquet")]
    public void A_confounder_in_the_folders_names_is_adjusted_for(string data)
    {
        foreach (var region in Cohort.GroupBy(subject => subject.Region))
        {
            Write(files[$"hive/region={region.Key}/data_0.parquet"], Fields([.. region]));
        }

        files.Write("hive/_SUCCESS", Array.Empty<byte>());
        Check.Mentions(Fit(files[data]).Error, "Read 2 files", "'region'");
        Check.Mentions(
            Programs.MrlFast("summary", files["model"]).Output,
            "Adjusted for: age, region.",
            "no clear evidence of an effect"
        );
        var fromFolder = Predict(files[data]);
        Assert.Equal(Cohort.Select(subject => subject.Region), fromFolder.Cells().Select(row => row[4]));
        AssertSameAsFromCsv(fromFolder);
    }

    [Theory]
    [InlineData("Age (years, at entry),region")]
    [InlineData("\"Age (years, at entry)\",region")]
    [InlineData("Age (years\\, at entry),region")]
    public void A_name_with_a_comma_can_be_a_covariate(string covariates)
    {
        Fit(Csv(age: "\"Age (years, at entry)\""), "--covariates", covariates);
        var found = ModelFile.Load(files["model"]).Summary.Covariates;
        Assert.Equal(["Age (years, at entry)", "region"], found.Select(covariate => covariate.Name));
    }

    [Fact]
    public void Numbers_stored_as_text_are_numbers()
    {
        Field AsText(string name, Func<Subject, double> value) =>
            Of(name, Cohort.Select(value).Select(CellText.Format));
        Fit(
            Write(
                files["text.parquet"],
                AsText("time", subject => subject.Time),
                AsText("event", subject => subject.Event),
                AsText("treatment", subject => subject.Treatment),
                AsText("age", subject => subject.Age),
                Regions()
            )
        );
        AssertSameAsFromCsv(Predict(files["text.parquet"]));
    }

    [Fact]
    public void A_code_in_single_precision_is_the_code_that_was_typed()
    {
        Field[] fields = Fields(Cohort);
        fields[2] = Of("treatment", Cohort.Select(subject => subject.Treatment * 0.1f));
        var sites = Of("site", Cohort.Select(subject => subject.Region == "north" ? 0.1f : 0.3f));
        Fit(Write(files["floats.parquet"], [.. fields, sites]), "--treated", "0.1", "--control", "0");
        Assert.Equal(["0.1", "0.3"], ModelFile.Load(files["model"]).Summary.Covariates[1].Levels);
        Assert.Equal([0.3], Predict(files.Write("one.csv", ["time,age,site", "100,60,0.3"])).Column("site"));
    }

    [Fact]
    public void A_column_that_the_model_does_not_use_stops_neither_fit_nor_predict()
    {
        var lists = Of("codes", Cohort.Select(subject => new[] { subject.Event, 7 }));
        Int96[] stamps = [.. Cohort.Skip(1).Select(_ => new Int96(0, 0, 2_457_163))];
        var seen = Stored("seen", LogicalType.None(), PhysicalType.Int96, stamps);
        string data = Write(files["nested.parquet"], [.. Fields(Cohort), lists, Regions(), seen]);
        Programs.MrlFast("fit", data, "-o", files["model"]).Refused("'codes'", "holds lists");
        Fit(data, "--covariates", "age,region");

        var outcome = Programs.MrlFast("predict", files["model"], data, "-o", files["out.csv"]).Succeeded();
        Check.Mentions(outcome.Error, "leaves out 1 column", "'codes' holds lists");
        var predictions = TableFile.Open(files["out.csv"]);
        Assert.Equal(["time", "event", "treatment", "age", "region", "seen"], predictions.Columns.Take(6));
        Assert.Equal("2015-05-20", predictions.Cells()[0][5]);
        AssertSameAsFromCsv(predictions);

        string listed = Write(
            files["listed.parquet"],
            Of<int[]>(
                "age",
                [
                    [60],
                ]
            ),
            Of("region", ["north"])
        );
        Programs
            .MrlFast("predict", files["model"], listed, "--times", "100", "-o", files["none.csv"])
            .Refused("'age'", "holds lists");
    }

    private static Subject[] Simulate(int count)
    {
        var random = new Random(1);
        Subject Draw(bool isSouth)
        {
            int age = random.Next(40, 85);
            int treatment = random.NextDouble() < (isSouth ? 0.8 : 0.2) ? 1 : 0;
            double days = -Math.Log(random.NextDouble()) * (isSouth ? 600 : 2400) * Math.Exp(0.02 * (60 - age));
            int censoring = random.Next(500, 3000);
            return new(
                Math.Ceiling(Math.Min(days, censoring)),
                days < censoring ? 1 : 0,
                treatment,
                age,
                isSouth ? "south" : "north"
            );
        }

        return [.. Enumerable.Range(0, count).Select(row => Draw(isSouth: row >= count / 2))];
    }

    private static Field[] Fields(Subject[] subjects) =>
        [
            Of("time", subjects.Select(subject => subject.Time)),
            Of("event", subjects.Select(subject => subject.Event)),
            Of("treatment", subjects.Select(subject => subject.Treatment)),
            Of("age", subjects.Select(subject => subject.Age)),
        ];

    private static Field Regions() => Of("region", Cohort.Select(subject => subject.Region));

    private string Csv(string age = "age") =>
        files.Write(
            "cohort.csv",
            Cohort
                .Select(row =>
                    FormattableString.Invariant($"{row.Time},{row.Event},{row.Treatment},{row.Age},{row.Region}")
                )
                .Prepend($"time,event,treatment,{age},region")
        );

    private Outcome Fit(string data, params string[] flags) =>
        Programs
            .MrlFast(["fit", data, "--method", "ridge", "--df", "2,2", "--folds", "2", "-o", files["model"], .. flags])
            .Succeeded();

    private Table Predict(string data, string output = "out.csv")
    {
        Programs.MrlFast("predict", files["model"], data, "-o", files[output]).Succeeded();
        return TableFile.Open(files[output]);
    }

    private void AssertSameAsFromCsv(Table predictions)
    {
        Fit(Csv());
        Assert.Equal(
            Predict(Csv(), "expected.csv").Column("hazard_difference"),
            predictions.Column("hazard_difference")
        );
    }

    private sealed record Subject(double Time, int Event, int Treatment, int Age, string Region);
}
