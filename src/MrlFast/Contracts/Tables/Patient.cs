using System.Globalization;

namespace MrlFast;

/// <summary>One patient's modifiers by name, as in <c>new Patient { ["age"] = 60, ["size"] = "20-50" }</c>.</summary>
public sealed class Patient
{
    private readonly Dictionary<string, object> values = new(StringComparer.Ordinal);

    /// <summary>A number, a boolean, a level's text, a date or a duration. NaN is a missing value.</summary>
    public object this[string name]
    {
        get => values[name];
        set =>
            values[name] = value
                is string
                    or bool
                    or double
                    or float
                    or decimal
                    or int
                    or long
                    or short
                    or byte
                    or DateOnly
                    or DateTime
                    or DateTimeOffset
                    or TimeSpan
                ? value
                : throw new InputException(
                    $"The value for '{name}' must be a number, a boolean, text, a date or a duration."
                );
    }

    internal MemoryTable ToTable()
    {
        // The unnamed column gives the table its row when there are no modifiers.
        var table = new MemoryTable().Add("", new double[1]);
        foreach (var (name, value) in values)
        {
            _ = (value as string ?? MemoryTable.IsoText(value)) is { } text
                ? table.Add(name, new[] { text })
                : table.Add(name, new[] { Convert.ToDouble(value, CultureInfo.InvariantCulture) });
        }

        return table;
    }
}
