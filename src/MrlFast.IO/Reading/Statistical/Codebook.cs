using System.Text.RegularExpressions;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>What a file of Stata, SAS or SPSS says about one of its columns.</summary>
/// <param name="Name">The variable's name.</param>
/// <param name="IsText">Whether it is stored as text.</param>
/// <param name="DeclaresMissing">Whether some of its codes mean a missing value.</param>
/// <param name="Calendar">Spells a number that is a date or a time. Null for any other column.</param>
/// <param name="Labels">The labels of numeric codes. Null if there are none.</param>
internal sealed record StatisticalColumn(
    string Name,
    bool IsText,
    bool DeclaresMissing,
    Func<double, string>? Calendar,
    IReadOnlyDictionary<double, string>? Labels
);

/// <summary>Reads all but a file's rows: its columns, their formats and their value labels.</summary>
internal sealed partial class Codebook : ReadStatPass
{
    private readonly List<(StatisticalColumn Column, string LabelSet)> variables = [];
    private readonly Dictionary<string, Dictionary<double, string>> labelSets = [];
    private int variableCount;

    public Codebook(StatisticalFile file)
        : base(file)
    {
        Run();
        if (file.Format != StatisticalFormat.SasCatalog && variables.Count == 0)
        {
            throw file.Damaged("It has no columns.");
        }
    }

    /// <summary>Null if the file does not say.</summary>
    public int? Rows { get; private set; }

    /// <summary>SAS keeps its labels in a catalog, under the names of the columns' formats.</summary>
    public bool MayUseCatalog => IsSas && variables.Exists(variable => variable.LabelSet.Length > 0);

    protected override bool WantsValues => false;

    private bool IsSas => File.Format != StatisticalFormat.Stata && File.Format != StatisticalFormat.Spss;

    /// <param name="catalog">Has the labels of a SAS file.</param>
    public StatisticalColumn[] Columns(Codebook? catalog)
    {
        var columns = new List<StatisticalColumn>();
        foreach (var (column, labelSet) in variables)
        {
            bool takesLabels = !column.IsText && column.Calendar is null;
            var labels = takesLabels ? (catalog ?? this).labelSets.GetValueOrDefault(labelSet) : null;
            columns.Add(column with { Labels = labels is null ? null : Distinguished(labels) });
        }

        return [.. columns];
    }

    /// <summary>
    /// The columns of a SAS file that name a format of the user's own, which the catalog does not have.
    /// </summary>
    public string[] LackingLabels(Codebook? catalog) =>
        [
            .. variables
                .Where(variable => IsSas && variable.Column is { IsText: false, Calendar: null })
                .Where(variable => !SasNumberFormat().IsMatch(variable.LabelSet))
                .Where(variable => catalog?.labelSets.ContainsKey(variable.LabelSet) != true)
                .Select(variable => variable.Column.Name),
        ];

    protected override void OnSize(int rows, int variables)
    {
        FileFormats.RequireWidth(variables, File.Path);
        (Rows, variableCount) = (rows > 0 ? rows : null, variables);
    }

    protected override Reply OnVariable(int index, ReadStatVariable variable, ReadOnlySpan<byte> labelSet)
    {
        if (index != variables.Count || variable.Index != index)
        {
            throw File.Damaged("Its columns are out of order.");
        }

        string name = BlockBuffer.Name(File.Encoding.GetString(variable.Name));
        var calendar = variable.IsText ? null : File.Format.Calendar(File.Encoding.GetString(variable.Format));
        variables.Add(
            (new(name, variable.IsText, variable.DeclaresMissing, calendar, Labels: null), SetName(labelSet))
        );

        // The parser would go on through all the rows of a SAS file.
        return IsSas && variables.Count == variableCount ? Reply.Stop : Reply.Continue;
    }

    protected override void OnLabel(ReadOnlySpan<byte> labelSet, ReadStatValue code, ReadOnlySpan<byte> label)
    {
        string text = BlockBuffer.Name(File.Encoding.GetString(label));
        if (double.IsFinite(code.Number) && text.Length > 0)
        {
            string name = SetName(labelSet);
            labelSets.TryAdd(name, []);
            labelSets[name][code.Number] = text;
        }
    }

    /// <summary>Codes that share a label stay apart, as "Other (8)" and "Other (9)".</summary>
    private static Dictionary<double, string> Distinguished(Dictionary<double, string> labels)
    {
        var uses = labels.CountBy(pair => pair.Value).ToDictionary();
        return labels.ToDictionary(
            pair => pair.Key,
            pair => uses[pair.Value] == 1 ? pair.Value : $"{pair.Value} ({CellText.Format(pair.Key)})"
        );
    }

    /// <summary>No format, or one of SAS's own for plain numbers.</summary>
    [GeneratedRegex(
        "^(|BESTD?|BESTX|[DEFZ]|(COMMA|DOLLAR|EURO|NUM)X?|PERCENTN?|PVALUE|NEGPAREN|SSN|NL(NUM|PCT|MN)[A-Z]*)$"
    )]
    private static partial Regex SasNumberFormat();

    private string SetName(ReadOnlySpan<byte> labelSet)
    {
        string name = File.Encoding.GetString(labelSet);
        return IsSas ? Calendars.NameOf(name) : name;
    }
}
