using System.Text.Json;
using Apache.Arrow.Types;
using ParquetSharp;
using ParquetSharp.Schema;

namespace MrlFast.IO.Reading.Parquet;

/// <summary>What a Parquet column's values mean.</summary>
internal enum ParquetKind
{
    /// <summary>What the physical type says: a number, a flag, an INT96 timestamp, or bytes that may be text.</summary>
    Plain,
    Unsigned,
    Decimal,
    Float16,
    Text,
    Uuid,
    Date,
    TimeOfDay,
    LocalTimestamp,
    Instant,
    Duration,
    Interval,
}

/// <summary>A column of a Parquet file.</summary>
/// <param name="Name">A member of a struct is called parent.member.</param>
/// <param name="Leaf">Its number in the file, where each member of a list or a map has its own.</param>
internal sealed record ParquetColumn(string Name, int Leaf)
{
    public ParquetKind Kind { get; init; }

    /// <summary>A decimal's digits after the point, or the nanoseconds in a time's unit.</summary>
    public int Scale { get; init; }

    /// <summary>Why it cannot be read, or null.</summary>
    public string? Obstacle { get; init; }
}

/// <summary>Reads the columns' types from a Parquet file's footer, and from what Arrow and pandas add to it.</summary>
internal static class ParquetSchema
{
    private const int Microsecond = 1000;
    private const int Millisecond = 1000 * Microsecond;
    private const int Second = 1000 * Millisecond;

    public static ParquetColumn[] Read(ParquetFileReader file, string path)
    {
        var schema = file.FileMetaData.Schema;
        FileFormats.RequireWidth(schema.NumColumns, path);
        using var firstGroup = file.FileMetaData.NumRowGroups > 0 ? file.RowGroup(0) : null;
        var columns = new List<ParquetColumn>();
        for (int leaf = 0; leaf < schema.NumColumns; leaf++)
        {
            var descriptor = schema.Column(leaf);
            var column = descriptor.MaxRepetitionLevel > 0 ? Collection(descriptor, leaf) : Scalar(descriptor, leaf);
            bool isListed = descriptor.MaxRepetitionLevel > 0 && columns.Count > 0 && columns[^1].Name == column.Name;
            if (!isListed)
            {
                columns.Add(column with { Obstacle = column.Obstacle ?? StorageObstacle(firstGroup, leaf) });
            }
        }

        var extras = file.FileMetaData.KeyValueMetadata;
        if (extras.ContainsKey("ARROW:schema"))
        {
            MarkArrowDurations(columns, schema, path);
        }
        else if (extras.TryGetValue("pandas", out string? pandas))
        {
            MarkPandasDurations(columns, pandas);
        }

        return [.. columns];
    }

    private static string NameOf(Node node)
    {
        using var path = node.Path;
        return BlockBuffer.Name(path.ToDotString());
    }

    /// <summary>A list or a map goes by its own name, and not by those of the levels within it.</summary>
    private static ParquetColumn Collection(ColumnDescriptor descriptor, int leaf)
    {
        var outermost = descriptor.SchemaNode;
        for (var node = outermost; node.Parent is { } parent; node = parent)
        {
            bool isCollection =
                node.Repetition == Repetition.Repeated
                || node.ConvertedType is ConvertedType.List or ConvertedType.Map or ConvertedType.MapKeyValue;
            outermost = isCollection ? node : outermost;
        }

        bool isMap = outermost.ConvertedType is ConvertedType.Map or ConvertedType.MapKeyValue;
        return new(NameOf(outermost), leaf) { Obstacle = isMap ? "holds maps" : "holds lists" };
    }

    private static ParquetColumn Scalar(ColumnDescriptor descriptor, int leaf)
    {
        var column = new ParquetColumn(NameOf(descriptor.SchemaNode), leaf);
        ParquetColumn As(ParquetKind kind, int scale = 0) => column with { Kind = kind, Scale = scale };

        using var type = KnownType(descriptor, out string unknown);
        return type switch
        {
            null => column with { Obstacle = $"has {unknown}" },
            BsonLogicalType => column with { Obstacle = "has the type BSON" },
            IntLogicalType { IsSigned: false } => As(ParquetKind.Unsigned),
            DecimalLogicalType number => As(ParquetKind.Decimal, number.Scale),
            Float16LogicalType => As(ParquetKind.Float16),
            StringLogicalType or EnumLogicalType or JsonLogicalType => As(ParquetKind.Text),
            UuidLogicalType => As(ParquetKind.Uuid),
            DateLogicalType => As(ParquetKind.Date),
            TimeLogicalType time => As(ParquetKind.TimeOfDay, Nanoseconds(time.TimeUnit)),
            TimestampLogicalType { IsAdjustedToUtc: true } time => As(ParquetKind.Instant, Nanoseconds(time.TimeUnit)),
            TimestampLogicalType time => As(ParquetKind.LocalTimestamp, Nanoseconds(time.TimeUnit)),
            IntervalLogicalType => As(ParquetKind.Interval),
            _ => column,
        };
    }

