using System.Buffers;
using System.Globalization;
using System.Text;

namespace MrlFast.IO.Writing;

/// <summary>Writes UTF-8 CSV in which numbers round-trip and no text can act as a formula in a spreadsheet.</summary>
internal sealed class CsvOutput(Stream stream) : IDisposable
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\";\t\r\n");

    private readonly StreamWriter writer = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
    private bool inRow;

    public static void WriteTable(Table table, Stream stream, CancellationToken cancellation)
    {
        using var output = new CsvOutput(stream);
        output.Header(table.Columns);
        foreach (var block in table.ReadVerbatim([.. Enumerable.Range(0, table.Columns.Count)]))
        {
            cancellation.ThrowIfCancellationRequested();
            for (int row = 0; row < block.Count; row++)
            {
                for (int c = 0; c < block.Columns.Count; c++)
                {
                    output.Cell(block.Columns[c], row);
                }

                output.EndRow();
            }
        }
    }

    public void Header(IEnumerable<string> names)
    {
        foreach (string name in names)
        {
            Text(name);
        }

        EndRow();
    }

    public void Cell(Cells cells, int row)
    {
        if (cells.Text(row) is { } text)
        {
            Text(text);
        }
        else if (cells.Spelling(row) is { } spelling)
        {
            Field(spelling);
        }
        else
        {
            Number(cells.Numbers[row]);
        }
    }

    /// <summary>NaN is an empty cell.</summary>
    public void Number(double number)
    {
        Span<char> digits = stackalloc char[32];
        Field(
            !double.IsNaN(number) && number.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture)
                ? digits[..length]
                : []
        );
    }

    /// <summary>An apostrophe goes before text that a spreadsheet would take for a formula.</summary>
    public void Text(string text)
    {
        text = text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..] ? $"'{text}" : text;
        Field(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
    }

    public void EndRow()
    {
        writer.Write('\n');
        inRow = false;
    }

    public void Dispose() => writer.Dispose();

    private void Field(ReadOnlySpan<char> field)
    {
        if (inRow)
        {
            writer.Write(',');
        }

        writer.Write(field);
        inRow = true;
    }
}
