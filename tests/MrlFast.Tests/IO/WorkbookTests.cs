using MrlFast.IO;
using static MrlFast.Tests.IO.Workbooks;

namespace MrlFast.Tests.IO;

public sealed class WorkbookTests : IDisposable
{
    private static readonly string[] Header = ["day", "moment", "wait", "clock", "town"];

    private static readonly string[] Row =
    [
        Number("42144", DateStyle),
        Number("42144.545138888891", TimestampStyle),
        Number("1.5416666666666667", DurationStyle),
        Number("0.54513888888888895", TimeStyle),
        Words("K&amp;ln"),
    ];

    private static readonly string[] Cells = ["2015-05-20", "2015-05-20T13:05:00", "PT133200S", "13:05:00", "K&ln"];

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData(false, "")]
    [InlineData(true, "")]
    [InlineData(false, "<cols><col min='1' max='1' style='1'/></cols>")]
    public void Dates_and_durations_are_read_from_any_form_of_xlsx(bool isStrict, string layout)
    {
        var table = Open(Write(Header, [Row], isStrict, layout: layout));
        Assert.Equal(Header, table.Columns);
        Assert.Equal([Cells], table.Cells());
    }

    [Fact]
    public void The_Strict_form_s_own_dates_are_read()
    {
        string[] row = [.. Cells[..4].Select(IsoDate), Row[4]];
        Assert.Equal([Cells], Open(Write(Header, [row], isStrict: true)).Cells());
    }

    [Theory]
    [InlineData("1")]
    [InlineData("true")]
    public void Days_may_count_from_1904(string flag)
    {
        string[] row = [Number("40682", DateStyle), Words("a")];
        var table = Open(Write(["day", "town"], [row], settings: $"date1904='{flag}'"));
        Assert.Equal("2015-05-20", table.Cells()[0][0]);
    }

    private Table Open(byte[] bytes) => TableFile.Open(files.Write("book.xlsx", bytes));
}
