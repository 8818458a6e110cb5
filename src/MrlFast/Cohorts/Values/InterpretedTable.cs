namespace MrlFast.Cohorts.Values;

/// <summary>
/// A cohort as a <see cref="ValueReading"/> reads it: without its codes for a missing value, with times and dates as
/// numbers, and with any gaps filled. The indicators of those gaps are columns after the source's.
/// </summary>
internal sealed class InterpretedTable : Table
{
    private readonly Table source;
    private readonly ValueReading reading;
    private readonly Dictionary<int, ColumnRule> rules = [];
    private readonly Dictionary<int, TimeReader> timeReaders = [];

    /// <summary>For each indicator in turn, the column whose gaps it marks.</summary>
    private readonly int[] indicated;
    private readonly int origin;

    private InterpretedTable(Table source, ValueReading reading, FitOptions options)
    {
        (this.source, this.reading) = (source, reading);
        foreach (var rule in reading.Rules)
        {
            if (ColumnRoles.FindOnly(source, rule.Column) is >= 0 and var column)
            {
                rules[column] = rule;
            }
        }

        AddTimeReader(options.Time, isEntry: false);
        AddTimeReader(options.Entry, isEntry: true);
        origin = reading.Origin is null ? -1 : ColumnRoles.Find(source, reading.Origin, "Time is counted from it.");
        indicated = [.. rules.Keys.Where(column => rules[column].Fill is not null).Order()];
        Columns = [.. source.Columns, .. indicated.Select(column => KeptGaps.IndicatorName(rules[column].Column))];
    }

    /// <summary>The same reading of some of the rows.</summary>
    private InterpretedTable(InterpretedTable whole, Table share)
    {
        (source, reading, rules, timeReaders) = (share, whole.reading, whole.rules, whole.timeReaders);
        (indicated, origin, Columns) = (whole.indicated, whole.origin, whole.Columns);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => source.Name;

    public override IReadOnlyList<string> Notices => source.Notices;

    internal override bool IsParsed => source.IsParsed;

    /// <summary>The source itself, if the reading changes nothing.</summary>
    public static Table Of(Table source, ValueReading reading, FitOptions options) =>
        reading.Rules.Length > 0 || reading.CountsFromOrigin()
            ? new InterpretedTable(source, reading, options)
            : source;

    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns)
    {
        int[] origins = origin >= 0 && columns.Any(timeReaders.ContainsKey) ? [origin] : [];
        int[] needed = [.. columns.Select(SourceOf).Concat(origins).Distinct()];
        foreach (var block in source.Read(needed))
        {
            Cells? starts = origins.Length > 0 ? block.Columns[Array.IndexOf(needed, origin)] : null;
            Cells[] values = [.. needed.Select((column, k) => ValuesOf(column, block, block.Columns[k], starts))];
            Cells[] wanted =
            [
                .. columns.Select(column =>
                    WithGapsKept(column, values[Array.IndexOf(needed, SourceOf(column))], block.Count)
                ),
            ];
            yield return new(block.Count, wanted, block.Locate) { Progress = block.Progress, Frozen = block.Frozen };
        }
    }

    internal override Table Share(double from, double to) => new InterpretedTable(this, source.Share(from, to));

    private void AddTimeReader(string? name, bool isEntry)
    {
        if (name is not null && ColumnRoles.FindOnly(source, name) is >= 0 and var column)
        {
            timeReaders[column] = new(reading, rules.GetValueOrDefault(column)?.Column ?? name, isEntry);
        }
    }

    private int SourceOf(int column) =>
        column < source.Columns.Count ? column : indicated[column - source.Columns.Count];

    private Cells ValuesOf(int column, TableBlock block, Cells cells, Cells? origins)
    {
        if (timeReaders.TryGetValue(column, out var times))
        {
            return times.Read(block, cells, origins);
        }

        if (!rules.TryGetValue(column, out var rule))
        {
            return cells;
        }

        var values = reading.Values(rule, cells, block.Count);
        for (int row = 0; rule.Kind is { } kind && row < block.Count; row++)
        {
            if (values.Text(row) is { } text)
            {
                throw reading.Unreadable(rule.Column, kind, text, block.Locate(row));
            }
        }

        return values;
    }

    private Cells WithGapsKept(int column, Cells values, int count) =>
        column >= source.Columns.Count ? KeptGaps.Indicator(values, count)
        : rules.GetValueOrDefault(column) is { } rule && rule.KeepsGaps() ? KeptGaps.Filled(values, count, rule.Fill)
        : values;
}
