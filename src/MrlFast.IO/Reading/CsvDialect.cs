namespace MrlFast.IO.Reading;

/// <summary>How a text table is written, as its first lines show.</summary>
/// <param name="Separator">Between fields.</param>
/// <param name="Columns">The header. An unnamed column has an empty name.</param>
/// <param name="HeaderLines">The lines up to the header's end.</param>
/// <param name="TitleLines">Those of them that hold text, but are not the header.</param>
/// <param name="Parser">The style of the numbers.</param>
internal sealed record CsvDialect(char Separator, string[] Columns, int HeaderLines, int TitleLines, CellParser Parser)
{
    private const int SampleCharacters = 1 << 16,
        SampleRecords = 400;

    private static readonly char[] Separators = ['\t', ';', ',', '|', ' '];

    public static CsvDialect Detect(TextSource source, ReadOptions options)
    {
        Limits.Require(
            options.Separator is null or '\t' or (>= ' ' and <= '~' and not ('"' or '#')),
            "--separator is a tab, a space or one punctuation mark, but not a quote or #."
        );
        var records = source.Guarded(() => Sample(source));
        char? declared = options.Separator;
        if (
            records is [{ Text: var first }, ..]
            && first.Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var mark]
            && Separators.Contains(mark)
        )
        {
            // Excel's own hint.
            declared ??= mark;
            records.RemoveAt(0);
        }

        char separator = declared ?? Separators.MaxBy(candidate => Consistency(records, candidate, source.Path));
        var rows = records
            .Select(record => (record.LastLine, Cells: Split(record.Text, separator, source.Path)))
            .Where(row => row.Cells.Any(cell => cell.Length > 0))
            .ToList();
        int header = Header.Find([.. rows.Select(row => row.Cells)], source.Path);
        string[] columns = Array.ConvertAll(rows[header].Cells, BlockBuffer.Name);
        var data = rows[(header + 1)..];

        // R's write.table gives the row names no place in the header.
        if (
            data.Count > 0
            && data.TrueForAll(row => row.Cells.Length == columns.Length + 1)
            && data.Exists(row => row.Cells[^1].Length > 0)
            && data.DistinctBy(row => row.Cells[0]).Count() == data.Count
            && data.TrueForAll(row => !row.Cells[0].AsSpan().ContainsAny('.', ','))
        )
        {
            columns = ["", .. columns];
        }

        var cells = data.SelectMany(row =>
            row.Cells.Take(columns.Length)
                .Select(
                    (cell, c) =>
                        (
                            cell,
                            (Func<string>)(() => $"in column '{columns[c]}' on line {row.LastLine} of '{source.Path}'")
                        )
                )
        );
        return new(
            separator,
            columns,
            rows[header].LastLine,
            header,
            CellParser.Infer(cells, options.DecimalMark, pointIsUsual: separator != ';')
        );
    }

    public static InputException LineTooLong(string path, long line) =>
        new(
            $"Line {line} of '{path}' runs on for more than {FileFormats.LongestLine} characters, which is the "
                + "limit. Look for a quote that is not closed, and check that the file is a table."
        );

    /// <summary>
    /// How many records have the commonest number of fields. The header must be among them, which tells a separator
    /// from a decimal comma. A space counts only if nothing else divides the lines.
    /// </summary>
    private static double Consistency(List<Record> records, char separator, string path)
    {
        string[][] rows =
        [
            .. records
                .Take(60)
                .Where(record => record.Text.Contains(separator))
                .Select(record => Split(record.Text, separator, path, clean: false)),
        ];
        var (width, count) = rows.CountBy(row => row.Length)
            .Where(pair => pair.Key > 1)
            .DefaultIfEmpty()
            .MaxBy(pair => (pair.Value, pair.Key));
        bool named = rows.Any(row =>
            row.Length >= width - 1
            && row.Length <= width
            && 2 * row.Count(cell => cell.Any(char.IsLetter)) >= row.Length
        );
        bool usual =
            2 * count > Math.Min(60, records.Count) - 10
            && named
            && (separator != ' ' || (width > 2 && 2 * count > records.Take(60).Count()));
        return usual ? (separator == ' ' ? 1 : 2 + count + width / 1e5)
            : separator == ',' ? 0.5
            : 0;
    }

    private static string[] Split(string record, char separator, string path, bool clean = true)
    {
        var cells = new List<string>();
        bool quoted = false;
        for (int i = 0, start = 0; i <= record.Length && (clean || cells.Count <= FileFormats.MostColumns); i++)
        {
            if (i == record.Length || (record[i] == separator && !quoted))
            {
                cells.Add(clean ? CellParser.Clean(record.AsSpan(start..i)).ToString() : record[start..i]);
                start = i + 1;
            }
            else
            {
                quoted ^= record[i] == '"';
            }
        }

        FileFormats.RequireWidth(clean ? cells.Count : 0, path);
        return [.. cells];
    }

    /// <summary>The first records that are not blank, in bounded memory.</summary>
    private static List<Record> Sample(TextSource source)
    {
        using var reader = source.Open(out _);
        var records = new List<Record>();
        var text = new System.Text.StringBuilder();
        bool quoted = false;
        for (
            int line = 1, firstLine = 1, total = 0, previous = 0, next = 0;
            next >= 0 && records.Count < SampleRecords && (total < SampleCharacters || records.Count < 8);
            previous = next
        )
        {
            next = reader.Read();
            bool endsLine = next == '\r' || (next == '\n' && previous != '\r');
            quoted ^= next == '"';
            if (next < 0 || (endsLine && !quoted))
            {
                records.AddRange(
                    text.ToString().Trim('\uFEFF', '\u001A') is var record && !string.IsNullOrWhiteSpace(record)
                        ? [new(record, line)]
                        : []
                );
                total += text.Length;
                text.Clear();
                firstLine = line + 1;
            }
            else if ((quoted || next != '\n') && text.Append((char)next).Length > FileFormats.LongestLine)
            {
                throw LineTooLong(source.Path, firstLine);
            }

            line += endsLine ? 1 : 0;
        }

        return records;
    }

    private sealed record Record(string Text, int LastLine);
}
