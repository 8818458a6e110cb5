namespace MrlFast.IO.Reading;

/// <summary>A table without the columns that cannot be read, so that a copy of its rows does not stop at one.</summary>
internal sealed class ReadableColumns : TypedTable
{
    private const int MostNamed = 5;

    private readonly Table whole;
    private readonly int[] kept;

    private ReadableColumns(Table whole, int[] kept)
    {
        (this.whole, this.kept) = (whole, kept);
        Columns = Array.ConvertAll(kept, column => whole.Columns[column]);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => whole.Name;

    public override IReadOnlyList<string> Notices => whole.Notices;

    /// <param name="table">The source.</param>
    /// <param name="needed">Columns that stay in any case, so that reading one says what is wrong with it.</param>
    /// <param name="notice">Names what was left out, and why. Null if nothing was.</param>
    public static Table Of(Table table, IEnumerable<string> needed, out string? notice)
    {
        var names = needed.ToHashSet(StringComparer.OrdinalIgnoreCase);
        int[] all = [.. Enumerable.Range(0, table.Columns.Count)];
        int[] left = Array.FindAll(all, c => ObstacleIn(table, c) is not null && !names.Contains(table.Columns[c]));
        if (left.Length == 0)
        {
            notice = null;
            return table;
        }

        var reasons = left.Take(MostNamed).Select(c => $"{CellText.Quote(table.Columns[c])} {ObstacleIn(table, c)}");
        notice =
            $"The output leaves out {CellText.Count(left.Length, "column")} that cannot be read: "
            + $"{string.Join("; ", reasons)}{(left.Length > MostNamed ? "; and more" : "")}.";
        return new ReadableColumns(table, [.. all.Except(left)]);
    }

    protected override IEnumerable<TableBlock> Read(int[] columns, bool verbatim) =>
        ReadFrom(whole, Array.ConvertAll(columns, column => kept[column]), verbatim);
}
