using MrlFast.IO.Reading.Folders;
using MrlFast.IO.Writing;

namespace MrlFast.IO;

/// <summary>Settles what a data file does not say about itself.</summary>
public sealed record ReadOptions
{
    /// <summary>The character between a text file's fields. Null finds it.</summary>
    public char? Separator { get; init; }

    /// <summary>
    /// The decimal mark: a point or a comma. Null finds it, and refuses a file in which it is ambiguous.
    /// </summary>
    public char? DecimalMark { get; init; }

    /// <summary>
    /// The text's encoding, such as "windows-1250". Null takes what the file states, or UTF-8 or UTF-16, and failing
    /// those Windows-1252 with a notice.
    /// </summary>
    public string? Encoding { get; init; }

    /// <summary>A workbook's sheet. Null takes the only one that holds data.</summary>
    public string? Sheet { get; init; }
}

/// <summary>
/// Tables in files: CSV and its kin, also gzipped; Parquet; Excel; and, with the ReadStat library, Stata, SAS and SPSS.
/// The content decides which, not the name.
/// </summary>
public static class TableFile
{
    /// <summary>
    /// Opens a file, a folder, or all the files that a pattern such as <c>parts/**/*.parquet</c> matches. Folders
    /// called <c>key=value</c> become columns.
    /// </summary>
    /// <exception cref="InputException">A file is absent or is no table.</exception>
    public static Table Open(string path) => Open([path], new());

    /// <summary>Opens files with the same columns as one table. Only their headers are read now.</summary>
    /// <exception cref="InputException">A file is absent or is no table.</exception>
    public static Table Open(IEnumerable<string> paths, ReadOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return FileSet.Open(new FileSearch(paths), options);
    }

    /// <summary>
    /// Writes CSV, or a table of numbers as Parquet if the name ends in <c>.parquet</c>. An existing file stays whole
    /// until the new one is complete.
    /// </summary>
    public static void Write(Table table, string path, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(table);
        AtomicFile.Write(path, stream =>
        {
            if (ParquetOutput.IsNamed(path))
            {
                ParquetOutput.Write(table, stream, cancellation);
            }
            else
            {
                CsvOutput.WriteTable(table, stream, cancellation);
            }
        });
    }

    /// <summary>
    /// Writes each row of <paramref name="patients"/> with its effect: at its own time, or once for each of
    /// <paramref name="times"/>. The file is CSV, or Parquet if its name ends in <c>.parquet</c>.
    /// </summary>
    /// <remarks>
    /// The risks' columns come last. They are left out if the model has no <see cref="ModelSummary.Scale"/>,
    /// or if the table lacks a covariate or has a column with one of their names. They are empty in a row that lacks a
    /// usable value of a covariate that is no modifier.
    /// </remarks>
    /// <exception cref="InputException">A row cannot be predicted. An existing file then stays as it was.</exception>
    public static void WritePredictions(
        EffectModel model,
        Table patients,
        string path,
        IReadOnlyList<double>? times = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(patients);
        PredictionOutput.Write(model, patients, path, times, withIntervals: true, cancellation);
    }

    /// <summary>
    /// The same as <see cref="WritePredictions"/> without the intervals' columns, which is several times faster.
    /// </summary>
    /// <exception cref="InputException">A row cannot be predicted. An existing file then stays as it was.</exception>
    public static void WriteEstimates(
        EffectModel model,
        Table patients,
        string path,
        IReadOnlyList<double>? times = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(patients);
        PredictionOutput.Write(model, patients, path, times, withIntervals: false, cancellation);
    }
}
