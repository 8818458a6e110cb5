using MrlFast.IO;

namespace MrlFast.Tests.IO;

/// <summary>Whatever is done to a file, reading it ends, with its cells or with our error.</summary>
[LongSuite]
public sealed class DamagedFileTests : IDisposable
{
    private const int Trials = 150;

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("cells.dta")]
    [InlineData("cohort-12.dta")]
    [InlineData("cells.sav")]
    [InlineData("cohort.zsav")]
    [InlineData("cells.xpt")]
    [InlineData("cells.sas7bdat")]
    public void Of_Stata_SAS_and_SPSS(string name) =>
        Damage(File.ReadAllBytes(StatisticalFileTests.Fixture(name)), "table", open: "table");

    [Fact]
    public void Of_a_SAS_catalog()
    {
        File.Copy(StatisticalFileTests.Fixture("cohort.sas7bdat"), files["a.sas7bdat"]);
        Damage(File.ReadAllBytes(StatisticalFileTests.Fixture("cohort.sas7bcat")), "a.sas7bcat", open: "a.sas7bdat");
    }

    [Theory]
    [InlineData("INT96")]
    [InlineData("INTERVAL")]
    [InlineData("a decimal in bytes")]
    [InlineData("a local timestamp")]
    [InlineData("float16")]
    public void Of_Parquet_in_a_partitioned_folder(string type)
    {
        ParquetFiles.Write(files["data/site=a/part"], ParquetTypeTests.Types[type].Column());
        string second = ParquetFiles.Write(files["data/site=b/part"], ParquetTypeTests.Types[type].Column());
        Damage(File.ReadAllBytes(second), second, open: "data");
    }

    [Fact]
    public void Of_a_Strict_workbook()
    {
        string[] row = [Workbooks.IsoDate("2015-05-20"), Workbooks.Number("1.5", Workbooks.DurationStyle)];
        Damage(Workbooks.Write(["day", "wait"], [row, row], isStrict: true), "book", open: "book");
    }

    [Fact]
    public void Of_a_folder_s_name()
    {
        const string Letters = "%%==2F0aZ _.é";
        var random = new Random(1);
        for (int trial = 0; trial < Trials; trial++)
        {
            string folder = Path.Combine($"{trial}", $"k{random.GetString(Letters, random.Next(8))}x");
            Directory.CreateDirectory(files[folder]);
            files.Write(Path.Combine(folder, "a.csv"), ["row,age", "1,60"]);
            Assert.Equal(folder.Contains('=') ? 3 : 2, TableFile.Open(files[$"{trial}"]).Cells().Single().Length);
        }
    }

    /// <summary>Changes a few bytes, away from the padding that most of a SAS file is, and may cut the file.</summary>
    private void Damage(byte[] whole, string name, string open)
    {
        int[] filled =
        [
            .. Enumerable.Range(1, whole.Length - 1).Where(place => (whole[place] | whole[place - 1]) != 0),
        ];
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            byte[] bytes = [.. whole];
            for (int change = random.Next(1, 5); change > 0; change--)
            {
                int place = filled[random.Next(trial % 2 == 0 ? filled.Length : Math.Min(filled.Length, 1000))];
                bytes[place] = random.GetItems([byte.MinValue, byte.MaxValue, (byte)random.Next(256)], 1)[0];
            }

            files.Write(name, random.Next(10) == 0 ? bytes[..random.Next(1, bytes.Length)] : bytes);
            var reading = Task.Run(() => Record.Exception(() => TableFile.Open(files[open]).Cells()));
            Assert.True(reading.Wait(TimeSpan.FromMinutes(2)), $"Trial {trial} hangs.");
            Assert.True(reading.Result is null or InputException, $"Trial {trial}: {reading.Result}");
            refused += reading.Result is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, Trials - 1);
    }
}
