using System.Buffers;
using System.Globalization;
using System.Text;

namespace MrlFast.IO.Writing;

/// <summary>Writes UTF-8 CSV in which numbers round-trip and no text can act as a formula in a spreadsheet.</summary>
internal sealed class CsvOutput
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\";\t\r\n");

    private readonly ArrayBufferWriter<byte> bytes = new();
    private bool inRow;

    public static void WriteTable(Table table, Stream stream, CancellationToken cancellation)
    {
        var output = new CsvOutput();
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

            output.MoveTo(stream);
        }

        output.MoveTo(stream);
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
        const int LongestNumber = 32;
        Field([]);
        if (!double.IsNaN(number))
        {
            number.TryFormat(bytes.GetSpan(LongestNumber), out int length, provider: CultureInfo.InvariantCulture);
            bytes.Advance(length);
        }
    }

    /// <summary>An apostrophe goes before text that a spreadsheet would take for a formula.</summary>
    public void Text(string text)
    {
        text = text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..] ? $"'{text}" : text;
        Field(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
    }

    public void EndRow()
    {
        Put((byte)'\n');
        inRow = false;
    }

    /// <summary>Writes what has gathered, and forgets it.</summary>
    public void MoveTo(Stream stream)
    {
        stream.Write(bytes.WrittenSpan);
        bytes.ResetWrittenCount();
    }

    private void Put(byte character)
    {
        bytes.GetSpan(1)[0] = character;
        bytes.Advance(1);
    }

    private void Field(ReadOnlySpan<char> field)
    {
        if (inRow)
        {
            Put((byte)',');
        }

        bytes.Advance(
            field.IsEmpty
                ? 0
                : Encoding.UTF8.GetBytes(field, bytes.GetSpan(Encoding.UTF8.GetMaxByteCount(field.Length)))
        );
        inRow = true;
    }
}
