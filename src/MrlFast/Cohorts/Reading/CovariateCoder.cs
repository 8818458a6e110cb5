using MrlFast.Cohorts.Values;

namespace MrlFast.Cohorts;

/// <summary>
/// Turns one covariate's cells into numbers. During the first pass it learns from the first cell whether the column
/// is categorical, and collects the levels. Made from a <see cref="Covariate"/>, it accepts only what the fit saw.
/// </summary>
internal sealed class CovariateCoder
{
    private readonly bool learns;
    private readonly bool declaredFactor;

    /// <summary>An earlier fit's levels, whose spellings are taken where they match.</summary>
    private readonly LevelCodes? earlier;
    private bool decided;

    /// <param name="candidate">The column.</param>
    /// <param name="seenLevels">Those that other ranks have met.</param>
    public CovariateCoder(ColumnRoles.Candidate candidate, string[]? seenLevels = null)
    {
        (learns, declaredFactor) = (true, candidate.IsFactor);
        seenLevels = candidate.MissingOf is null ? seenLevels : KeptGaps.IndicatorLevels;
        decided = declaredFactor || seenLevels?.Length > 0;
        Levels = decided ? new(seenLevels ?? []) : null;
        earlier = candidate.KnownLevels is { Count: > 0 } known ? new(known) : null;
    }

    public CovariateCoder(Covariate covariate)
    {
        decided = true;
        Levels = covariate.IsCategorical ? new(covariate.Levels) : null;
    }

    public LevelCodes? Levels { get; private set; }

    /// <summary>Whether a number stands for itself.</summary>
    public bool IsContinuous => decided && Levels is null;

    /// <summary>
    /// The value or level of a cell that is not missing. NaN if the cell does not belong in the column.
    /// </summary>
    public double Read(in Cells cells, int row)
    {
        double number = cells.Numbers[row];
        bool spellingMatters = declaredFactor || Levels is { HasPadding: true };
        string? text = spellingMatters ? cells.Code(row) : cells.Text(row);
        if (text is not null && CellText.Logical(text) is var logical and >= 0 && (learns || Levels is null))
        {
            (number, text) = (logical, null);
        }

        if (!decided)
        {
            (decided, Levels) = (true, text is null ? null : new([]));
        }

        if (Levels is null)
        {
            return Math.Abs(number) <= Limits.Magnitude ? number : double.NaN;
        }

        int level = learns ? Learn(Levels, number, text) : Levels.Find(number, text);
        return level >= 0 ? level : double.NaN;
    }

    /// <summary>The cell's level, which may be new. It is −1 for a number among words, or one level too many.</summary>
    private int Learn(LevelCodes levels, double number, string? text)
    {
        if (text is null && !declaredFactor)
        {
            return -1;
        }

        if (earlier?.Find(number, text) is >= 0 and var known)
        {
            text = earlier.Labels[known];
        }

        if (levels.FindExact(number, text) is >= 0 and var level)
        {
            return level;
        }

        string label =
            text is null ? CellText.Format(CellText.Shortest(number))
            : earlier is null ? LabelText.Canonical(text)
            : text;
        level = levels.FindExact(number, label);
        return level >= 0 || levels.Labels.Count == Limits.Levels ? level : levels.Add(label);
    }
}
