using System.Globalization;
using System.Numerics;
using ParquetSharp;

namespace MrlFast.IO.Reading;

/// <summary>A Parquet file, read a page at a time, so that even one huge row group takes little memory.</summary>
internal sealed class ParquetTable : Table
{
    private readonly string path;
    private readonly long[] groupRows;

    public ParquetTable(string path)
    {
        this.path = path;
        (Columns, groupRows) = Guarded(() =>
        {
            using var file = Open();
            var schema = file.FileMetaData.Schema;
            FileFormats.RequireWidth(schema.NumColumns, path);
            string[] names =
            [
                .. Enumerable
                    .Range(0, schema.NumColumns)
                    .Select(c => BlockBuffer.Name(schema.Column(c).Path.ToDotString())),
            ];
            long[] rows =
            [
                .. Enumerable
                    .Range(0, file.FileMetaData.NumRowGroups)
                    .Select(g =>
                    {
                        using var group = file.RowGroup(g);
                        return group.MetaData.NumRows;
                    }),
            ];

            // pandas stores its row labels under this name.
            return (Array.ConvertAll(names, name => name == "__index_level_0__" ? "" : name), rows);
        });
    }

    private delegate void ColumnFill(BlockBuffer buffer, int column);

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => Path.GetFileName(path);

