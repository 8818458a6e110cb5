using static MrlFast.CellText;

namespace MrlFast.Cohorts;

/// <summary>
/// The errors for cells that cannot be used. Each names the column, the line and the fix. Columns are positions in a
/// block.
/// </summary>
internal sealed class Refusals(Table table, int[] columns, FitOptions options, CancellationToken cancellation)
{
    public InputException Missing(TableBlock block, int column, int row) =>
        new(
            $"{Name(column)} has {Count(Survey(column).Missing, "missing value")}, the first on {block.Locate(row)}. "
                + "Fill them in, or pass --missing drop to leave those rows out."
        );

    public InputException Number(TableBlock block, int column, int row)
    {
        double number = block.Columns[column].Numbers[row];
        string fault =
            double.IsNaN(number) ? "is not a number"
            : Math.Abs(number) <= Limits.Magnitude ? "is negative"
            : "is too large";
        return new(
            $"{Cell(block, column, row)}, which {fault}. "
                + "Correct "
                + $"it{(fault == "is negative" ? ": times and weights are 0 or more" : ", or leave the cell empty if it is unknown")}."
        );
    }

    public InputException EntryAfterExit(TableBlock block, int column, int row, double entry, double exit) =>
        new(
            $"{Name(column)} has the entry {Format(entry)} on {block.Locate(row)}, after the exit at {Format(exit)}. "
                + "With --entry, --time is the time of exit on the same scale, not the length of follow-up."
        );

    public InputException Event(TableBlock block, int column, int row) =>
        new(
            $"{Cell(block, column, row)}, which is not a known event code. "
                + $"The column holds {Survey(column).Describe()}. "
                + (
                    options.EventValue is null
                        ? "Name the code of the event with --event-value, and the codes of any competing events "
                            + "with --competing."
                        : $"Beside --event-value {options.EventValue}, only one code can mean censored: "
                            + "list the others with --competing."
                )
        );

    public InputException Treatment(TableBlock block, int column, int row) =>
        new(
            $"{Cell(block, column, row)}, which is not a known arm. The column holds {Survey(column).Describe()}. "
                + "Name the two arms to compare with --treated and --control, or pass --dose if it is an amount."
        );

    public InputException NoEvents() =>
        new(
            $"{Name(1)} has no events{(options.Horizon is null ? "" : " up to the horizon")}: "
                + $"it holds {Survey(1).Describe()}. "
                + "Name the code of the event with "
                + $"--event-value{(options.Horizon is null ? "" : ", or raise --horizon")}."
        );

    public InputException OneArm() =>
        new(
            $"{Name(2)} has only one {(options.Dose ? "dose" : "arm")} among the rows used: "
                + $"it holds {Survey(2).Describe()}. "
                + "An effect needs both treated and control subjects. "
                + "Check the data, --treatment, --treated and --control."
        );

    public InputException Covariate(TableBlock block, int column, int row, CovariateCoder coder)
    {
        var cells = block.Columns[column];
        if (Math.Abs(cells.Numbers[row]) > Limits.Magnitude)
        {
            return Number(block, column, row);
        }

        if (coder.Levels?.Labels.Count >= Limits.Levels)
        {
            return new(
                $"{Name(column)} has more than {Limits.Levels} levels by {block.Locate(row)}, such as "
                    + $"{List(coder.Levels.Labels, 3)}. "
                    + "Group them, write them as plain numbers if they are numbers, or leave the column out with "
                    + "--covariates."
            );
        }

        var survey = Survey(column);
        var (stray, usual) =
            survey.Texts.Count <= survey.Numbers.Count ? (survey.Texts, "numbers") : (survey.Numbers, "text");
        return stray.Count == 0
            ? new(
                $"{Cell(block, column, row)}, which is unlike the values that were read before. "
                    + "Correct it, and do not change the data during a fit."
            )
            : new(
                $"{Name(column)} holds {usual}, but has "
                    + $"{stray.First}{(stray.Count > 1 ? $", and {Count(stray.Count - 1, "more such cell")}" : "")}. "
                    + "Correct it, leave the cell empty if it is unknown, or name the column in --factors if its "
                    + "values are categories."
            );
    }

    private string Name(int column) => $"Column {Quote(table.Columns[columns[column]])}";

    private string Cell(TableBlock block, int column, int row) =>
        $"{Name(column)} has {Quote(Label(block.Columns[column], row))} on {block.Locate(row)}";

    private ColumnSurvey Survey(int column) => new(table, columns[column], cancellation);
}
