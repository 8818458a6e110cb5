using MrlFast.Cohorts;

namespace MrlFast.IO.Reading;

/// <summary>Files one after another. They have the same columns, in any order and letter case.</summary>
internal sealed class JoinedTable : Table
{
    private readonly (Table Table, int[] Places)[] parts;
    private readonly long[] sizes;

    public JoinedTable(string[] paths, Func<string, Table> open)
    {
        Table[] tables = Array.ConvertAll(paths, path => open(path));
        sizes = Array.ConvertAll(paths, path => new FileInfo(path).Length);
        Columns = tables[0].Columns;
        parts = [.. tables.Select((table, t) => (table, Places(table, paths[t], paths[0])))];
    }

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => $"{parts[0].Table.Name} and {CellText.Count(parts.Length - 1, "more file")}";

    public override IReadOnlyList<string> Notices => [.. parts.SelectMany(part => part.Table.Notices).Take(10)];

    internal override bool IsParsed => true;

    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns) =>
        Join(parts, columns, (table, places) => table.Read(places));

    internal override IEnumerable<TableBlock> ReadVerbatim(IReadOnlyList<int> columns) =>
        Join(parts, columns, (table, places) => table.ReadVerbatim(places));

    /// <summary>By bytes. A file that lies across a bound is cut there, if it can be.</summary>
    internal override Table Share(double from, double to)
    {
        var shares = new List<(Table, int[])>();
        double total = sizes.Sum(),
            before = 0;
        foreach (var ((table, places), size) in parts.Zip(sizes))
        {
            double start = Math.Clamp((from * total - before) / size, 0, 1),
                end = Math.Clamp((to * total - before) / size, 0, 1);
            shares.AddRange(start < end ? [(table.Share(start, end), places)] : []);
            before += size;
        }

        return new PartOfTable(this, columns => Join([.. shares], columns, (table, places) => table.Read(places)));
    }

    private static IEnumerable<TableBlock> Join(
        (Table Table, int[] Places)[] parts,
        IReadOnlyList<int> columns,
        Func<Table, int[], IEnumerable<TableBlock>> read
    ) =>
        parts.SelectMany(
            (part, p) =>
                read(part.Table, [.. columns.Select(column => part.Places[column])])
                    .Select(block => new TableBlock(block.Count, block.Columns, block.Locate)
                    {
                        Progress = (p + block.Progress) / parts.Length,
                    })
        );

    private int[] Places(Table table, string path, string firstPath)
    {
        if (table.Columns.SequenceEqual(Columns))
        {
            return [.. Enumerable.Range(0, Columns.Count)];
        }

        string[] odd =
        [
            .. Columns.Except(table.Columns, StringComparer.OrdinalIgnoreCase),
            .. table.Columns.Except(Columns, StringComparer.OrdinalIgnoreCase),
        ];
        Limits.Require(
            odd.Length == 0,
            $"'{path}' and '{firstPath}' differ in their columns: only one has {CellText.List(odd)}. "
                + "Give all files the same columns."
        );
        return [.. Columns.Select(name => ColumnRoles.Find(table, name, ""))];
    }
}
