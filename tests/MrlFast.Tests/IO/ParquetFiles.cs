using ParquetSharp;
using ParquetSharp.Schema;

namespace MrlFast.Tests.IO;

/// <summary>Writes Parquet files with just the types and the bytes that a test wants.</summary>
internal static class ParquetFiles
{
    /// <summary>A column's place in the schema, and the way to write its values.</summary>
    public sealed record Field(Node Node, Action<ColumnWriter> Write);

    /// <summary>With the type that ParquetSharp chooses.</summary>
    public static Field Of<T>(string name, IEnumerable<T> values, LogicalType? type = null) =>
        new(new Column<T>(name, type).CreateSchemaNode(), column =>
        {
            using var writer = column.LogicalWriter<T>();
            writer.WriteBatch(values.ToArray());
        });

    /// <summary>The physical values, followed by one null.</summary>
    public static Field Stored<T>(string name, LogicalType type, PhysicalType physical, params T[] values)
        where T : unmanaged =>
        new(new PrimitiveNode(name, Repetition.Optional, type, physical), column => WriteWithNull(column, values));

    /// <summary>The byte arrays, followed by one null. Without a width their lengths may differ.</summary>
    public static Field Bytes(string name, LogicalType type, int? width, params byte[][] values)
    {
        var physical = width is null ? PhysicalType.ByteArray : PhysicalType.FixedLenByteArray;
        return new(new PrimitiveNode(name, Repetition.Optional, type, physical, width ?? -1), column =>
        {
            using var memory = new ByteBuffer(blockSize: 1024);
            var arrays = Array.ConvertAll(values, bytes => LogicalWrite.FromByteArray(bytes, memory));
            if (width is null)
            {
                WriteWithNull(column, arrays);
            }
            else
            {
                WriteWithNull(column, Array.ConvertAll(arrays, array => new FixedLenByteArray(array.Pointer)));
            }
        });
    }

    public static string Write(string path, params Field[] fields) => Write(path, fields, builder => builder);

    public static string Write(
        string path,
        Field[] fields,
        Func<WriterPropertiesBuilder, WriterPropertiesBuilder> choose,
        Dictionary<string, string>? notes = null
    )
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var schema = new GroupNode("schema", Repetition.Required, Array.ConvertAll(fields, field => field.Node));
        using var builder = new WriterPropertiesBuilder();
        using var properties = choose(builder).Build();
        using var file = new ParquetFileWriter(path, schema, properties, notes);
        using (var group = file.AppendRowGroup())
        {
            foreach (var field in fields)
            {
                using var column = group.NextColumn();
                field.Write(column);
            }
        }

        file.Close();
        return path;
    }

    private static void WriteWithNull<T>(ColumnWriter column, T[] values)
        where T : unmanaged
    {
        short[] levels = [.. Enumerable.Repeat((short)1, values.Length), 0];
        ((ColumnWriter<T>)column).WriteBatch(levels.Length, levels, [], values);
    }
}
