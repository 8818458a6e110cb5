using MrlFast.Cohorts;

namespace MrlFast.IO.Reading.Folders;

/// <summary>Files one after another. They have the same columns, in any order and letter case.</summary>
internal sealed class JoinedTable : TypedTable
{
    /// <summary>A thousand files may each have skipped a title.</summary>
    private const int MostNoticesOfParts = 10;

    private readonly Part[] parts;
    private readonly string[] ownNotices;

    public JoinedTable((Table Table, string Path)[] files, string name, string[] notices)
    {
        (Columns, Name, ownNotices) = (files[0].Table.Columns, name, notices);
        parts = Array.ConvertAll(files, file => new Part(
            file.Table,
            Places(file.Table, file.Path, files[0].Path),
            new FileInfo(file.Path).Length
        ));
    }

    private JoinedTable(JoinedTable like, Part[] parts) =>
        (Columns, Name, ownNotices, this.parts) = (like.Columns, like.Name, like.ownNotices, parts);

    public override IReadOnlyList<string> Columns { get; }

    public override string Name { get; }

    public override IReadOnlyList<string> Notices =>
        [.. ownNotices, .. parts.SelectMany(part => part.Table.Notices).Distinct().Take(MostNoticesOfParts)];

    public override IEnumerable<KeyValuePair<double, string>> Labels(int column) =>
        parts.SelectMany(part => (part.Table as TypedTable)?.Labels(part.Places[column]) ?? []).Distinct();

    /// <summary>Each file has its own labels, so files that number them differently still agree.</summary>
    public override Table WithLabels(Func<int, double, string, bool> isShown)
    {
        Table Labelled(Part part) =>
            (part.Table as TypedTable)?.WithLabels(
                (place, code, label) => isShown(Array.IndexOf(part.Places, place), code, label)
            )
            ?? part.Table;

        return new JoinedTable(this, Array.ConvertAll(parts, part => part with { Table = Labelled(part) }));
    }

    /// <summary>By bytes. A file that lies across a bound is cut there, if it can be.</summary>
    internal override Table Share(double from, double to)
    {
        var shares = new List<Part>();
        double total = parts.Sum(part => part.Bytes);
        double before = 0;
        foreach (var part in parts)
        {
            double start = Math.Clamp((from * total - before) / part.Bytes, 0, 1);
            double end = Math.Clamp((to * total - before) / part.Bytes, 0, 1);
            if (start < end)
            {
                shares.Add(part with { Table = part.Table.Share(start, end) });
            }

            before += part.Bytes;
        }

        return new PartOfTable(this, columns => Join([.. shares], [.. columns], verbatim: false));
    }

    protected override IEnumerable<TableBlock> Read(int[] columns, bool verbatim) => Join(parts, columns, verbatim);

    protected override string? Obstacle(int column) =>
        parts.Select(part => ObstacleIn(part.Table, part.Places[column])).FirstOrDefault(found => found is not null);

    private static IEnumerable<TableBlock> Join(Part[] parts, int[] columns, bool verbatim)
    {
        foreach (var (index, part) in parts.Index())
        {
            foreach (var block in ReadFrom(part.Table, Array.ConvertAll(columns, c => part.Places[c]), verbatim))
            {
                yield return WithColumns(block, block.Columns, (index + block.Progress) / parts.Length);
            }
        }
    }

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
                + "Give all files the same columns, or choose among them with a pattern."
        );
        return [.. Columns.Select(name => ColumnRoles.Find(table, name, ""))];
    }

    /// <param name="Table">A file's rows.</param>
    /// <param name="Places">For each column of the whole, its place in the file.</param>
    /// <param name="Bytes">The file's size.</param>
    private sealed record Part(Table Table, int[] Places, long Bytes);
}
