using MrlFast.IO.Reading.Excel;
using MrlFast.IO.Reading.Parquet;
using MrlFast.IO.Reading.Statistical;

namespace MrlFast.IO.Reading;

/// <summary>Tells a file's format from its first bytes.</summary>
internal static class FileFormats
{
    /// <summary>The stated limits of any table.</summary>
    public const int MostColumns = 10_000,
        LongestLine = 1_000_000;

    public const string Known = "MrlFast reads CSV, TSV, Parquet, Excel, Stata, SAS and SPSS files";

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

        Limits.Require(
            !head.AsSpan().StartsWith("PARE"u8),
            $"The Parquet file '{path}' is encrypted. Decrypt it with its key, and read the copy."
        );
        Table table =
            head.AsSpan().StartsWith("PAR1"u8) ? new ParquetTable(path, options)
            : StatisticalFormat.Of(head) is { } format ? new StatisticalTable(path, format, options)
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
        StatisticalFormat.Of(head) is { } format ? $"{format.Description} in gzip. Unpack it"
        : head.StartsWith("PAR1"u8) ? "a Parquet file in gzip. Unpack it"
        : head.StartsWith("**COMPRESSED**"u8) ? "a SAS file from PROC CPORT. Restore it with PROC CIMPORT"
        : head.IndexOf("SPSS PORT FILE"u8) >= 0 ? "a portable SPSS file. Save it as .sav"
        : head.IndexOf("ENCRYPTEDSAV"u8) >= 0 ? "an encrypted SPSS file. Save it without the password"
        : head.StartsWith("ARROW1"u8) ? "an Arrow or Feather file. Save it as Parquet"
        : head.StartsWith("X\n\0"u8) || head.StartsWith("RDX"u8) ? "an R object. Save it with write.csv"
        : head.StartsWith("BZh"u8) || head is [0xFD, (byte)'7', (byte)'z', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..]
            ? "compressed by another program than gzip. Unpack it"
        : head.StartsWith("MrlFast model"u8) ? "a model. Name the data here"
        : null;
}
