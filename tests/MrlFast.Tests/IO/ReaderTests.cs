using System.Text;
using MrlFast.Cohorts;
using MrlFast.IO;

namespace MrlFast.Tests.IO;

public sealed class ReaderTests : IDisposable
{
    private readonly Files files = new();

    public static TheoryData<string> Forms => [.. SavedForms.All.Keys];

    public void Dispose() => files.Dispose();

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_file_as_people_save_it_has_the_clean_file_s_cells(string form)
    {
        var table = Open(SavedForms.All[form]());
        int[] places = Array.ConvertAll(SavedForms.Names, name => ColumnRoles.Find(table, name, ""));
        Assert.Equal(SavedForms.Rows, table.Cells().Select(row => Array.ConvertAll(places, place => row[place])));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_damaged_file_is_read_or_refused_with_our_error(string form)
    {
        byte[] whole = SavedForms.All[form]();
        var random = new Random(whole.Length);
        int refused = 0;
        for (int trial = 0; trial < 60; trial++)
        {
            var bytes = whole.ToList();
            for (int change = random.Next(1, 4); change > 0 && bytes.Count > 0; change--)
            {
                int place = random.Next(trial % 2 == 0 ? bytes.Count : Math.Min(bytes.Count, 80));
                byte noise = random.Next(2) == 0 ? (byte)random.Next(256) : "\",;\n\r\t.-e \0"u8[random.Next(11)];
                bytes.RemoveRange(place, random.Next(8) == 0 ? bytes.Count - place : random.Next(2));
                bytes.Insert(place, noise);
            }

            var error = Record.Exception(() =>
                FirstPass.Run(Open([.. bytes]), new() { Missing = MissingValues.Drop }, Workers.Single).Profile
            );
            Assert.True(error is null or InputException, $"Trial {trial}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, 60);
    }

    [Fact]
    public void A_gzip_file_that_is_cut_short_anywhere_loses_no_row_in_silence()
    {
        byte[] whole = SavedForms.All["gzip"]();
        Assert.All(Enumerable.Range(2, whole.Length - 2), length => Check.Refused(() => Open(whole[..length]).Cells()));
    }

    [Fact]
    public void A_number_that_may_be_in_thousands_needs_the_decimal_mark_named()
    {
        byte[] text = SavedForms.Utf8("time;event\n1,234;1\n12,500;0\n7;1\n");
        Check.Refused(() => Open(text), "'1,234'", "line 2 ", "--decimal");
        Assert.Equal([1.234, 12.5, 7], Open(text, new() { DecimalMark = ',' }).Column("time"));
        Assert.Equal([1234, 12_500, 7], Open(text, new() { DecimalMark = '.' }).Column("time"));
    }

    [Fact]
    public void A_legacy_code_page_is_noticed_and_can_be_named()
    {
        byte[] text = CodePagesEncodingProvider.Instance.GetEncoding(1250)!.GetBytes("time,town\n1,Łódź\n");
        var guessed = Open(text);
        Assert.NotEqual("Łódź", guessed.Cells()[0][1]);
        Assert.Contains("--encoding", guessed.Notices.Single());
        Assert.Equal("Łódź", Open(text, new() { Encoding = "windows-1250" }).Cells()[0][1]);
    }

    [Fact]
    public void Line_numbers_count_titles_empty_rows_and_breaks_within_quotes()
    {
        var table = Open(SavedForms.Utf8("Title\n\ntime,note,z\n1,\"two\r\nlines\",1\n\n2,b,1\n"));
        Assert.StartsWith("line 7 ", table.Read([0]).Select(block => block.Locate(1)).Single());
    }

    [Fact]
    public void A_stray_quote_cannot_swallow_rows() =>
        Check.Refused(
            () => Open(SavedForms.Utf8("time,height,z\n1,5'11\",1\n2,6'0\",1\n3,short,1\n")).Cells(),
            "line 2 ",
            "quote"
        );

    [Fact]
    public void A_workbook_with_several_sheets_needs_one_named()
    {
        byte[] workbook = SavedForms.Workbook(["2019", "2020"]);
        Check.Refused(() => Open(workbook), "'2019', '2020'", "--sheet");
        Assert.Equal(SavedForms.Rows[..^1], Open(workbook, new() { Sheet = "2020" }).Cells());
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("1,0,1\n2,1,0\n", "no header")]
    [InlineData("<stata_dta><header>", "Stata")]
    [InlineData("**COMPRESSED** **COMPRESSED**", "PROC CIMPORT")]
    [InlineData("PARE", "encrypted")]
    [InlineData("time,event\n1,0\nTotal: 1 patient\n", "line 3 ")]
    public void What_is_no_table_is_named(string text, string word) =>
        Check.Refused(() => Open(SavedForms.Utf8(text)).Cells(), word);

    [Fact]
    public void Files_with_other_columns_are_not_joined() =>
        Check.Refused(
            () =>
                TableFile.Open(
                    [files.Write("a.csv", ["time,age", "1,2"]), files.Write("b.csv", ["time,sex", "1,2"])],
                    new()
                ),
            "b.csv",
            "'age', 'sex'"
        );

    private Table Open(byte[] bytes, ReadOptions? options = null) =>
        TableFile.Open([files.Write("table", bytes)], options ?? new());
}
