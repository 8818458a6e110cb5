namespace MrlFast.Cohorts;

/// <summary>
/// Numbers a categorical column's values. A code is kept as written, so 0389 is not 389. Where the levels show no such
/// difference, a number in another spelling finds its level too, so one model reads any file format.
/// </summary>
internal sealed class LevelCodes
{
    private readonly List<string> labels = [];
    private readonly Dictionary<string, int> byText = [];

    /// <summary>The levels that are numbers without padding.</summary>
    private readonly Dictionary<double, int> byPlainNumber = [];

    /// <summary>The first level with each value, in any spelling, and also in single precision.</summary>
    private readonly Dictionary<double, int> byValue = [];

    /// <summary>Whether two levels differ in their padding alone.</summary>
    private bool hasTwins;

    public LevelCodes(IEnumerable<string> levels)
    {
        foreach (string level in levels)
        {
            Add(level);
        }
    }

    public IReadOnlyList<string> Labels => labels;

    /// <summary>Whether any level is a number with padding, so that a cell's spelling matters.</summary>
    public bool HasPadding { get; private set; }

    /// <summary>
    /// By value if all are numbers, and else by character code, so the order depends on neither the rows' order nor the
    /// locale.
    /// </summary>
    public static string[] Sorted(IEnumerable<string> levels) =>
        levels.Any(level => double.IsNaN(CellText.Parse(level)))
            ? [.. levels.Order(StringComparer.Ordinal)]
            : [.. levels.OrderBy(CellText.Parse).ThenBy(level => level, StringComparer.Ordinal)];

    /// <summary>
    /// The labels without their ".0" if all are whole numbers, as a program writes them that holds them as fractions.
    /// </summary>
    public string[] LabelsAsWholeNumbers()
    {
        static string Whole(string label) => label.EndsWith(".0", StringComparison.Ordinal) ? label[..^2] : label;
        static bool IsWhole(string label) =>
            label == Covariate.MissingLevel
            || (
                CellText.Parse(label) is var value && double.IsInteger(value) && CellText.Format(value) == Whole(label)
            );
        return labels.TrueForAll(IsWhole) ? [.. labels.Select(Whole)] : [.. labels];
    }

    public int Add(string label)
    {
        int code = labels.Count;
        labels.Add(label);
        byText[label] = code;
        byText.TryAdd(LabelText.Canonical(label), code);
        double number = CellText.Parse(label);
        if (double.IsNaN(number))
        {
            return code;
        }

        bool isPadded = CellText.IsPadded(label);
        HasPadding |= isPadded;
        hasTwins |= HasPadding && byValue.ContainsKey(number);
        byValue.TryAdd(number, code);
        if (!isPadded)
        {
            byPlainNumber.TryAdd(number, code);
        }

        if (!double.IsInteger(number))
        {
            byValue.TryAdd((float)number, code);
            byValue.TryAdd(CellText.Shortest(number), code);
        }

        return code;
    }

    /// <summary>The level that is written as a cell is, or −1.</summary>
    /// <param name="number">The cell's number, or NaN.</param>
    /// <param name="code">Its <see cref="Cells.Code"/>.</param>
    public int FindExact(double number, string? code) =>
        code is null ? byPlainNumber.GetValueOrDefault(number, -1)
        : byText.TryGetValue(code, out int level) ? level
        : byText.GetValueOrDefault(LabelText.Canonical(code), -1);

    /// <summary>
    /// The same, or failing that the level with its value, unless the spelling may make it another code.
    /// </summary>
    public int Find(double number, string? code)
    {
        int exact = FindExact(number, code);
        if (exact >= 0 || hasTwins || (HasPadding && code is not null && CellText.IsPadded(code)))
        {
            return exact;
        }

        return byValue.GetValueOrDefault(code is null ? number : CellText.Parse(code), -1);
    }
}
