using MrlFast.Cohorts.Values;
using static MrlFast.CellText;

namespace MrlFast.Cohorts;

/// <summary>Checks the rows to predict for against what a fit saw, and turns them into numbers.</summary>
internal sealed class PatientReader
{
    /// <summary>The most levels that an error lists.</summary>
    private const int MostLevelsListed = 30;

    private readonly Table table;
    private readonly ValueReading reading;
    private readonly int covariateCount;
    private readonly List<int> columns = [];
    private readonly List<Field> modifiers = [];

    /// <summary>The covariates that are no modifiers, if they are read.</summary>
    private readonly List<Field> others = [];

    private readonly TimeReader? times;

    // Places among the columns that are read, or −1.
    private readonly int timePlace = -1;
    private readonly int originPlace = -1;

    /// <param name="table">The rows.</param>
    /// <param name="covariates">The fit's. The table must have the modifiers.</param>
    /// <param name="reading">How the fit read its cells.</param>
    /// <param name="time">The time column, or null if it is not needed.</param>
    /// <param name="wantsOthers">Whether to read the other covariates too, if the table has them all.</param>
    public PatientReader(
        Table table,
        IReadOnlyList<Covariate> covariates,
        ValueReading reading,
        string? time,
        bool wantsOthers = false
    )
    {
        this.table = table;
        covariateCount = covariates.Count;
        Field FieldOf(int index, int column) =>
            new(
                index,
                covariates[index],
                PlaceOf(column),
                reading.RuleFor(covariates[index].Column),
                new(covariates[index])
            );
        foreach (var (index, covariate) in covariates.Index().Where(pair => pair.Item.IsModifier))
        {
            const string Fix = "The effect varies with it, so add it to the data.";
            modifiers.Add(FieldOf(index, ColumnRoles.Find(table, covariate.Column, Fix)));
        }

        if (time is not null)
        {
            const string Fix = "Time is counted from it. Add it, or pass --times.";
            timePlace = PlaceOf(ColumnRoles.Find(table, time, "Add it, or pass --times."));
            originPlace = reading.Origin is null ? -1 : PlaceOf(ColumnRoles.Find(table, reading.Origin, Fix));
        }

        var wanted = covariates.Index().Where(pair => wantsOthers && !pair.Item.IsModifier).ToList();
        int[] found = [.. wanted.Select(pair => ColumnRoles.FindOnly(table, pair.Item.Column))];
        AbsentCovariates = [.. wanted.Where((_, k) => found[k] < 0).Select(pair => pair.Item.Column).Distinct()];
        if (AbsentCovariates.Count == 0)
        {
            others.AddRange(wanted.Select((pair, k) => FieldOf(pair.Index, found[k])));
        }

        Columns = [.. columns];
        this.reading = reading with
        {
            Dates = DateOrderSearch.Run(table, DateColumns(reading, time)).Complete(reading.Dates),
        };
        times = time is null ? null : new(this.reading, time, isEntry: false);
    }

    /// <summary>The table's columns that are read: the modifiers, the time, and then the other covariates.</summary>
    public int[] Columns { get; }

    /// <summary>The other covariates that are wanted, and that the table lacks or has twice.</summary>
    public IReadOnlyList<string> AbsentCovariates { get; }

    /// <summary>The modifiers for want of which rows so far were marked as unknown.</summary>
    public SortedSet<string> LackingModifiers { get; } = new(StringComparer.Ordinal);

