using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace MrlFast.IO.Reading.Excel;

/// <summary>
/// One sheet of a workbook. A number that is stored as text is read as the number, as it would be from CSV.
/// </summary>
internal sealed class ExcelTable : TypedTable
{
    private const int SampleRows = 200;

    /// <summary>A workbook's texts are all held in memory while it is read.</summary>
    private const long MostTextBytes = 256 << 20;

    private readonly string path;
    private readonly int sheet,
        headerRows,
        titleRows;
    private readonly CellParser parser;

    /// <summary>
    /// The workbook as <see cref="PlainWorkbook"/> rewrote it, if the library cannot read the file itself.
    /// </summary>
    private ArraySegment<byte>? rewritten;

    static ExcelTable() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public ExcelTable(string path, ReadOptions options)
    {
        this.path = path;
        var sheets = Guarded(SampleInAnyForm);
        var chosen = sheets.FindAll(s =>
            options.Sheet is null
                ? s.Visible && s.Rows.Count > 1
                : s.Name.Equals(options.Sheet, StringComparison.OrdinalIgnoreCase)
        );
        string problem = chosen.Count == 0 ? "no sheet with data" : "data in several sheets";
        if (options.Sheet is not null)
        {
            problem = $"no sheet {CellText.Quote(options.Sheet)}";
        }

        Limits.Require(
            chosen.Count == 1,
            $"'{path}' has {problem}. "
                + $"Its sheets are {CellText.List(sheets.Select(s => s.Name))}. Name the one to read with --sheet."
        );
        var rows = chosen[0].Rows;
        titleRows = Header.Find([.. rows.Select(row => Array.ConvertAll(row.Cells, Text))], path);
        (sheet, headerRows) = (sheets.IndexOf(chosen[0]), rows[titleRows].Number);
        Columns = Array.ConvertAll(rows[titleRows].Cells, cell => BlockBuffer.Name(Text(cell)));
        var texts = rows.Skip(titleRows + 1)
            .SelectMany(row =>
                row.Cells.OfType<string>()
                    .Select(text => (text.Trim(), (Func<string>)(() => $"on {Place(row.Number)}")))
            );
        parser = CellParser.Infer(texts, options.DecimalMark, pointIsUsual: true);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => Path.GetFileName(path);

    public override IReadOnlyList<string> Notices =>
        titleRows > 0 ? [$"Skipped {CellText.Count(titleRows, "title row")} above the header of '{Name}'."] : [];

    /// <summary>A cell that shows only a time of day comes with a date in 1899.</summary>
    private static string Text(object? cell) =>
        cell switch
        {
            DateTime { Year: 1899, Month: 12, Day: >= 30 } time => IsoText.TimeOfDay(
                IsoText.Nanoseconds(time.TimeOfDay)
            ),
            DateTime time => IsoText.Timestamp(time),
            TimeSpan span => IsoText.Duration(IsoText.Nanoseconds(ToMilliseconds(span))),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture)?.Trim() ?? "",
        };

    /// <summary>A duration is stored as a fraction of days, whose last digits are noise.</summary>
    private static TimeSpan ToMilliseconds(TimeSpan span) =>
        TimeSpan.FromMilliseconds((long)Math.Round(span.TotalMilliseconds));

    /// <summary>A formula's error, such as #N/A, has no value and counts as missing.</summary>
    private static object? Value(IExcelDataReader reader, int column) =>
        column < reader.FieldCount ? reader.GetValue(column) : null;

    private static bool IsEmpty(IExcelDataReader reader) =>
        Enumerable
            .Range(0, reader.FieldCount)
            .All(c => Value(reader, c) is var cell && cell is not double && Text(cell).Length == 0);

