using ParquetSharp;

namespace MrlFast.IO.Writing;

/// <summary>Writes a table of numbers, such as a simulated cohort.</summary>
internal static class ParquetOutput
{
    private const int GroupRows = 1 << 17;

    public static bool IsNamed(string path) => path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase);

    public static void Write(Table table, Stream stream, CancellationToken cancellation)
    {
        using var file = new ParquetFileWriter(
            stream,
            [.. table.Columns.Select(name => new Column<double>(name))],
            leaveOpen: true
        );
        List<double>[] group = [.. table.Columns.Select(_ => new List<double>())];
        void Flush()
        {
            using var writer = file.AppendRowGroup();
            foreach (var values in group)
            {
                using var column = writer.NextColumn().LogicalWriter<double>();
                column.WriteBatch(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(values));
                values.Clear();
            }
        }

        foreach (var block in table.Read([.. Enumerable.Range(0, group.Length)]))
        {
            cancellation.ThrowIfCancellationRequested();
            if (group[0].Count >= GroupRows)
            {
                Flush();
            }

            for (int c = 0; c < group.Length; c++)
            {
                var cells = block.Columns[c];
                Limits.Require(
                    Enumerable.Range(0, block.Count).All(row => cells.Text(row) is null),
                    $"Column '{table.Columns[c]}' holds text, and only numbers are written as Parquet. "
                        + "Write CSV instead."
                );
                group[c].AddRange(cells.Numbers[..block.Count]);
            }
        }

        Flush();
        file.Close();
    }
}
