namespace MrlFast.Cohorts;

/// <summary>
/// Numbers a categorical column's values. A number and its spelling find the same level, so one model reads any file
/// format.
/// </summary>
internal sealed class LevelCodes
{
    private readonly List<string> labels = [];
    private readonly Dictionary<string, int> byText = [];
    private readonly Dictionary<double, int> byNumber = [];

    public LevelCodes(IEnumerable<string> levels)
    {
        foreach (string level in levels)
        {
            Add(level);
        }
    }

    public IReadOnlyList<string> Labels => labels;

    /// <summary>
    /// By value if all are numbers, and else by character code, so the order depends on neither the rows' order nor the
    /// locale.
    /// </summary>
    public static string[] Sorted(IEnumerable<string> levels) =>
        levels.Any(level => double.IsNaN(CellText.Parse(level)))
            ? [.. levels.Order(StringComparer.Ordinal)]
            : [.. levels.OrderBy(CellText.Parse).ThenBy(level => level, StringComparer.Ordinal)];

    public int Add(string label)
    {
        byText[label] = labels.Count;
        if (CellText.Parse(label) is var number && !double.IsNaN(number))
        {
            byNumber.TryAdd(number, labels.Count);
        }

        labels.Add(label);
        return labels.Count - 1;
    }

    /// <summary>The index of exactly this text, or −1.</summary>
    public int FindExact(string text) => byText.GetValueOrDefault(text, -1);

    /// <summary>The level of a cell that is not missing, or −1.</summary>
    public int Find(double number, string? text) =>
        text is not null && byText.TryGetValue(text, out int code)
            ? code
            : byNumber.GetValueOrDefault(text is null ? number : CellText.Parse(text), -1);
}