    /// <summary>ParquetSharp has no class for the newest types, and names one only in its exception.</summary>
    private static LogicalType? KnownType(ColumnDescriptor descriptor, out string unknown)
    {
        unknown = "";
        try
        {
            return descriptor.LogicalType;
        }
        catch (ArgumentOutOfRangeException error)
        {
            unknown = (error.ParamName ?? "").Split(' ')[^1] switch
            {
                "Geometry" => "the type GEOMETRY",
                "Geography" => "the type GEOGRAPHY",
                "Variant" => "the type VARIANT",
                _ => "a type from a newer version of Parquet",
            };
            return null;
        }
    }

    private static string? StorageObstacle(RowGroupReader? group, int leaf)
    {
        const string Encrypted = "is encrypted";
        try
        {
            using var chunk = group?.MetaData.GetColumnChunkMetaData(leaf);
            using var encryption = chunk?.CryptoMetadata;
            return encryption is not null ? Encrypted
                : chunk?.Compression == Compression.Lzo ? "is compressed with LZO"
                : null;
        }
        catch (ParquetException error) when (error.Message.Contains("crypt", StringComparison.OrdinalIgnoreCase))
        {
            return Encrypted;
        }
    }

    private static int Nanoseconds(ParquetSharp.TimeUnit unit) =>
        unit switch
        {
            ParquetSharp.TimeUnit.Millis => Millisecond,
            ParquetSharp.TimeUnit.Micros => Microsecond,
            _ => 1,
        };

    /// <summary>Parquet has no duration. Arrow writes a bare INT64, and the unit in its own schema.</summary>
    private static void MarkArrowDurations(List<ParquetColumn> columns, SchemaDescriptor schema, string path)
    {
        bool MayBeDuration(ParquetColumn column) =>
            column is { Kind: ParquetKind.Plain, Obstacle: null }
            && schema.Column(column.Leaf).PhysicalType == PhysicalType.Int64;

        if (!columns.Exists(MayBeDuration))
        {
            return;
        }

        using var arrow = new ParquetSharp.Arrow.FileReader(path);
        var manifest = arrow.SchemaManifest;
        for (int c = 0; c < columns.Count; c++)
        {
            if (
                MayBeDuration(columns[c])
                && manifest.GetColumnField(columns[c].Leaf).Field.DataType is DurationType type
            )
            {
                int unit = type.Unit switch
                {
                    Apache.Arrow.Types.TimeUnit.Second => Second,
                    Apache.Arrow.Types.TimeUnit.Millisecond => Millisecond,
                    Apache.Arrow.Types.TimeUnit.Microsecond => Microsecond,
                    _ => 1,
                };
                columns[c] = columns[c] with { Kind = ParquetKind.Duration, Scale = unit };
            }
        }
    }

    /// <summary>fastparquet writes a duration as a time of day, and its true type in pandas' notes.</summary>
    private static void MarkPandasDurations(List<ParquetColumn> columns, string notes)
    {
        if (!columns.Exists(column => column.Kind == ParquetKind.TimeOfDay))
        {
            return;
        }

        using var document = JsonDocument.Parse(notes);
        foreach (var note in document.RootElement.GetProperty("columns").EnumerateArray())
        {
            string name = note.GetProperty("name").ToString();
            int c = columns.FindIndex(column => column.Kind == ParquetKind.TimeOfDay && column.Name == name);
            if (c >= 0 && note.GetProperty("numpy_type").ToString().StartsWith("timedelta", StringComparison.Ordinal))
            {
                columns[c] = columns[c] with { Kind = ParquetKind.Duration };
            }
        }
    }
}
