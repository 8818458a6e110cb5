namespace MrlFast.IO.Reading.Folders;

/// <summary>Knows by their names the files that lie among a table's parts, and hold none of its rows.</summary>
internal static class Bystanders
{
    /// <summary>Hidden files, Excel's locks, and the bookkeeping of Hadoop, Spark, Databricks and Dask.</summary>
    private static readonly string[] MarkerStarts =
    [
        ".",
        "~$",
        "_SUCCESS",
        "_metadata",
        "_common_metadata",
        "_committed",
        "_started",
        "_delta_log",
        "_spark_metadata",
        "__MACOSX",
    ];

    /// <summary>Checksums, stand-ins for folders, SAS's catalogs and indexes, and what Windows leaves behind.</summary>
    private static readonly string[] MarkerEnds =
    [
        ".crc",
        "_$folder$",
        ".sas7bcat",
        ".sas7bndx",
        "Thumbs.db",
        "desktop.ini",
    ];

    private static readonly string[] DocumentEnds =
    [
        ".md",
        ".pdf",
        ".doc",
        ".docx",
        ".html",
        ".json",
        ".xml",
        ".yaml",
        ".yml",
        ".log",
        ".md5",
        ".sha256",
        ".mrl",
    ];

    /// <summary>What a program left for itself. It is skipped without a word.</summary>
    public static bool IsMarker(string name) =>
        Array.Exists(MarkerStarts, start => name.StartsWith(start, StringComparison.Ordinal))
        || EndsInAny(name, MarkerEnds);

    /// <summary>What a person put beside the data. It is skipped with a notice.</summary>
    public static bool IsDocument(string name) =>
        name.StartsWith("readme", StringComparison.OrdinalIgnoreCase) || EndsInAny(name, DocumentEnds);

    private static bool EndsInAny(string name, string[] ends) =>
        Array.Exists(ends, end => name.EndsWith(end, StringComparison.OrdinalIgnoreCase));
}
