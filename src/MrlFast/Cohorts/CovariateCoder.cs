namespace MrlFast.Cohorts;

/// <summary>
/// Turns one covariate's cells into numbers. During the first pass it learns from the first cell whether the column
/// is categorical, and collects the levels. Made from a <see cref="Covariate"/>, it accepts only what the fit saw.
/// </summary>
internal sealed class CovariateCoder
{
    private readonly bool learns,
        declaredFactor;
    private bool decided;

    public CovariateCoder(bool declaredFactor, string[]? knownLevels = null)
    {
        (learns, this.declaredFactor, decided) = (true, declaredFactor, declaredFactor || knownLevels?.Length > 0);
        Levels = decided ? new(knownLevels ?? []) : null;
    }

    public CovariateCoder(Covariate covariate)
    {
        decided = true;
        Levels = covariate.IsCategorical ? new(covariate.Levels) : null;
    }

    public LevelCodes? Levels { get; private set; }

    /// <summary>
    /// The value or level of a cell that is not missing. NaN if the cell does not belong in the column.
    /// </summary>
    public double Read(double number, string? text)
    {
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

        if (learns && text is null && !declaredFactor)
        {
            return double.NaN;
        }

        int code = learns && text is not null ? Levels.FindExact(text) : Levels.Find(number, text);
        return code >= 0 ? code
            : learns && Levels.Labels.Count < Limits.Levels ? Levels.Add(text ?? CellText.Format(number))
            : double.NaN;
    }
}
