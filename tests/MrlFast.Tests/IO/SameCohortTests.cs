using MrlFast.IO;
using ParquetSharp;
using static MrlFast.Tests.IO.ParquetFiles;

namespace MrlFast.Tests.IO;

/// <summary>
/// The cohort of Fixtures/statistical gives one set of predictions from every format. In Stata's, SAS's and SPSS's
/// files its stage is a labelled code, and packs has a label for 0 alone. The estimator is the quickest, since all get
/// the same rows.
/// </summary>
[LongSuite]
public sealed class SameCohortTests : IDisposable
{
    private static readonly FitOptions FromDurations = new()
    {
        Competing = ["2"],
        Covariates = ["age", "stage", "packs", "region"],
        Method = FitMethod.Ridge,
        Df = [2, 2],
        Folds = 2,
    };

    private static readonly FitOptions FromDates = FromDurations with { Time = "exit", Origin = "diagnosis" };

    private static readonly Table Csv = TableFile.Open(Files.Fixture("statistical/cohort.csv"));
    private static readonly Lazy<EffectModel> Model = new(() => MartingaleRLearner.Fit(Csv, FromDurations));

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("csv")]
    [InlineData("parquet")]
    [InlineData("folder")]
    [InlineData("xlsx")]
    [InlineData("strict.xlsx")]
    [InlineData("dta")]
    [InlineData("sav")]
    [InlineData("zsav")]
    [InlineData("xpt")]
    [InlineData("sas7bdat")]
    public void A_format_gives_the_predictions_of_CSV_from_durations_and_from_its_own_dates(string format)
    {
        var table = TableFile.Open(Saved(format));
        double[] expected = Numbers(Model.Value, Csv);
        Assert.Equal(expected, Numbers(Model.Value, table));
        Assert.Equal(expected, Numbers(MartingaleRLearner.Fit(table, FromDurations), Csv));
        Assert.Equal(expected, Numbers(MartingaleRLearner.Fit(table, FromDates), table));
    }

    [Fact]
    public void Options_may_name_labels_and_a_report_reads_them_as_the_fit_did()
    {
        string data = StatisticalFileTests.Fixture("cohort.sav");
        var options = FromDurations with { EventValue = "cancer", Competing = ["2"], Treated = "Drug" };
        var model = MartingaleRLearner.Fit(TableFile.Open(data), options);
        Assert.Equal(Numbers(Model.Value, Csv), Numbers(model, Csv));
        Check.Mentions(
            string.Join(' ', model.Summary.Notices),
            "'treatment' has the labels 0 = 'Placebo', 1 = 'Drug'."
        );

        ModelFile.Save(model, files["model"]);
        Programs.MrlFast("report", files["model"], data, "-o", files["page.html"]).Succeeded();
        Programs.MrlFast("predict", files["model"], data, "-o", files["out.csv"]).Succeeded();
        Assert.Equal(
            Csv.Cells().Select(row => row[..9]),
            TableFile.Open(files["out.csv"]).Cells().Select(row => row[..9])
        );
    }

    private static double[] Numbers(EffectModel model, Table patients) => model.Predict(patients).Numbers();

    private static bool IsDate(string column) => column is "diagnosis" or "exit";

    private static bool IsText(string column) => column is "stage" or "region";

    private static int DaysSince(string start, string date) =>
        DateOnly.ParseExact(date, "O").DayNumber - DateOnly.ParseExact(start, "O").DayNumber;

    private static string WriteParquet(string path, IEnumerable<string> columns, string?[][] rows)
    {
        Field FieldOf(string name, int c) =>
            IsDate(name) ? Of(name, rows.Select(row => new Date(DaysSince("1970-01-01", row[c]!))))
            : IsText(name) ? Of(name, rows.Select(row => row[c]))
            : Of(name, rows.Select(row => (float)CellText.Parse(row[c]!)));

        return Write(path, [.. columns.Select(FieldOf)]);
    }

    private string Saved(string format)
    {
        string?[][] rows = Csv.Cells();
        switch (format)
        {
            case "csv":
                return Files.Fixture("statistical/cohort.csv");
            case "parquet":
                return WriteParquet(files[format], Csv.Columns, rows);
            case "folder":
                foreach (var region in rows.GroupBy(row => row[^1]))
                {
                    WriteParquet(files[$"folder/region={region.Key}/part-0"], Csv.Columns.SkipLast(1), [.. region]);
                }

                return files[format];
            case "xlsx" or "strict.xlsx":
                bool isStrict = format != "xlsx";
                string Cell(string name, string? value) =>
                    IsText(name) ? Workbooks.Words(value!)
                    : !IsDate(name) ? Workbooks.Number(value!)
                    : isStrict ? Workbooks.IsoDate(value!)
                    : Workbooks.Number($"{DaysSince("1899-12-30", value!)}", Workbooks.DateStyle);
                var cells = rows.Select(row => Csv.Columns.Zip(row, Cell));
                return files.Write(format, Workbooks.Write([.. Csv.Columns], cells, isStrict));
            default:
                return StatisticalFileTests.Fixture($"cohort.{format}");
        }
    }
}
