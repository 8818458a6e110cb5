using MrlFast.IO;
using MrlFast.IO.Reading;
using MrlFast.IO.Reading.Statistical;

namespace MrlFast.Tests.IO;

/// <summary>
/// Files of Stata, SAS and SPSS, as R's haven wrote them from the values in Fixtures/statistical/make.R.
/// </summary>
public sealed class StatisticalFileTests : IDisposable
{
    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("cells.dta")]
    [InlineData("cells.sav")]
    [InlineData("cells.sas7bdat")]
    [InlineData("cells.xpt")]
    public void Dates_text_and_missing_codes_read_alike_in_all(string name)
    {
        var table = TableFile.Open(Fixture(name));
        Assert.Equal(["2015-05-20", "1959-12-31", null], Cells(table, "day"));
        Assert.Equal(["2015-05-20T13:05:00.25", "1959-12-31T23:59:59", null], Cells(table, "moment"));
        Assert.Equal(["Łódź", null, "Århus"], Cells(table, "town"));
        Assert.Equal(["1.5", null, null], Cells(table, "score"));
        Assert.Equal(["0389"], table.Read([3]).Select(block => block.Columns[0].Spelling(0)));
        if (name != "cells.dta")
        {
            Assert.Equal(["P3D", "PT5400.5S", null], Cells(table, "wait"));
        }
    }

    [Fact]
    public void Stata_s_periods_leap_seconds_whole_numbers_and_long_text_are_read()
    {
        var table = TableFile.Open(Fixture("cells.dta"));
        Assert.Equal(["2015-05-01", "1959-12-01", null], Cells(table, "month"));
        Assert.Equal(["2015-04-01", "1959-10-01", null], Cells(table, "quarter"));
        Assert.Equal(["2015-05-14", "1959-12-24", null], Cells(table, "week"));
        Assert.Equal(["2015-05-20T13:05:00", "1960-01-01", null], Cells(table, "leap"));
        Assert.Equal(["7", null, "-3"], Cells(table, "count"));
        Assert.Equal([new string('x', 3000), "short", null], Cells(table, "note"));
    }

    [Fact]
    public void Text_that_SPSS_declares_missing_is_missing() =>
        Assert.Equal(["yes", null, "no"], Cells(TableFile.Open(Fixture("cells.sav")), "answer"));

    [Theory]
    [InlineData("DATE9.", "2015-05-20")]
    [InlineData("yymmddn8", "2015-05-20")]
    [InlineData("E8601DA10", "2015-05-20")]
    [InlineData("DATETIME20.3", "1960-01-01T05:37:08")]
    [InlineData("E8601DT", "1960-01-01T05:37:08")]
    [InlineData("TIME8", "PT20228S")]
    [InlineData("BEST12", null)]
    [InlineData("DATEGROUP", null)]
    public void A_SAS_format_says_whether_a_number_is_a_date(string format, string? cell) =>
        Assert.Equal(cell, Calendars.Sas(format)?.Invoke(20_228));

    [Theory]
    [InlineData("cohort.dta")]
    [InlineData("cohort.zsav")]
    [InlineData("cohort.xpt")]
    [InlineData("cohort.sas7bdat")]
    public void The_ranks_shares_hold_each_row_once(string name)
    {
        var table = TableFile.Open(Fixture(name));
        var shares = Enumerable.Range(0, 3).Select(rank => table.Share(rank / 3.0, (rank + 1) / 3.0).Column("age"));
        Assert.Equal(Files.Column(Fixture("cohort.csv"), "age").Chunk(80), shares);
    }

    [Fact]
    public void A_long_file_comes_in_blocks_and_can_be_left_early()
    {
        // A transport file does not count its rows, and these 240 fill whole cards.
        byte[] whole = File.ReadAllBytes(Fixture("cohort.xpt"));
        byte[] rows = whole[(whole.AsSpan().IndexOf("HEADER RECORD*******OBS"u8) + 80)..];
        var table = TableFile.Open(
            files.Write("long.xpt", [.. whole, .. Enumerable.Repeat(rows, 49).SelectMany(row => row)])
        );
        double[] ages = Files.Column(Fixture("cohort.csv"), "age");
        Assert.Equal(Enumerable.Repeat(ages, 50).SelectMany(age => age), table.Column("age"));
        Assert.StartsWith("row 4097 ", table.Read([0, 0]).Select(block => block.Locate(0)).ElementAt(1));
    }

    [Fact]
    public void A_producer_s_error_reaches_the_reader_after_its_items()
    {
        var seen = new List<string>();
        var items = Handover.Sequence<string>(offer =>
        {
            offer("first");
            throw new InputException("damaged");
        });
        Check.Refused(() => seen.AddRange(items), "damaged");
        Assert.Equal(["first"], seen);
    }

    [Theory]
    [InlineData("cohort.dta")]
    [InlineData("cohort.sav")]
    [InlineData("cohort.zsav")]
    [InlineData("cohort.sas7bdat")]
    [InlineData("cohort.xpt")]
    public void A_file_that_is_cut_short_loses_no_row_in_silence(string name)
    {
        byte[] whole = File.ReadAllBytes(Fixture(name));
        for (int length = 80; length < whole.Length; length += 16 * 80 + (name == "cohort.xpt" ? 0 : 1))
        {
            Check.Refused(() => TableFile.Open(files.Write("cut", whole[..length])).Cells(), "cut short");
        }
    }

    [Fact]
    public void A_second_table_in_a_transport_file_is_not_taken_for_rows()
    {
        const int LibraryHeaderBytes = 240;
        byte[] one = File.ReadAllBytes(Fixture("cells.xpt"));
        Check.Refused(
            () => TableFile.Open(files.Write("two", [.. one, .. one[LibraryHeaderBytes..]])),
            "several tables"
        );
    }

    [Fact]
    public void Rows_that_SAS_has_marked_as_deleted_are_not_read()
    {
        byte[] bytes = File.ReadAllBytes(Fixture("cohort.sas7bdat"));
        int rowSizeSubheader = bytes.AsSpan().IndexOf((byte[])[0xF7, 0xF7, 0xF7, 0xF7]);
        Assert.Equal(240, BitConverter.ToInt64(bytes, rowSizeSubheader + 6 * 8));
        bytes[rowSizeSubheader + 7 * 8] = 2;
        Check.Refused(() => TableFile.Open(files.Write("deleted", bytes)), "2 deleted rows", "set old");
    }

    [Fact]
    public void A_transport_file_s_code_page_is_noticed_and_can_be_named()
    {
        byte[] bytes = File.ReadAllBytes(Fixture("cells.xpt"));
        byte[] inWindows1250 = [0xA3, 0xF3, (byte)'d', 0x9F, .. "   "u8];
        inWindows1250.CopyTo(bytes, bytes.AsSpan().IndexOf("Łódź"u8));
        string path = files.Write("legacy", bytes);
        var guessed = TableFile.Open(path);
        Assert.Equal("£ódŸ", Cells(guessed, "town")[0]);
        Check.Mentions(guessed.Notices.Single(), "--encoding");
        Assert.Equal("Łódź", Cells(TableFile.Open([path], new() { Encoding = "windows-1250" }), "town")[0]);
        Check.Refused(() => TableFile.Open([path], new() { Encoding = "runes" }), "'runes'", "--encoding");
    }

    [Fact]
    public void A_catalog_is_found_beside_its_table_and_is_no_table_itself()
    {
        File.Copy(Fixture("cohort.sas7bdat"), files["a.sas7bdat"]);
        Check.Mentions(TableFile.Open(files.Folder).Notices[^1], "No catalog", "'treatment', 'stage', 'packs', so");
        File.Copy(Fixture("cohort.sas7bcat"), files["FORMATS.sas7bcat"]);
        string notices = string.Join(' ', TableFile.Open(files.Folder).Notices);
        Check.Mentions(notices, "Value labels come from 'FORMATS.sas7bcat'", "'treatment', 'packs', so");
        Check.Refused(() => TableFile.Open(files["FORMATS.sas7bcat"]), "catalog", ".sas7bdat");
    }

    [Fact]
    public void Without_the_library_a_message_says_how_to_get_it() =>
        Programs
            .Run(
                [.. Programs.MrlFastCommand, "fit", Files.Fixture("statistical/cohort.dta"), "-o", files["model"]],
                (ReadStatLibrary.Variable, files["absent.so"])
            )
            .Refused("a Stata file", "apt install libreadstat1", "export delimited");

    /// <summary>Skips the test if ReadStat is not installed.</summary>
    internal static string Fixture(string name)
    {
        Check.Optional(ReadStatLibrary.IsPresent, "ReadStat (libreadstat1) is not installed");
        return Files.Fixture($"statistical/{name}");
    }

    private static string?[] Cells(Table table, string column) =>
        [.. table.Cells().Select(row => row[table.Columns.ToList().IndexOf(column)])];
}