    protected override IEnumerable<TableBlock> Read(int[] columns, bool verbatim)
    {
        using var reader = Guarded(Open);
        var buffer = new BlockBuffer(columns.Length);
        int number = 0;
        bool Fill()
        {
            for (int s = 0; s < sheet && number == 0; s++)
            {
                reader.NextResult();
            }

            buffer.Clear();
            while (!buffer.IsFull && reader.Read())
            {
                if (++number <= headerRows || IsEmpty(reader))
                {
                    continue;
                }

                int row = buffer.Count++;
                buffer.Lines[row] = number;
                for (int c = 0; c < columns.Length; c++)
                {
                    if (Value(reader, columns[c]) is var cell && cell is double or int or bool)
                    {
                        buffer.Numbers[c][row] = Convert.ToDouble(cell, CultureInfo.InvariantCulture);
                    }
                    else if (cell is DateTime or TimeSpan)
                    {
                        buffer.Numbers[c][row] = double.NaN;
                        buffer.SetText(c, row, Text(cell));
                    }
                    else
                    {
                        buffer.Parse(c, row, Text(cell), parser, verbatim);
                    }
                }
            }

            return buffer.Count > 0;
        }

        while (Guarded(Fill))
        {
            yield return buffer.ToBlock(Place, (double)number / Math.Max(number, reader.RowCount));
        }
    }

    private string Place(long row) => $"row {row} of '{path}'";

    private IExcelDataReader Open()
    {
        Stream stream = rewritten is { } bytes
            ? new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count)
            : new BufferedStream(FilePaths.OpenRead(path));
        try
        {
            return ExcelReaderFactory.CreateReader(stream);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private List<Sheet> SampleInAnyForm()
    {
        using var stream = FilePaths.OpenRead(path);
        if (stream.ReadByte() != 'P')
        {
            return Sample();
        }

        using var archive = new ZipArchive(stream, ZipArchiveMode.Read);
        RequireWorkbook(archive);
        if (!PlainWorkbook.IsNeededFor(archive))
        {
            try
            {
                return Sample();
            }
            catch (ArgumentNullException)
            {
                // So the library fails on a column without a width, which the rewriting leaves out.
            }
        }

        rewritten = PlainWorkbook.From(archive, path);
        return Sample();
    }

    private void RequireWorkbook(ZipArchive archive)
    {
        IEnumerable<ZipArchiveEntry> Parts(string name) =>
            archive.Entries.Where(entry => entry.Name.StartsWith(name, StringComparison.OrdinalIgnoreCase));

        Limits.Require(
            Parts("workbook").Any(),
            $"'{path}' is a zip archive but no Excel workbook. Unpack it, or save the table as CSV or xlsx."
        );
        Limits.Require(!Parts("workbook.bin").Any(), $"'{path}' is a binary workbook (xlsb). Save it as xlsx or CSV.");
        Limits.Require(
            Parts("sharedStrings").All(entry => entry.Length <= MostTextBytes),
            $"'{path}' holds more than {MostTextBytes >> 20} MB of text, which is the limit for a workbook. "
                + "Save the table as CSV."
        );
    }

    private List<Sheet> Sample()
    {
        using var reader = Open();
        var sheets = new List<Sheet>();
        do
        {
            FileFormats.RequireWidth(reader.FieldCount, path);
            sheets.Add(new(reader.Name ?? "", reader.VisibleState is null or "visible", []));
            for (int number = 1; sheets[^1].Rows.Count < SampleRows && reader.Read(); number++)
            {
                sheets[^1]
                    .Rows.AddRange(
                        IsEmpty(reader)
                            ? []
                            : [(number, [.. Enumerable.Range(0, reader.FieldCount).Select(c => Value(reader, c))])]
                    );
            }
        } while (reader.NextResult());
        return sheets;
    }

    /// <summary>The library reports damage through whatever its parsing happens to throw.</summary>
    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException(
                $"The workbook '{path}' is damaged or locked with a password. Save it again as xlsx or CSV. "
                    + $"({CellText.Printable(error.Message)})",
                error
            );
        }
    }

    private sealed record Sheet(string Name, bool Visible, List<(int Number, object?[] Cells)> Rows);
}
