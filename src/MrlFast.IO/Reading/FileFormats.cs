namespace MrlFast.IO.Reading;

/// <summary>Tells a file's format from its first bytes.</summary>
internal static class FileFormats
{
    /// <summary>The stated limits of any table.</summary>
    public const int MostColumns = 10_000,
        LongestLine = 1_000_000;

    public static Table Open(string path, ReadOptions options)
    {
        var head = new byte[32];
        using (var stream = FilePaths.OpenRead(path))
        {
            Limits.Require(
                stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) > 0,
                $"The file '{path}' is empty. Give a table with a header and rows."
            );
        }

        Table table =
            head.AsSpan().StartsWith("PAR1"u8) ? new ParquetTable(path)
            : head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] ? new ExcelTable(path, options)
            : new CsvTable(new(path, () => FilePaths.OpenRead(path), options.Encoding), options);
        RequireWidth(table.Columns.Count, path);
        return table;
    }

    public static void RequireWidth(int columns, string path) =>
        Limits.Require(
            columns <= MostColumns,
            $"'{path}' has {columns} columns or more, and the limit is {MostColumns}. "
                + "Save only the columns that the fit needs."
        );

    /// <summary>What a file that is not text seems to be, and how to get a table out of it.</summary>
    public static string? Foreign(ReadOnlySpan<byte> head) =>
        head.StartsWith("<stata_dta>"u8) || head is [>= 0x69 and <= 0x73, 1 or 2, 1, 0, ..]
            ? "a Stata file. Save it with `export delimited`"
        : head is [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, ..] || head.StartsWith("HEADER RECORD*"u8)
            ? "a SAS file. Save it with PROC EXPORT as CSV"
        : head.StartsWith("$FL"u8) ? "an SPSS file. Save it as CSV"
        : head.StartsWith("X\n\0"u8) || head.StartsWith("RDX"u8) ? "an R object. Save it with write.csv"
        : head.StartsWith("BZh"u8) || head is [0xFD, (byte)'7', (byte)'z', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..]
            ? "compressed by another program than gzip. Unpack it"
        : head.StartsWith("MrlFast model"u8) ? "a model. Name the data here"
        : null;
}
