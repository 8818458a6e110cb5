using System.Text.Json;
using ParquetSharp;

namespace MrlFast.IO.Reading.Parquet;

/// <summary>A Parquet file, read a page at a time, so that even one huge row group takes little memory.</summary>
internal sealed class ParquetTable : TypedTable
{
    private readonly string path;
    private readonly CellParser parser;
    private readonly ParquetColumn[] types;
    private readonly long[] groupRows;

    public ParquetTable(string path, ReadOptions options)
    {
        (this.path, parser) = (path, ParserFor(options));
        using var file = Guarded(Open);
        types = Guarded(() => ParquetSchema.Read(file, path));
        groupRows = Guarded(() => CountRows(file));
        Columns = Array.ConvertAll(types, type => type.Name);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => Path.GetFileName(path);

    /// <summary>The row groups whose middles lie in the share.</summary>
    internal override Table Share(double from, double to) =>
        new PartOfTable(this, columns => Read([.. columns], verbatim: false, from, to));

    protected override string? Obstacle(int column) => types[column].Obstacle;

    protected override IEnumerable<TableBlock> Read(int[] columns, bool verbatim) => Read(columns, verbatim, 0, 1);

    private static long[] CountRows(ParquetFileReader file)
    {
        var rows = new long[file.FileMetaData.NumRowGroups];
        for (int g = 0; g < rows.Length; g++)
        {
            using var group = file.RowGroup(g);
            rows[g] = group.MetaData.NumRows;
        }

        return rows.Any(count => count < 0)
            ? throw new InvalidOperationException("A row group has a negative size.")
            : rows;
    }

    private IEnumerable<TableBlock> Read(int[] columns, bool verbatim, double from, double to)
    {
        RequireReadable(columns);
        using var file = Guarded(Open);
        var buffer = new BlockBuffer(columns.Length);
        ParquetCells[] cells =
        [
            .. columns.Select((column, c) => new ParquetCells(types[column], buffer, c, parser, verbatim)),
        ];
        long done = 0;
        long total = Guarded(groupRows.Sum);
        for (int g = 0; g < groupRows.Length; g++)
        {
            double middle = (done + groupRows[g] / 2.0) / total;
            if (groupRows[g] == 0 || middle < from || middle >= to)
            {
                done += groupRows[g];
                continue;
            }

            using var group = Guarded(() => file.RowGroup(g));
            var chunks = new List<ColumnReader>();
            try
            {
                Guarded(() => chunks.AddRange(columns.Select(column => group.Column(types[column].Leaf))));
                Action[] fillers = Guarded(() => chunks.Select((chunk, c) => cells[c].Filler(chunk)).ToArray());
                for (long left = groupRows[g]; left > 0; left -= buffer.Count)
                {
                    buffer.Clear();
                    buffer.Count = (int)Math.Min(left, buffer.Capacity);
                    for (int row = 0; row < buffer.Count; row++)
                    {
                        buffer.Lines[row] = ++done;
                    }

                    Guarded(() => Array.ForEach(fillers, fill => fill()));
                    double progress = ((double)done / total - from) / (to - from);
                    yield return buffer.ToBlock(row => $"row {row} of '{path}'", Math.Clamp(progress, 0, 1));
                }
            }
            finally
            {
                chunks.ForEach(chunk => chunk.Dispose());
            }
        }
    }

    private void RequireReadable(int[] columns)
    {
        foreach (var type in columns.Select(column => types[column]))
        {
            Limits.Require(
                type.Obstacle is null,
                $"Column {CellText.Quote(type.Name)} of '{path}' {type.Obstacle}, and cannot be read. "
                    + "Save it as plain numbers or text, or leave it out of the fit with --exclude or --covariates."
            );
        }
    }

    private ParquetFileReader Open()
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnableBufferedStream();
        properties.EnablePageChecksumVerification();
        return new(path, properties);
    }

    private void Guarded(Action read) =>
        Guarded(() =>
        {
            read();
            return true;
        });

    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (IsFileFault(error))
        {
            string detail = CellText.Printable(error.Message);
            bool isUnsupported =
                detail.Contains("not yet implemented", StringComparison.OrdinalIgnoreCase)
                || detail.Contains("NotImplemented", StringComparison.Ordinal);
            throw new InputException(
                isUnsupported
                    ? $"The Parquet file '{path}' uses a feature that cannot be read. Write it again with the usual "
                        + $"encodings and Snappy or Zstandard. ({detail})"
                    : $"The Parquet file '{path}' is damaged or cut short. Write or copy it again. ({detail})",
                error
            );
        }

        static bool IsFileFault(Exception error) =>
            error
                is ParquetException
                    or ArgumentException
                    or InvalidOperationException
                    or NotSupportedException
                    or IndexOutOfRangeException
                    or KeyNotFoundException
                    or OverflowException
                    or JsonException
            || error.GetType() == typeof(Exception);
    }
}
