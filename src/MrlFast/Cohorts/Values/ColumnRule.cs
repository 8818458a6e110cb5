namespace MrlFast.Cohorts.Values;

/// <summary>How one column's cells are read. It is part of a model's file.</summary>
/// <param name="Column">Its name.</param>
/// <param name="MissingCodes">The user's codes for a missing value.</param>
/// <param name="KeepsWords">Whether the usual words for a missing value, such as NA, are levels here.</param>
/// <param name="Kind">Null for numbers and for categories.</param>
/// <param name="DaysInUnit">The unit in which a covariate's durations are counted.</param>
/// <param name="Fill">If subjects who lack this number are kept: what stands in for it, beside an indicator.</param>
/// <param name="HasMissingLevel">Whether subjects who lack this category are kept, in a level of their own.</param>
internal sealed record ColumnRule(
    string Column,
    string[] MissingCodes,
    bool KeepsWords = false,
    ValueKind? Kind = null,
    double DaysInUnit = 1,
    double? Fill = null,
    bool HasMissingLevel = false
)
{
    public bool ChangesCells() => MissingCodes.Length > 0 || KeepsWords || Kind is not null || KeepsGaps();

    public bool KeepsGaps() => Fill is not null || HasMissingLevel;

    /// <summary>The cells with the codes emptied, and with any words that are kept as text.</summary>
    public Cells WithoutCodes(Cells cells, int count)
    {
        if (MissingCodes.Length == 0 && !KeepsWords)
        {
            return cells;
        }

        // 0389 is not 389, but 99 stands for 099 too.
        double[] values = [.. MissingCodes.Where(code => !CellText.HasLeadingZero(code)).Select(CellText.Parse)];
        var (numbers, texts) = cells.ToArrays(count);
        for (int row = 0; row < count; row++)
        {
            texts[row] ??= KeepsWords ? cells.MissingWord(row) : null;
            bool isCode = texts[row] is { } text && MissingCodes.Contains(LabelText.Canonical(text));
            foreach (double value in values)
            {
                isCode |= CellText.AreOneCode(value, numbers[row]);
            }

            if (isCode)
            {
                (numbers[row], texts[row]) = (double.NaN, null);
            }
        }

        return cells.With(numbers, texts);
    }

    /// <summary>The codes that are dates, which match a date in any spelling.</summary>
    public double[] MissingDates(DateStyle style) =>
        [.. MissingCodes.Select(code => WrittenDate.Parse(code)?.Seconds(style.Order)).OfType<double>()];
}
