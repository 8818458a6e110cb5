namespace MrlFast.IO.Reading.Folders;

/// <summary>One file of a partitioned folder: its own columns, and then a constant one for each of its keys.</summary>
internal sealed class KeyedTable(Table file, (string Name, string Value)[] keys) : TypedTable
{
    public override IReadOnlyList<string> Columns { get; } = [.. file.Columns, .. keys.Select(key => key.Name)];

    public override string Name => file.Name;

    public override IReadOnlyList<string> Notices => file.Notices;

    public override IEnumerable<KeyValuePair<double, string>> Labels(int column) =>
        file is TypedTable typed && !IsKey(column) ? typed.Labels(column) : [];

    public override Table WithLabels(Func<int, double, string, bool> isShown) =>
        file is TypedTable typed ? new KeyedTable(typed.WithLabels(isShown), keys) : this;

    internal override Table Share(double from, double to) => new KeyedTable(file.Share(from, to), keys);

    protected override string? Obstacle(int column) => IsKey(column) ? null : ObstacleIn(file, column);

    protected override IEnumerable<TableBlock> Read(int[] columns, bool verbatim)
    {
        int[] own = Array.FindAll(columns, column => !IsKey(column));
        var constants = new Cells[columns.Length];
        int constantRows = 0;
        foreach (var block in ReadFrom(file, own, verbatim))
        {
            var cells = new Cells[columns.Length];
            for (int c = 0, next = 0; c < columns.Length; c++)
            {
                if (IsKey(columns[c]) && block.Count != constantRows)
                {
                    constants[c] = Constant(keys[columns[c] - file.Columns.Count].Value, block.Count, verbatim);
                }

                cells[c] = IsKey(columns[c]) ? constants[c] : block.Columns[next++];
            }

            constantRows = block.Count;
            yield return WithColumns(block, cells, block.Progress);
        }
    }

    /// <summary>A folder's name has no type, so its value means what it would in a text file.</summary>
    private static Cells Constant(string value, int rows, bool verbatim)
    {
        var buffer = new BlockBuffer(columns: 1) { Count = rows };
        for (int row = 0; row < rows; row++)
        {
            buffer.ParseField(0, row, value, new CellParser('.', Grouped: false), verbatim);
        }

        return buffer.ToBlock(_ => "", progress: 0).Columns[0];
    }

    private bool IsKey(int column) => column >= file.Columns.Count;
}