    /// <summary>The modifiers in the rows of a <see cref="SubjectBlock"/>, with any time in the row of exits.</summary>
    /// <param name="block">Names the rows.</param>
    /// <param name="cells">Those of <see cref="Columns"/>.</param>
    /// <param name="isUnknown">
    /// Where rows with missing values are kept, it marks those that lack a modifier which no subject of the fit lacked.
    /// Without it they are refused.
    /// </param>
    public Matrix Encode(TableBlock block, IReadOnlyList<Cells> cells, bool[]? isUnknown = null)
    {
        var subjects = Matrix.Zeros(SubjectBlock.FirstCovariate + covariateCount, block.Count);
        foreach (var field in modifiers)
        {
            var values = ValuesOf(field, cells, block.Count);
            var target = subjects.Row(SubjectBlock.FirstCovariate + field.Index);
            for (int row = 0; row < block.Count; row++)
            {
                if (values.IsMissing(row) && reading.KeepsMissing && isUnknown is not null)
                {
                    isUnknown[row] = true;
                    LackingModifiers.Add(field.Covariate.Column);
                }
                else if (double.IsNaN(target[row] = Read(field, values, row)))
                {
                    throw Refusal(block, field, values, row);
                }
            }
        }

        if (times is not null)
        {
            WriteTimes(times, block, cells, subjects.Row(SubjectBlock.Exit));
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
        foreach (var field in others)
        {
            var values = ValuesOf(field, cells, subjects.Columns);
            for (int row = 0; row < subjects.Columns; row++)
            {
                double value = Read(field, values, row);
                isComplete[row] &= !double.IsNaN(value);
                subjects[SubjectBlock.FirstCovariate + field.Index, row] = double.IsNaN(value) ? 0 : value;
            }
        }

        return isComplete;
    }

    /// <summary>
    /// A block of all the table's columns, with the words that are levels to this model, such as NA, as text.
    /// </summary>
    public TableBlock WithKeptWords(TableBlock block)
    {
        Cells[] cells = [.. block.Columns];
        foreach (var field in modifiers.Concat(others).Where(field => field.Rule.KeepsWords))
        {
            int column = Columns[field.Place];
            cells[column] = (field.Rule with { MissingCodes = [] }).WithoutCodes(cells[column], block.Count);
        }

        return new(block.Count, cells, block.Locate) { Progress = block.Progress };
    }

    /// <summary>NaN if the cell cannot be used.</summary>
    private static double Read(Field field, in Cells values, int row) =>
        values.IsMissing(row) ? double.NaN : field.Coder.Read(values, row);

    private int PlaceOf(int column)
    {
        if (!columns.Contains(column))
        {
            columns.Add(column);
        }

        return columns.IndexOf(column);
    }

    private int[] DateColumns(ValueReading fitted, string? time)
    {
        int[] ofTime = time is not null && fitted.RuleFor(time).Kind == ValueKind.Date ? [timePlace, originPlace] : [];
        var ofCovariates = modifiers.Concat(others).Where(field => field.Rule.Kind == ValueKind.Date);
        return
        [
            .. ofCovariates
                .Select(field => field.Place)
                .Union(ofTime)
                .Where(place => place >= 0)
                .Select(place => columns[place]),
        ];
    }

    /// <summary>A covariate's cells as the fit read them, with gaps filled only if it learnt from such gaps.</summary>
    private Cells ValuesOf(Field field, IReadOnlyList<Cells> cells, int count)
    {
        var values = reading.Values(field.Rule, cells[field.Place], count);
        return field.Covariate.MissingOf is not null ? KeptGaps.Indicator(values, count)
            : field.Rule.KeepsGaps() && field.Covariate.HasGaps ? KeptGaps.Filled(values, count, field.Covariate.Fill)
            : values;
    }

    private void WriteTimes(TimeReader reader, TableBlock block, IReadOnlyList<Cells> cells, Span<double> target)
    {
        Cells? origins = originPlace < 0 ? null : cells[originPlace];
        var values = reader.Read(block, cells[timePlace], origins);
        Cells? starts = origins is { } own ? reading.Values(reading.RuleFor(reading.Origin!), own, block.Count) : null;
        for (int row = 0; row < block.Count; row++)
        {
            if (values.IsMissing(row) || starts?.IsMissing(row) == true)
            {
                throw Missing(block, values.IsMissing(row) ? timePlace : originPlace, row, fix: "");
            }

            target[row] = values.Numbers[row];
            if (target[row] is not (>= 0 and <= Limits.Magnitude))
            {
                string text = Label(values, row);
                string fault =
                    Duration.Parse(text) is not null
                        ? "is a duration, and the model's times have no unit. Give a number."
                    : WrittenDate.Parse(text) is not null
                        ? "is a date, and the model has no origin. Give the time since time zero."
                    : "is not a time of 0 or more. Correct it.";
                throw new InputException($"{Name(timePlace)} has {Quote(text)} on {block.Locate(row)}, which {fault}");
            }
        }
    }

    private string Name(int place) => $"Column {Quote(table.Columns[Columns[place]])}";

    private InputException Missing(TableBlock block, int place, int row, string fix) =>
        new(
            $"{Name(place)} has a missing value on {block.Locate(row)}. A prediction needs it: "
                + $"fill it in, or remove the row.{fix}"
        );

    private InputException Refusal(TableBlock block, Field field, Cells values, int row)
    {
        if (values.IsMissing(row))
        {
            return Missing(block, field.Place, row, " A fit with --missing keep learns from the subjects who lack it.");
        }

        string cell = values.Code(row) ?? Label(values, row);
        if (field.Rule.Kind is { } kind && values.Text(row) is not null)
        {
            return reading.Unreadable(table.Columns[Columns[field.Place]], kind, cell, block.Locate(row));
        }

        string fault = field.Coder.Levels is { } levels
            ? $"is not a level that the fit saw. Use one of {List(levels.Labels, MostLevelsListed)}."
            : "is not a usable number. Correct it.";
        return new($"{Name(field.Place)} has {Quote(cell)} on {block.Locate(row)}, which {fault}");
    }

    /// <param name="Index">Among the fit's covariates.</param>
    /// <param name="Covariate">As the fit saw it.</param>
    /// <param name="Place">Of its column among those that are read.</param>
    /// <param name="Rule">Reads that column.</param>
    /// <param name="Coder">Gives its value or level.</param>
    private sealed record Field(int Index, Covariate Covariate, int Place, ColumnRule Rule, CovariateCoder Coder);
}
