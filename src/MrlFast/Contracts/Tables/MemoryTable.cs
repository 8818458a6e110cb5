using System.Globalization;

namespace MrlFast;

/// <summary>Columns in memory. They are read in place, so they must not change during a fit.</summary>
public sealed class MemoryTable : Table
{
    private const int BlockRows = 8192;
    private static readonly double[] NoNumbers = [.. Enumerable.Repeat(double.NaN, BlockRows)];

    private readonly List<string> names = [];
    private readonly List<Func<int, int, Cells>> slices = [];

    /// <inheritdoc/>
    public override IReadOnlyList<string> Columns => names;

    /// <summary>The number of rows.</summary>
    public int Count { get; private set; }

    /// <summary>Adds a numeric column, where NaN is missing, and returns this table.</summary>
    public MemoryTable Add(string name, ReadOnlyMemory<double> values) =>
        Add(name, values.Length, (first, count) => new(values.Slice(first, count)));

    /// <summary>Adds a text column, where null is missing, and returns this table.</summary>
    public MemoryTable Add(string name, ReadOnlyMemory<string?> values) =>
        Add(name, values.Length, (first, count) => new(NoNumbers.AsMemory(0, count), values.Slice(first, count)));

    /// <summary>Adds a column of dates, where null is missing, and returns this table.</summary>
    public MemoryTable AddDates(string name, ReadOnlyMemory<DateOnly?> values) => AddAsText(name, values);

    /// <summary>Adds a column of timestamps, where null is missing, and returns this table.</summary>
    public MemoryTable AddTimestamps(string name, ReadOnlyMemory<DateTime?> values) => AddAsText(name, values);

    /// <summary>
    /// Adds a column of durations, where null is missing, and returns this table. They count in days.
    /// </summary>
    public MemoryTable AddDurations(string name, ReadOnlyMemory<TimeSpan?> values) => AddAsText(name, values);

    /// <inheritdoc/>
    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns)
    {
        for (int next = 0; next < Count; )
        {
            int first = next,
                count = Math.Min(BlockRows, Count - first);
            next += count;
            yield return new(count, [.. columns.Select(column => slices[column](first, count))], row =>
                $"row {first + row + 1}"
            )
            {
                Progress = (double)next / Count,
            };
        }
    }

    /// <summary>Adds a column whose cells are made on demand, from a first row and a count.</summary>
    internal MemoryTable Add(string name, int length, Func<int, int, Cells> slice)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (names.Count > 0 && length != Count)
        {
            throw new InputException(
                $"Column '{name}' has {length} values, but '{names[0]}' has {Count}. "
                    + "Give every column one value for each subject."
            );
        }

        names.Add(name);
        slices.Add(slice);
        Count = length;
        return this;
    }

    /// <summary>A date or a duration in ISO 8601, which is how any table gives them. Null for anything else.</summary>
    internal static string? IsoText(object? value) =>
        value switch
        {
            DateOnly or DateTime or DateTimeOffset => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
            TimeSpan span => $"{(span.Ticks < 0 ? "-" : "")}PT{CellText.Format(Math.Abs(span.TotalSeconds))}S",
            _ => null,
        };

    private MemoryTable AddAsText<T>(string name, ReadOnlyMemory<T> values) =>
        Add(name, values.Length, (first, count) =>
            new(
                NoNumbers.AsMemory(0, count),
                Array.ConvertAll(values.Slice(first, count).ToArray(), value => IsoText(value))
            )
        );
}
