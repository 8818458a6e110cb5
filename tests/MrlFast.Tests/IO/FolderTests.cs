using MrlFast.IO;

namespace MrlFast.Tests.IO;

public sealed class FolderTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("hive")]
    [InlineData("hive/")]
    [InlineData("hive/*")]
    [InlineData("hive/**")]
    [InlineData("hive/*/*")]
    [InlineData("hive/*/*/*.csv")]
    [InlineData("hive/**/*.csv")]
    [InlineData("hive/**.csv")]
    [InlineData("hive/year=*/**/part-?.csv")]
    [InlineData("hi?e")]
    [InlineData("hive/_SUCCESS hive/year=2019 hive/year=2020")]
    [InlineData("hive/year=2019/site=a%2Fb%20%C3%B6/part-0.csv hive/year=2020")]
    public void Folders_called_key_and_value_are_columns_however_they_are_reached(string names)
    {
        Add("hive/year=2019/site=a%2Fb%20%C3%B6/part-0.csv", 1);
        Add("hive/year=2020/site=__HIVE_DEFAULT_PARTITION__/part-0.csv", 2);
        Add("hive/year=2020/site=x=y/part-0.csv", 3);
        Add("hive/year=2020/site=x=y/part-1.csv", 4);
        Add("hive/year=2020/site=x=y/.part-1.csv.crc", 5);
        Add("hive/.staging/site=z/part-0.csv", 6);
        files.Write("hive/_SUCCESS", Array.Empty<byte>());

        var table = Open(names.Split(' '));
        Assert.Equal(["row", "age", "year", "site"], table.Columns);
        string?[][] cells =
        [
            ["1", "60", "2019", "a/b ö"],
            ["2", "60", "2020", null],
            ["3", "60", "2020", "x=y"],
            ["4", "60", "2020", "x=y"],
        ];
        Assert.Equal(cells, table.Cells());
        Assert.Equal([2019, 2020, 2020, 2020], table.Column("year"));
        Assert.Equal(["Read 4 files, with the columns 'year', 'site' from the folders' names."], table.Notices);
    }

    [Fact]
    public void A_key_above_the_data_is_no_column_unless_it_varies_or_is_the_folder_that_was_named()
    {
        Add("run=3/data/site=a/a.csv", 1);
        Add("run=3/data/site=b/b.csv", 2);
        Assert.Equal(["row", "age", "site"], Open("run=3/data").Columns);
        Assert.Equal(["row", "age", "site"], Open("run=3/data/site=a").Columns);
        Assert.Equal(["row", "age", "site"], Open("run=3/data/site=a/a.csv", "run=3/data/site=b/b.csv").Columns);
        Assert.Equal(["row", "age"], Open("run=3/data/site=a/a.csv").Columns);
    }

    [Fact]
    public void Two_stars_reach_every_depth_and_one_star_reaches_one()
    {
        Add("data/_a.csv", 1);
        Add("data/b.csv", 2);
        Add("data/old/c.csv", 3);
        Add("data/old/older/d.csv", 4);
        Assert.Equal([1, 2], Open("data/*.csv").Column("row"));
        Assert.Equal([3], Open("data/*/*.csv").Column("row"));

        var all = Open("data/**/*.csv");
        Assert.Equal([2, 3, 4], all.Column("row"));
        Check.Mentions(
            string.Join(' ', all.Notices),
            "Read 3 files.",
            "'old/older'",
            "in no column",
            "Skipped '_a.csv'"
        );
        Check.Mentions(string.Join(' ', Open("data/*").Notices), "Read 1 file.", "Skipped '_a.csv', 'old'");
    }

    [Fact]
    public void What_is_skipped_and_might_have_held_rows_is_named()
    {
        Add("data/000000_0", 1);
        Add("data/_temporary/0/part-0.csv", 2);
        files.Write("data/000001_0", Array.Empty<byte>());
        files.Write("data/README.txt", ["An extract"]);
        var table = Open("data");
        Assert.Equal([1], table.Column("row"));
        Check.Mentions(table.Notices[^1], "'000001_0', 'README.txt', '_temporary'");
    }

    [Fact]
    public void A_key_that_the_files_hold_too_is_one_column()
    {
        Add("data/AGE=60/a.csv", 1);
        var table = Open("data");
        Assert.Equal(["row", "age"], table.Columns);
        Check.Mentions(table.Notices[^1], "'AGE'", "own values");
    }

    [Theory]
    [InlineData("data/all.csv", "lies in no such folder")]
    [InlineData("data/site=b/site=c/a.csv", "two folders")]
    public void A_file_without_one_value_for_a_key_is_refused(string stray, string cause)
    {
        Add("data/site=a/a.csv", 1);
        Add(stray, 2);
        Check.Refused(() => Open("data"), "'site'", Path.GetFileName(stray), cause);
    }

    [Fact]
    public void A_folder_without_data_and_one_named_twice_are_refused()
    {
        Add("empty/_SUCCESS", 1);
        Add("data/a.csv", 1);
        Check.Refused(() => Open("empty"), "holds no data file");
        Check.Refused(() => Open("data", "data/a.csv"), "named twice");
    }

    [Fact]
    public void A_Delta_table_is_read_only_while_no_row_was_removed()
    {
        Add("lake/site=a/a.csv", 1);
        Directory.CreateDirectory(files["lake/_delta_log"]);
        files.Write("lake/_delta_log/0.json", ["""{"add":{"path":"site=a/a.csv"}}"""]);
        Assert.Equal([1], Open("lake").Column("row"));
        files.Write("lake/_delta_log/1.json", ["""{"remove":{"path":"site=a/a.csv"}}"""]);
        Check.Refused(() => Open("lake"), "Delta Lake");
        Check.Refused(() => Open("lake/*/*.csv"), "Delta Lake");
    }

    [Fact]
    public void A_link_back_to_the_folder_counts_no_row_twice()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need privileges on Windows");
        Add("data/part/a.csv", 1);
        Directory.CreateSymbolicLink(files["data/part/again"], "..");
        Assert.Equal([1], Open("data").Column("row"));
    }

    [Fact]
    public void The_ranks_shares_hold_each_row_once_with_its_keys()
    {
        Add("data/site=a/a.csv", [.. Enumerable.Range(0, 9000)]);
        ParquetFiles.Write(
            files["data/site=b/b.parquet"],
            ParquetFiles.Of("age", [60]),
            ParquetFiles.Of("row", [9000])
        );
        Add("data/site=c/c.csv", [.. Enumerable.Range(9001, 3000)]);
        var table = Open("data");
        var shares = Enumerable.Range(0, 3).Select(rank => table.Share(rank / 3.0, (rank + 1) / 3.0).Cells()).ToList();
        Assert.All(shares, share => Assert.InRange(share.Length, 3000, 5000));
        Assert.Equal(table.Cells(), shares.SelectMany(share => share));
        Assert.Equal(12_001, table.Column("site").Length);
    }

    [Fact]
    public void A_block_that_was_read_ahead_still_knows_its_lines()
    {
        Add("data/site=a/a.csv", [.. Enumerable.Range(0, 5000)]);
        var blocks = Open("data").Read([0, 2]).Select(block => block.Copy()).ToList();
        Assert.StartsWith("line 2 ", blocks[0].Locate(0));
    }

    private void Add(string path, params int[] rows)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(files[path])!);
        files.Write(path, ["row,age", .. rows.Select(row => $"{row},60")]);
    }

    private Table Open(params string[] names) => TableFile.Open(names.Select(name => files[name]), new());
}
