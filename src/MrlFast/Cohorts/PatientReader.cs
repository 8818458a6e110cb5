using static MrlFast.CellText;

namespace MrlFast.Cohorts;

/// <summary>Checks the rows to predict for against what a fit saw, and turns them into numbers.</summary>
internal sealed class PatientReader
{
    /// <summary>The most levels that an error lists.</summary>
    private const int MostLevelsListed = 30;

    private readonly Table table;
    private readonly int covariateCount;
    private readonly List<(int Index, CovariateCoder Coder)> modifiers = [];

    /// <summary>The covariates that are no modifiers, if they are read.</summary>
    private readonly List<(int Index, CovariateCoder Coder)> others = [];

    /// <param name="table">The rows.</param>
    /// <param name="covariates">The fit's. The table must have the modifiers.</param>
    /// <param name="time">The time column, or null if it is not needed.</param>
    /// <param name="wantsOthers">Whether to read the other covariates too, if the table has them all.</param>
    public PatientReader(Table table, IReadOnlyList<Covariate> covariates, string? time, bool wantsOthers = false)
    {
        this.table = table;
        covariateCount = covariates.Count;

        var columns = new List<int>();
        for (int c = 0; c < covariates.Count; c++)
        {
            var covariate = covariates[c];
            if (covariate.IsModifier)
            {
                modifiers.Add((c, new CovariateCoder(covariate)));
                columns.Add(
                    ColumnRoles.Find(table, covariate.Name, "The effect varies with it, so add it to the data.")
                );
            }
        }

        if (time is not null)
        {
            columns.Add(ColumnRoles.Find(table, time, "Add it, or pass --times."));
        }

        var wanted = covariates.Index().Where(pair => wantsOthers && !pair.Item.IsModifier).ToList();
        int[] found = [.. wanted.Select(pair => ColumnRoles.FindOnly(table, pair.Item.Name))];
        AbsentCovariates = [.. wanted.Where((_, k) => found[k] < 0).Select(pair => pair.Item.Name)];
        if (AbsentCovariates.Count == 0)
        {
            others.AddRange(wanted.Select(pair => (pair.Index, new CovariateCoder(pair.Item))));
            columns.AddRange(found);
        }

        Columns = [.. columns];
    }

    /// <summary>The table's columns that are read: the modifiers, the time, and then the other covariates.</summary>
    public int[] Columns { get; }

    /// <summary>The other covariates that are wanted, and that the table lacks or has twice.</summary>
    public IReadOnlyList<string> AbsentCovariates { get; }

    /// <summary>The modifiers in the rows of a <see cref="SubjectBlock"/>, with any time in the row of exits.</summary>
    public Matrix Encode(TableBlock block, IReadOnlyList<Cells> cells)
    {
        var subjects = Matrix.Zeros(SubjectBlock.FirstCovariate + covariateCount, block.Count);
        for (int column = 0; column < Columns.Length - others.Count; column++)
        {
            bool isTime = column == modifiers.Count;
            var coder = isTime ? null : modifiers[column].Coder;
            var target = subjects.Row(
                isTime ? SubjectBlock.Exit : SubjectBlock.FirstCovariate + modifiers[column].Index
            );
            for (int row = 0; row < block.Count; row++)
            {
                target[row] = Read(cells[column], row, coder);
                if (double.IsNaN(target[row]))
                {
                    throw Refusal(block, cells[column], column, row, coder);
                }
            }
        }

        return subjects;
    }

    /// <summary>
    /// Adds the other covariates to the result of <see cref="Encode"/>, and says which rows have them all. The effect
    /// does not vary with them, so a value that cannot be used is no error.
    /// </summary>
    public bool[] EncodeOthers(IReadOnlyList<Cells> cells, Matrix subjects)
    {
        var isComplete = new bool[subjects.Columns];
        Array.Fill(isComplete, true);
        foreach (var (k, (index, coder)) in others.Index())
        {
            var column = cells[Columns.Length - others.Count + k];
            for (int row = 0; row < subjects.Columns; row++)
            {
                double value = Read(column, row, coder);
                isComplete[row] &= !double.IsNaN(value);
                subjects[SubjectBlock.FirstCovariate + index, row] = double.IsNaN(value) ? 0 : value;
            }
        }

        return isComplete;
    }

    /// <summary>A covariate's value, or without a coder a time. NaN if the cell cannot be used.</summary>
    private static double Read(Cells cells, int row, CovariateCoder? coder)
    {
        if (cells.IsMissing(row))
        {
            return double.NaN;
        }

        double number = cells.Numbers[row];
        if (coder is not null)
        {
            return coder.Read(number, cells.Text(row));
        }

        return number is >= 0 and <= Limits.Magnitude ? number : double.NaN;
    }

    private InputException Refusal(TableBlock block, Cells cells, int column, int row, CovariateCoder? coder)
    {
        string name = $"Column {Quote(table.Columns[Columns[column]])}";
        if (cells.IsMissing(row))
        {
            return new(
                $"{name} has a missing value on {block.Locate(row)}. A prediction needs it: "
                    + "fill it in, or remove the row."
            );
        }

        string fault = coder switch
        {
            null => "is not a time of 0 or more. Correct it.",
            { Levels: null } => "is not a usable number. Correct it.",
            _ => $"is not a level that the fit saw. Use one of {List(coder.Levels.Labels, MostLevelsListed)}.",
        };
        return new($"{name} has {Quote(Label(cells, row))} on {block.Locate(row)}, which {fault}");
    }
}
