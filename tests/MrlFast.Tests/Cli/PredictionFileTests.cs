using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cli;

/// <summary>Predictions as Parquet, and without intervals.</summary>
public sealed class PredictionFileTests : IDisposable
{
    private static readonly EffectModel Model = MartingaleRLearner.Fit(
        Scenario.Named("C").Simulate(400, 3),
        new() { Covariates = ["z1", "z2"], MaxCoefficients = 40 }
    );

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData(null)]
    [InlineData("0.1,0.3")]
    public void Parquet_holds_what_CSV_does(string? times)
    {
        string[] lines = ["name,time,z1,z2,note", "Ann,0.2,0.5,-1,3", "=Bob,0.05,-0.25,0,", ",0,1,1,4.5"];
        string[] flags = times is null ? [] : ["--times", times];
        var (csv, parquet) = (Predict(lines, "out.csv", flags), Predict(lines, "out.parquet", flags));
        Assert.Equal("PAR1"u8.ToArray(), File.ReadAllBytes(files["out.parquet"])[..4]);
        Assert.Equal(csv.Columns, parquet.Columns);
        foreach (string column in csv.Columns.Except(["name", "supported"]))
        {
            Assert.Equal(csv.Column(column), parquet.Column(column));
        }

        Assert.Equal(["Ann", "=Bob", null], parquet.Cells().Select(row => row[0]).Distinct());
    }

    [Fact]
    public void A_code_far_down_a_column_of_numbers_keeps_its_spelling()
    {
        string[] lines =
        [
            "code,z1,z2",
            .. Enumerable.Range(0, 9000).Select(row => $"{(row == 8990 ? "007" : row)},0.5,0"),
        ];
        Predict(lines, "out.parquet", "--times", "0.1", "--no-intervals");
        using var file = new ParquetSharp.ParquetFileReader(files["out.parquet"]);
        using var group = file.RowGroup(0);
        using var codes = group.Column(0).LogicalReader<string?>();
        Assert.Equal(9000, file.FileMetaData.NumRows);
        Assert.Equal(lines[1..].Select(line => line.Split(',')[0]), codes.ReadAll(9000));
    }

    [Fact]
    public void Without_intervals_the_estimates_are_the_same()
    {
        string[] lines = ["time,z1,z2", "0.2,0.5,-1", "0.05,-0.25,0"];
        var (whole, estimates) = (Predict(lines, "whole.csv"), Predict(lines, "estimates.csv", "--no-intervals"));
        Assert.Equal(whole.Columns.Where(name => name is not [.., '_', _, _, _, 'e', 'r']), estimates.Columns);
        foreach (string column in estimates.Columns.Except(["supported"]))
        {
            Check.Close(whole.Column(column), estimates.Column(column), 1e-14);
        }
    }

    private Table Predict(string[] lines, string name, params string[] flags)
    {
        ModelFile.Save(Model, files["model"]);
        Programs
            .MrlFast(["predict", files["model"], files.Write("in.csv", lines), "-o", files[name], .. flags])
            .Succeeded();
        return TableFile.Open(files[name]);
    }
}
