namespace MrlFast.IO.Reading;

/// <summary>A table whose files say more about a column than its cells do.</summary>
internal abstract class TypedTable : Table, ILabelledTable
{
    internal sealed override bool IsParsed => true;

    /// <summary>Why a column cannot be read, such as "holds lists". Null if it can be.</summary>
    public static string? ObstacleIn(Table table, int column) => (table as TypedTable)?.Obstacle(column);

    public virtual IEnumerable<KeyValuePair<double, string>> Labels(int column) => [];

    public virtual Table WithLabels(Func<int, double, string, bool> isShown) => this;

    public sealed override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns) =>
        Read([.. columns], verbatim: false);

    internal sealed override IEnumerable<TableBlock> ReadVerbatim(IReadOnlyList<int> columns) =>
        Read([.. columns], verbatim: true);

    /// <summary>The style of numbers that are stored as text. Only the user's word makes a comma their mark.</summary>
    protected static CellParser ParserFor(ReadOptions options) =>
        CellParser.Infer([], options.DecimalMark, pointIsUsual: true);

    /// <summary>The same rows with other columns.</summary>
    protected static TableBlock WithColumns(TableBlock block, IReadOnlyList<Cells> columns, double progress) =>
        new(block.Count, columns, block.Locate) { Progress = progress, Frozen = block.Frozen };

    protected static IEnumerable<TableBlock> ReadFrom(Table table, int[] columns, bool verbatim) =>
        verbatim ? table.ReadVerbatim(columns) : table.Read(columns);

    protected abstract IEnumerable<TableBlock> Read(int[] columns, bool verbatim);

    protected virtual string? Obstacle(int column) => null;
}
