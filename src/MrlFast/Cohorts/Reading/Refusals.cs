using MrlFast.Cohorts.Guards;
using static MrlFast.CellText;

namespace MrlFast.Cohorts;

/// <summary>
/// The errors for cells that cannot be used. Each names the column, the line and the fix. Columns are positions in a
/// block.
/// </summary>
internal sealed class Refusals(
    Table table,
    ColumnRoles roles,
    int[] columns,
    FitOptions options,
    CancellationToken cancellation
)
{
    private const string IfUnknown = "or if it means unknown leave the cell empty or name it in --na";

    /// <summary>
    /// Dropping the rows would be the worst advice for a date of death, so that is refused as what it is.
    /// </summary>
    public InputException Missing(TableBlock block, int column, int row)
    {
        OutcomeLeaks.RefuseGaps(table, roles, [columns[column]], options, cancellation);
        bool canBeKept = !roles.FollowUp.Contains(columns[column]) && columns[column] != roles.Origin;
        string keep =
            options.Missing == MissingValues.Keep ? " Only a row that lacks a covariate can be kept."
            : canBeKept ? " With --missing keep they stay in."
            : "";
        var survey = Survey(column);
        string level =
            block.Columns[column].MissingWord(row) is { } word && survey.Texts.Count > 0
                ? $" If {Quote(word)} is a level, list the true codes with --na, or give --na none."
                : "";
        return new(
            $"{Name(column)} has {Count(survey.Missing, "missing value")}, the first on {block.Locate(row)}. "
                + $"Fill them in, or pass --missing drop to leave those rows out.{keep}{level}"
        );
    }

    public InputException Number(TableBlock block, int column, int row)
    {
        double number = block.Columns[column].Numbers[row];
        string cell = Cell(block, column, row);
        if (Math.Abs(number) <= Limits.Magnitude)
        {
            return new($"{cell}, which is negative. Times and weights are 0 or more: correct it, {IfUnknown}.");
        }

        string fault = double.IsNaN(number) ? "is not a number" : "is too large";
        return new($"{cell}, which {fault}. Correct it, {IfUnknown}.");
    }

    public InputException Key(TableBlock block, int column, int row) =>
        new(
            $"{Cell(block, column, row)}, which has too many digits to be told from its neighbours as a number. "
                + "Put a letter before each value, or number them afresh."
        );

    public InputException EntryAfterExit(TableBlock block, int column, int row, double entry, double exit) =>
        new(
            $"{Name(column)} has the entry {Format(entry)} on {block.Locate(row)}, after the exit at {Format(exit)}. "
                + "With --entry, --time is the time of exit on the same scale, not the length of follow-up."
        );

    public InputException Event(TableBlock block, int column, int row)
    {
        string fix = options switch
        {
            { EventValue: null, Censored.Count: 0 } =>
                "Name the code of the event with --event-value, the codes of any competing events with --competing, "
                    + "and several codes for censoring with --censored.",
            { EventValue: null } =>
                "Beside --censored, only one code can mean the event: name it with --event-value, and list the others "
                    + "with --censored or --competing.",
            _ => $"Beside --event-value {options.EventValue}, list all codes that mean censored with --censored, "
                + "and any competing events with --competing.",
        };
        return new(
            $"{Cell(block, column, row)}, which is not a known event code. "
                + $"The column holds {Survey(column).Describe()}. {fix}"
        );
    }

    public InputException Treatment(TableBlock block, int column, int row) =>
        new(
            $"{Cell(block, column, row)}, which is not a known arm. The column holds {Survey(column).Describe()}. "
                + "Name the two arms to compare with --treated and --control, or pass --dose if it is an amount."
        );

    public InputException NoEvents(RowTally tally)
    {
        const int Column = CohortReader.EventColumn;
        if (tally.WeightlessEvents > 0)
        {
            return new(
                $"Column {Quote(table.Columns[roles.Weights])} gives a weight of 0 to every row with the event "
                    + $"({Count(tally.WeightlessEvents, "row")}), so none is left. Correct the weights, or --weights."
            );
        }

        string period = options.Horizon is null ? "" : " up to the horizon";
        string otherFix = options.Horizon is null ? "" : ", or raise --horizon";
        return new(
            $"{Name(Column)} has no events{period}{(tally.LeftOut > 0 ? " among the rows used" : "")}: "
                + $"it holds {Survey(Column).Describe()}. {Dropped(tally)}"
                + $"Name the code of the event with --event-value{otherFix}."
        );
    }

    public InputException OneArm(RowTally tally)
    {
        const int Column = CohortReader.TreatmentColumn;
        string kind = options.Dose ? "dose" : "arm";
        return new(
            $"{Name(Column)} has only one {kind} among the rows used: it holds {Survey(Column).Describe()}. "
                + $"{Dropped(tally)}An effect needs both treated and control subjects. "
                + "Check the data, --treatment, --treated and --control."
        );
    }

    /// <summary>Finds out why <paramref name="coder"/> refused a cell.</summary>
    public InputException Covariate(TableBlock block, int column, int row, CovariateCoder coder)
    {
        if (Math.Abs(block.Columns[column].Numbers[row]) > Limits.Magnitude)
        {
            return Number(block, column, row);
        }

        if (coder.Levels?.Labels.Count >= Limits.Levels)
        {
            return TooManyLevels(block, column, row, coder.Levels);
        }

        return MixedKinds(block, column, row);
    }

    private InputException TooManyLevels(TableBlock block, int column, int row, LevelCodes levels) =>
        new(
            $"{Name(column)} has more than {Limits.Levels} levels by {block.Locate(row)}, "
                + $"such as {List(levels.Labels, 3)}. Group them, write them as plain numbers if they are numbers, "
                + "or leave the column out with --exclude or --covariates. If it tells subjects apart, name it in --id."
        );

    /// <summary>
    /// Blames the rarer of numbers and text in the whole column, which need not be the cell that was refused.
    /// </summary>
    private InputException MixedKinds(TableBlock block, int column, int row)
    {
        var survey = Survey(column);
        bool mostlyNumbers = survey.Texts.Count <= survey.Numbers.Count;
        var strays = mostlyNumbers ? survey.Texts : survey.Numbers;
        if (strays.Count == 0)
        {
            return new(
                $"{Cell(block, column, row)}, which is unlike the values that were read before. "
                    + "Correct it, and do not change the data during a fit."
            );
        }

        string usual = mostlyNumbers ? "numbers" : "text";
        string more = strays.Count > 1 ? $", and {Count(strays.Count - 1, "more such cell")}" : "";
        return new(
            $"{Name(column)} holds {usual}, but has {strays.First}{more}. Correct it, {IfUnknown}. "
                + "If the column's values are categories, name it in --factors."
        );
    }

    private static string Dropped(RowTally tally) => string.Concat(tally.Notices().Select(notice => $"{notice} "));

    private string Name(int column) => $"Column {Quote(table.Columns[columns[column]])}";

    private string Cell(TableBlock block, int column, int row) =>
        $"{Name(column)} has {Quote(Label(block.Columns[column], row))} on {block.Locate(row)}";

    private ColumnSurvey Survey(int column) => new(table, columns[column], cancellation);
}