    internal override bool IsParsed => true;

    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns) => Read(columns, verbatim: false);

    internal override IEnumerable<TableBlock> ReadVerbatim(IReadOnlyList<int> columns) => Read(columns, verbatim: true);

    /// <summary>The row groups whose middles lie in the share.</summary>
    internal override Table Share(double from, double to) =>
        new PartOfTable(this, columns => Read(columns, verbatim: false, from, to));

    private IEnumerable<TableBlock> Read(IReadOnlyList<int> columns, bool verbatim, double from = 0, double to = 1)
    {
        using var file = Guarded(Open);
        var buffer = new BlockBuffer(columns.Count);
        long done = 0,
            total = groupRows.Sum();
        for (int g = 0; g < groupRows.Length; g++)
        {
            if ((done + groupRows[g] / 2.0) / total is var middle && !(middle >= from && middle < to))
            {
                done += groupRows[g];
                continue;
            }

            using var group = Guarded(() => file.RowGroup(g));
            var readers = new List<IDisposable>();
            try
            {
                var fills = Guarded(() => columns.Select(column => Reader(group, column, verbatim, readers)).ToArray());
                for (long left = groupRows[g]; left > 0; left -= buffer.Count)
                {
                    buffer.Clear();
                    buffer.Count = (int)Math.Min(left, buffer.Capacity);
                    for (int row = 0; row < buffer.Count; row++)
                    {
                        buffer.Lines[row] = ++done;
                    }

                    yield return Guarded(() =>
                    {
                        for (int c = 0; c < fills.Length; c++)
                        {
                            fills[c](buffer, c);
                        }

                        return buffer.ToBlock(
                            row => $"row {row} of '{path}'",
                            Math.Clamp(((double)done / total - from) / (to - from), 0, 1)
                        );
                    });
                }
            }
            finally
            {
                readers.ForEach(reader => reader.Dispose());
            }
        }
    }

    private ParquetFileReader Open()
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnableBufferedStream();
        properties.EnablePageChecksumVerification();
        return new(path, properties);
    }

    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error
                    is ParquetException
                        or ArgumentException
                        or InvalidOperationException
                        or NotSupportedException
                        or IndexOutOfRangeException
                        or OverflowException
                || error.GetType() == typeof(Exception)
            )
        {
            throw new InputException(
                $"The Parquet file '{path}' is damaged, cut short or of a kind that cannot be read. "
                    + $"Write or copy it again. ({CellText.Printable(error.Message)})",
                error
            );
        }
    }

    private ColumnFill Reader(RowGroupReader group, int column, bool verbatim, List<IDisposable> readers)
    {
        var physical = group.Column(column);
        readers.Add(physical);
        Limits.Require(
            physical.ColumnDescriptor.MaxRepetitionLevel == 0,
            $"Column '{Columns[column]}' of '{path}' holds lists. Flatten it, or leave it out with --covariates."
        );
        var logical = physical.LogicalReader();
        readers.Insert(0, logical);
        return logical switch
        {
            LogicalColumnReader<double> reader => Numbers(reader),
            LogicalColumnReader<double?> reader => OptionalNumbers(reader),
            LogicalColumnReader<int> reader => Numbers(reader),
            LogicalColumnReader<int?> reader => OptionalNumbers(reader),
            LogicalColumnReader<long> reader when !verbatim => Numbers(reader),
            LogicalColumnReader<long?> reader when !verbatim => OptionalNumbers(reader),
            _ => logical.Apply(new AnyType(this, Columns[column])),
        };
    }

    private static ColumnFill Numbers<T>(LogicalColumnReader<T> reader)
        where T : struct, INumber<T>
    {
        T[] values = [];
        return (buffer, column) =>
        {
            Take(reader, ref values, buffer.Count);
            double[] numbers = buffer.Numbers[column];
            for (int row = 0; row < buffer.Count; row++)
            {
                numbers[row] = double.CreateTruncating(values[row]);
            }
        };
    }

    private static ColumnFill OptionalNumbers<T>(LogicalColumnReader<T?> reader)
        where T : struct, INumber<T>
    {
        T?[] values = [];
        return (buffer, column) =>
        {
            Take(reader, ref values, buffer.Count);
            double[] numbers = buffer.Numbers[column];
            for (int row = 0; row < buffer.Count; row++)
            {
                numbers[row] = values[row] is { } value ? double.CreateTruncating(value) : double.NaN;
            }
        };
    }

    private static void Take<T>(LogicalColumnReader<T> reader, ref T[] values, int count)
    {
        values = values.Length < count ? new T[count] : values;
        if (reader.ReadBatch(values.AsSpan(0, count)) != count)
        {
            throw new InvalidOperationException("A column is shorter than its row group.");
        }
    }

    /// <summary>The slow way, for the rarer types. Text stays text, and so do dates.</summary>
    private sealed class AnyType(ParquetTable table, string name) : ILogicalColumnReaderVisitor<ColumnFill>
    {
        public ColumnFill OnLogicalColumnReader<TElement>(LogicalColumnReader<TElement> reader)
        {
            TElement[] values = [];
            return (buffer, column) =>
            {
                Take(reader, ref values, buffer.Count);
                for (int row = 0; row < buffer.Count; row++)
                {
                    (buffer.Numbers[column][row], string? text) = values[row] switch
                    {
                        null => (double.NaN, null),
                        string word => (double.NaN, CellParser.IsMissing(word.Trim()) ? null : word.Trim()),
                        bool flag => (flag ? 1 : 0, null),
                        Half half => ((double)half, null),
                        long or ulong or decimal => (
                            Convert.ToDouble(values[row], CultureInfo.InvariantCulture),
                            Convert.ToString(values[row], CultureInfo.InvariantCulture)
                        ),
                        float or byte or sbyte or short or ushort or uint => (
                            Convert.ToDouble(values[row], CultureInfo.InvariantCulture),
                            null
                        ),
                        Date date => (double.NaN, ExcelTable.DateText(date.DateTime)),
                        DateTime time => (double.NaN, ExcelTable.DateText(time)),
                        DateTimeNanos time => (double.NaN, ExcelTable.DateText(time.DateTime)),
                        Guid or TimeSpan or DateOnly or TimeOnly => (
                            double.NaN,
                            Convert.ToString(values[row], CultureInfo.InvariantCulture)
                        ),
                        _ => throw new InputException(
                            $"Column '{name}' of '{table.path}' holds neither numbers nor text. "
                                + "Convert it, or leave it out with --covariates."
                        ),
                    };
                    if (text is not null)
                    {
                        buffer.SetText(column, row, text);
                    }
                }
            };
        }
    }
}
