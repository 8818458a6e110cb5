using System.IO.Compression;
using System.Security;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace MrlFast.Tests.IO;

/// <summary>One small table, as different people and programs save it.</summary>
internal static class SavedForms
{
    public static readonly string[] Names = ["time", "event", "treatment", "größe", "town"];

    public static readonly string?[][] Rows =
    [
        .. Enumerable
            .Range(0, 60)
            .Select(i =>
                new[]
                {
                    FormattableString.Invariant($"{1000.25 + 37.5 * i}"),
                    $"{i % 2}",
                    $"{i / 2 % 2}",
                    i == 7 ? null : FormattableString.Invariant($"{(i - 20) / 8.0}"),
                    i % 3 == 0 ? "Århus, C" : "Köln",
                }
            ),
    ];

    public static Dictionary<string, Func<byte[]>> All { get; } =
        new()
        {
            ["plain"] = () => Utf8(Text(",")),
            ["semicolons and decimal commas"] = () => Utf8(Text(";", cell => cell.Replace('.', ','))),
            ["quoted decimal commas"] = () => Utf8(Text(",", cell => cell.Replace('.', ','))),
            ["thousands"] = () =>
                Utf8(
                    Text(";", cell =>
                        cell.Length > 5 && char.IsDigit(cell[3]) && cell[4] == '.'
                            ? $"{cell[0]}.{cell[1..4]},{cell[5..]}"
                            : cell.Replace('.', ',').Replace('-', '\u2212')
                    )
                ),
            ["tabs"] = () => Utf8(Text("\t")),
            ["bars"] = () => Utf8(Text("|")),
            ["spaces"] = () => Utf8(Text(" ")),
            ["padded"] = () => Utf8(Text(" , ")),
            ["Excel's hint"] = () => Utf8("sep=;\r\n" + Text(";")),
            ["byte-order mark and CRLF"] = () =>
                [.. Encoding.UTF8.Preamble, .. Utf8(Text(",").ReplaceLineEndings("\r\n"))],
            ["CR"] = () => Utf8(Text(",").ReplaceLineEndings("\r")),
            ["UTF-16"] = () => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Text("\t"))],
            ["UTF-16 without a mark"] = () => Encoding.BigEndianUnicode.GetBytes(Text(",")),
            ["Windows-1252"] = () => Encoding.Latin1.GetBytes(Text(",")),
            ["titles"] = () => Utf8("Registry extract, spring\n\nMade by the data office,,,,\n" + Text(",")),
            ["empty rows"] = () => Utf8("\n" + Text(",").Replace("\n1075", "\n\n,,,,\n  \n1075") + "\n,,,,\n\u001A"),
            ["trailing separators"] = () => Utf8(Text(",").Replace("\n", ",\n")),
            ["write.csv"] = () =>
                Utf8(
                    string.Concat(Text(",").Split('\n')[..^1].Select((line, i) => $"\"{(i > 0 ? i : "")}\",{line}\n"))
                ),
            ["write.table"] = () =>
                Utf8(
                    string.Concat(
                        Text(" ").Split('\n')[..^1].Select((line, i) => $"{(i > 0 ? $"\"{i}\" " : "")}{line}\n")
                    )
                ),
            ["capitals"] = () => Utf8(Text(",").Replace("time,event", "TIME,Event")),
            ["gzip"] = () => Gzip(Utf8(Text(","))),
            ["joined gzip"] = () => [.. Gzip(Utf8(Text(",")[..500])), .. Gzip(Utf8(Text(",")[500..]))],
            ["Parquet"] = Parquet,
            ["xlsx"] = () => Workbook(["data"]),
        };

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    public static string Text(string separator, Func<string, string>? spell = null) =>
        string.Concat(
            Rows.Prepend(Names)
                .Select(row =>
                    string.Join(
                        separator,
                        row.Select(cell => cell is null ? "NA" : spell?.Invoke(cell) ?? cell)
                            .Select(cell =>
                                cell.Contains(separator.Trim() is [var mark] ? mark : separator[0])
                                    ? $"\"{cell}\""
                                    : cell
                            )
                    ) + "\n"
                )
        );

    /// <summary>With a title, an empty row, and the events stored as text.</summary>
    public static byte[] Workbook(string[] sheets)
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
            Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(string? cell, int column, int row) =>
            cell is null ? ""
            : column != 1
            && double.TryParse(cell, System.Globalization.CultureInfo.InvariantCulture, out _)
            && column < 4
                ? $"<c r='{(char)('A' + column)}{row}'><v>{cell}</v></c>"
            : $"<c r='{(char)('A' + column)}{row}' t='inlineStr'><is><t>{SecurityElement.Escape(cell)}</t></is></c>";
        static string Row(string?[] cells, int row) =>
            $"<row r='{row}'>{string.Concat(cells.Select((cell, column) => Cell(cell, column, row)))}</row>";
        string?[][] rows =
        [
            ["Registry extract"],
            [],
            Names,
            .. Rows,
        ];
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(Utf8(xml));
            }

            string entries = string.Concat(
                sheets.Select((name, s) => $"<sheet name='{name}' sheetId='{s + 1}' r:id='r{s}'/>")
            );
            Add(
                "xl/workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets>{entries}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + string.Concat(
                        sheets.Select(
                            (_, s) =>
                                $"<Relationship Id='r{s}' Type='{Relations}/worksheet' "
                                + $"Target='worksheets/sheet{s + 1}.xml'/>"
                        )
                    )
                    + "</Relationships>"
            );
            for (int s = 0; s < sheets.Length; s++)
            {
                string data = string.Concat(rows[..^s].Select((cells, r) => Row(cells, r + 1)));
                Add(
                    $"xl/worksheets/sheet{s + 1}.xml",
                    $"<worksheet xmlns='{Main}'><sheetData>{data}</sheetData></worksheet>"
                );
            }
        }

        return bytes.ToArray();
    }

    private static byte[] Gzip(byte[] plain)
    {
        using var bytes = new MemoryStream();
        using (var packer = new GZipStream(bytes, CompressionMode.Compress))
        {
            packer.Write(plain);
        }

        return bytes.ToArray();
    }

    private static byte[] Parquet()
    {
        static double? Number(string? cell) =>
            cell is null ? null : double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture);
        using var bytes = new MemoryStream();
        using (
            var file = new ParquetFileWriter(
                bytes,
                [
                    new Column<float>(Names[0]),
                    new Column<bool>(Names[1]),
                    new Column<int?>(Names[2]),
                    new Column<double?>(Names[3]),
                    new Column<string>(Names[4]),
                ],
                leaveOpen: true
            )
        )
        {
            foreach (string?[][] rows in Rows.Chunk(25))
            {
                using var group = file.AppendRowGroup();
                void Write<T>(Func<string?[], T> value)
                {
                    using var column = group.NextColumn().LogicalWriter<T>();
                    column.WriteBatch(Array.ConvertAll(rows, row => value(row)));
                }

                Write(row => (float)Number(row[0])!);
                Write(row => row[1] == "1");
                Write(row => (int?)Number(row[2]));
                Write(row => Number(row[3]));
                Write(row => row[4]);
            }

            file.Close();
        }

        return bytes.ToArray();
    }
}
