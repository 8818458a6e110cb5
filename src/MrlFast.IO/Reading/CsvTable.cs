using System.Runtime.CompilerServices;
using nietras.SeparatedValues;

namespace MrlFast.IO.Reading;

/// <summary>A text table. Sep finds the rows and fields, and only the wanted fields are parsed.</summary>
internal sealed class CsvTable(TextSource source, CsvDialect dialect, (double From, double To)? share = null) : Table
{
    private LineRange? range;

    public CsvTable(TextSource source, ReadOptions options)
        : this(source, CsvDialect.Detect(source, options)) { }

    public override IReadOnlyList<string> Columns => dialect.Columns;

    public override string Name => Path.GetFileName(source.Path);

    public override IReadOnlyList<string> Notices =>
        [
            .. dialect.TitleLines > 0
                ? [$"Skipped {CellText.Count(dialect.TitleLines, "title line")} above the header of '{Name}'."]
                : Array.Empty<string>(),
            .. source.Notice is { } notice ? [notice] : Array.Empty<string>(),
        ];

    internal override bool IsParsed => true;

    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns) => Read([.. columns], verbatim: false);

    internal override IEnumerable<TableBlock> ReadVerbatim(IReadOnlyList<int> columns) =>
        Read([.. columns], verbatim: true);

    internal override Table Share(double from, double to) =>
        source.CanBeCut ? new CsvTable(source, dialect, (from, to)) : base.Share(from, to);

    private IEnumerable<TableBlock> Read(int[] columns, bool verbatim)
    {
        Stream? raw = range = share is var (from, to) ? new(source.OpenBytes(), dialect.HeaderLines, from, to) : null;
        using var text = raw is null ? source.Open(out raw) : source.Decode(raw);
        long nextLine = 1;
        for (; range is null && nextLine <= dialect.HeaderLines; nextLine++)
        {
            source.Guarded(text.ReadLine);
        }

        var buffer = new BlockBuffer(columns.Length);
        using var reader = Guarded(
            () =>
                Sep.New(dialect.Separator)
                    .Reader(o => o with { HasHeader = false, DisableColCountCheck = true })
                    .From(text),
            () => nextLine
        );
        while (Guarded(() => Fill(reader, columns, buffer, verbatim, ref nextLine), () => nextLine))
        {
            yield return buffer.ToBlock(Place, (double)raw.Position / raw.Length);
        }
    }

    /// <summary>A share counts lines from its own start.</summary>
    private long InFile(long line) => line + (range?.LinesBefore(source.OpenBytes) ?? 0);

    private string Place(long line) => $"line {InFile(line)} of '{source.Path}'";

    /// <summary>
    /// Sep gives up on a row of 16 million characters, which bounds the memory that a runaway line can take.
    /// </summary>
    private T Guarded<T>(Func<T> read, Func<long> line)
    {
        try
        {
            return source.Guarded(read);
        }
        catch (NotSupportedException)
        {
            throw CsvDialect.LineTooLong(source.Path, InFile(line()));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Fill(SepReader reader, int[] columns, BlockBuffer buffer, bool verbatim, ref long nextLine)
    {
        var parser = dialect.Parser;
        buffer.Clear();
        while (!buffer.IsFull && reader.MoveNext())
        {
            var row = reader.Current;
            var whole = row.Span;

            // Counted here, because Sep's own line numbers have 32 bits.
            long line = nextLine;
            int lines = whole.ContainsAny('\r', '\n') ? 1 + Math.Max(whole.Count('\r'), whole.Count('\n')) : 1;
            nextLine += lines;
            if (
                (
                    row.ColCount != dialect.Columns.Length
                    || lines > 1
                    || whole.Length is 0 or > FileFormats.LongestLine
                    || !char.IsAsciiDigit(whole[^1])
                ) && !IsData(row, line, lines)
            )
            {
                continue;
            }

            int index = buffer.Count++;
            buffer.Lines[index] = line;
            for (int c = 0; c < columns.Length; c++)
            {
                var field = columns[c] < row.ColCount ? row[columns[c]].Span : [];
                if (
                    double.IsNaN(buffer.Numbers[c][index] = parser.Plain(field))
                    || (verbatim && !parser.IsSimple(field))
                )
                {
                    buffer.ParseField(c, index, CellParser.Clean(field), parser, verbatim);
                }
                else if (verbatim)
                {
                    buffer.SetText(c, index, field);
                }
                else if (CellParser.MayBePadded(field))
                {
                    buffer.KeepPadding(c, index, field, parser);
                }
            }
        }

        return buffer.Count > 0;
    }

    /// <summary>False for an empty row. A row that does not fit the header is an error.</summary>
    private bool IsData(SepReader.Row row, long line, int lines)
    {
        if (row.Span.Length > FileFormats.LongestLine)
        {
            throw CsvDialect.LineTooLong(source.Path, InFile(line));
        }

        // A quote within a field, as in 5'11", would swallow the rows up to the next one.
        for (int c = 0; c < row.ColCount && (lines > 1 || row.Span.Count('"') % 2 == 1); c++)
        {
            var field = row[c].Span.Trim(" \t");
            if (field.Contains('"') && (field is not ['"', .., '"'] || field.Count('"') % 2 == 1))
            {
                throw new InputException(
                    $"Field {c + 1} on {Place(line)} has a quote that is not closed. "
                        + "Remove it, or double it and put quotes around the field."
                );
            }
        }

        int filled = row.ColCount;
        while (filled > 0 && CellParser.Clean(row[filled - 1].Span).IsEmpty)
        {
            filled--;
        }

        int named = Array.FindLastIndex(dialect.Columns, name => name.Length > 0) + 1;
        return filled > 0
            && (
                filled <= dialect.Columns.Length && row.ColCount >= named
                    ? true
                    : throw new InputException(
                        $"There {(row.ColCount == 1 ? "is 1 field" : $"are {row.ColCount} fields")} on "
                            + $"{Place(line)}, and the header has {dialect.Columns.Length}. "
                            + "Put quotes around a value that holds the separator, remove any note below the table, "
                            + "or name the right --separator."
                    )
            );
    }
}
