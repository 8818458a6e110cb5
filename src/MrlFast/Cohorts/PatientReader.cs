using static MrlFast.CellText;

namespace MrlFast.Cohorts;

/// <summary>Checks the rows to predict for against what a fit saw, and turns them into numbers.</summary>
internal sealed class PatientReader
{
    private readonly Table table;
    private readonly int covariateCount;
    private readonly (int Index, CovariateCoder Coder)[] modifiers;

    /// <param name="table">The rows.</param>
    /// <param name="covariates">The fit's. Only the modifiers are read.</param>
    /// <param name="time">The time column, or null if it is not needed.</param>
    public PatientReader(Table table, IReadOnlyList<Covariate> covariates, string? time)
    {
        (this.table, covariateCount) = (table, covariates.Count);
        modifiers =
        [
            .. covariates
                .Index()
                .Where(pair => pair.Item.IsModifier)
                .Select(pair => (pair.Index, new CovariateCoder(pair.Item))),
        ];
        Columns =
        [
            .. modifiers.Select(modifier =>
                ColumnRoles.Find(
                    table,
                    covariates[modifier.Index].Name,
                    "The effect varies with it, so add it to the data."
                )
            ),
            .. time is null ? Array.Empty<int>() : [ColumnRoles.Find(table, time, "Add it, or pass --times.")],
        ];
    }

    /// <summary>The table's columns that are needed: the modifiers, and then the time.</summary>
    public int[] Columns { get; }

    /// <summary>The modifiers in the rows of a <see cref="SubjectBlock"/>, with any time in the row of exits.</summary>
    public Matrix Encode(TableBlock block, IReadOnlyList<Cells> cells)
    {
        var subjects = Matrix.Zeros(SubjectBlock.FirstCovariate + covariateCount, block.Count);
        for (int c = 0; c < Columns.Length; c++)
        {
            var target = subjects.Row(
                c < modifiers.Length ? SubjectBlock.FirstCovariate + modifiers[c].Index : SubjectBlock.Exit
            );
            for (int row = 0; row < block.Count; row++)
            {
                double number = cells[c].Numbers[row];
                target[row] =
                    cells[c].IsMissing(row) ? double.NaN
                    : c < modifiers.Length ? modifiers[c].Coder.Read(number, cells[c].Text(row))
                    : number is >= 0 and <= Limits.Magnitude ? number
                    : double.NaN;
                if (double.IsNaN(target[row]))
                {
                    throw Refusal(block, cells[c], c, row);
                }
            }
        }

        return subjects;
    }

    private InputException Refusal(TableBlock block, Cells cells, int column, int row)
    {
        string name = $"Column {Quote(table.Columns[Columns[column]])}";
        if (cells.IsMissing(row))
        {
            return new(
                $"{name} has a missing value on {block.Locate(row)}. A prediction needs it: "
                    + "fill it in, or remove the row."
            );
        }

        string fault =
            column == modifiers.Length ? "is not a time of 0 or more. Correct it."
            : modifiers[column].Coder.Levels is { } levels
                ? $"is not a level that the fit saw. Use one of {List(levels.Labels, 30)}."
            : "is not a usable number. Correct it.";
        return new($"{name} has {Quote(Label(cells, row))} on {block.Locate(row)}, which {fault}");
    }
}
