using static MrlFast.CellText;

namespace MrlFast.Cohorts.Values;

/// <summary>
/// Decides for each column with value labels whether its cells are the codes or the labels. That depends on its part:
/// stages 1 to 3 are a factor as a covariate, and causes 0 to 2 are codes as the event.
/// </summary>
internal sealed class ValueLabels
{
    private readonly Table source;
    private readonly Dictionary<int, KeyValuePair<double, string>[]> labels = [];

    /// <summary>The columns whose cells are labels.</summary>
    private readonly HashSet<int> worded = [];

    /// <summary>Per column: the codes and labels that options name. Such a cell is spelled as they spell it.</summary>
    private readonly Dictionary<int, string[]> named = [];

    private ValueLabels(Table source, Func<int, IEnumerable<string>> missingCodes)
    {
        this.source = source;
        for (int column = 0; source is ILabelledTable table && column < source.Columns.Count; column++)
        {
            if (table.Labels(column).ToArray() is { Length: > 0 } own)
            {
                labels[column] = own;
                named[column] = [.. missingCodes(column)];
            }
        }
    }

    /// <summary>A cohort to fit. A covariate is a factor of labels if all its values have one.</summary>
    /// <param name="source">Any table. One without labels is returned as it is.</param>
    /// <param name="options">Give the columns' parts, and codes.</param>
    /// <param name="notices">Gains what the codes of the event and the treatment stand for.</param>
    /// <param name="cancellation">Stops the reading of the covariates.</param>
    public static Table ForFit(Table source, FitOptions options, List<string> notices, CancellationToken cancellation)
    {
        var choice = new ValueLabels(source, column => new MissingCodes(source, options.Na).For(column));
        if (choice.labels.Count == 0)
        {
            return source;
        }

        var roles = ColumnRoles.Resolve(source, options);
        var covariates = Array.FindAll(roles.Covariates, candidate => choice.labels.ContainsKey(candidate.Column));
        int[] open = [.. covariates.Where(candidate => !candidate.IsFactor).Select(candidate => candidate.Column)];
        choice.worded.UnionWith(covariates.Select(candidate => candidate.Column));
        choice.KeepNumbersIfAnyLacksLabel(open, cancellation);
        choice.SettleOutcome(options);
        notices.AddRange(new[] { roles.Event, roles.Treatment }.Where(choice.labels.ContainsKey).Select(choice.Legend));
        return choice.Table();
    }

    /// <summary>
    /// Rows for a model that exists. A factor's cells are labels unless more of its levels are codes.
    /// </summary>
    /// <param name="source">Any table. One without labels is returned as it is.</param>
    /// <param name="covariates">The model's.</param>
    /// <param name="reading">The model's, with its codes for a missing value.</param>
    /// <param name="options">Name the event and the treatment, if those are read.</param>
    public static Table ForModel(
        Table source,
        IReadOnlyList<Covariate> covariates,
        ValueReading reading,
        FitOptions? options = null
    )
    {
        var choice = new ValueLabels(source, column =>
            reading
                .Rules.Where(rule => ColumnRoles.FindOnly(source, rule.Column) == column)
                .SelectMany(rule => rule.MissingCodes)
        );
        if (choice.labels.Count == 0)
        {
            return source;
        }

        foreach (var factor in covariates.Where(covariate => covariate.IsCategorical && covariate.MissingOf is null))
        {
            int column = ColumnRoles.FindOnly(source, factor.Column);
            if (choice.labels.TryGetValue(column, out var own))
            {
                int asLabels = factor.Levels.Count(level => own.Any(pair => IsLabel(level, pair.Value)));
                int asCodes = factor.Levels.Count(level => own.Any(pair => Parse(level) == pair.Key));
                choice.worded.UnionWith(asLabels > 0 && asLabels >= asCodes ? [column] : []);
            }
        }

        if (options is not null)
        {
            choice.SettleOutcome(options);
        }

        return choice.Table();
    }

    private static bool IsLabel(string word, string label) =>
        LabelText.Canonical(word).Equals(LabelText.Canonical(label), StringComparison.OrdinalIgnoreCase);

    private static bool IsNoAndYes(KeyValuePair<double, string>[] labels) =>
        labels.Any(pair => IsLabel("no", pair.Value))
        && labels.Any(pair => IsLabel("yes", pair.Value))
        && labels.Count(pair => pair.Key is 0 or 1) < 2;

    private Table Table() => ((ILabelledTable)source).WithLabels(IsShown);

    /// <summary>A word that could be a code or a label, such as 1, is the code.</summary>
    private bool IsShown(int column, double code, string label) =>
        !named[column].Any(word => Parse(word) == code)
        && (worded.Contains(column) || named[column].Any(word => NamesLabel(column, word) && IsLabel(word, label)));

    private bool NamesLabel(int column, string word) =>
        labels[column].Any(pair => IsLabel(word, pair.Value)) && !labels[column].Any(pair => Parse(word) == pair.Key);

    /// <summary>An amount may have a label on a value or two, such as 0 for "none".</summary>
    private void KeepNumbersIfAnyLacksLabel(int[] columns, CancellationToken cancellation)
    {
        foreach (var block in columns.Length == 0 ? [] : Table().Read(columns))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var (c, column) in columns.Index())
            {
                double[] missing = Array.ConvertAll(named[column], Parse);
                foreach (double number in block.Columns[c].Numbers[..block.Count])
                {
                    if (!double.IsNaN(number) && !missing.Contains(number))
                    {
                        worded.Remove(column);
                        break;
                    }
                }
            }

            if (!worded.Overlaps(columns))
            {
                break;
            }
        }
    }

    private void SettleOutcome(FitOptions options)
    {
        SettleCodes(options.Event, [options.EventValue, .. options.Censored], options.Competing);
        if (!options.Dose)
        {
            SettleCodes(options.Treatment, [options.Treated, options.Control], []);
        }
    }

    /// <summary>
    /// The cells are labels if an option names one, or if no option speaks and they say no and yes with codes such as 1
    /// and 2.
    /// </summary>
    /// <param name="name">The column of the event or the treatment.</param>
    /// <param name="sides">The words for its two sides, or nulls.</param>
    /// <param name="others">The words for competing events.</param>
    private void SettleCodes(string name, string?[] sides, IReadOnlyList<string> others)
    {
        int column = ColumnRoles.FindOnly(source, name);
        if (!labels.TryGetValue(column, out var own))
        {
            return;
        }

        string[] words = [.. sides.OfType<string>(), .. others];
        bool isWorded = words.Length == 0 ? IsNoAndYes(own) : words.Any(word => NamesLabel(column, word));
        if (isWorded)
        {
            string[] implied = words.Length > 0 && sides.All(side => side is null) ? ["0", "1"] : [];
            named[column] = [.. named[column], .. words, .. implied];
            worded.Add(column);
            return;
        }

        foreach (var (label, _) in own.CountBy(pair => pair.Value).Where(uses => uses.Value > 1))
        {
            throw new InputException(
                $"The files give {Quote(label)} different codes in column {Quote(name)}. Name its values by their "
                    + "labels, with --treated and --control, or with --event-value and --censored."
            );
        }
    }

    private string Legend(int column)
    {
        const int MostListed = 12;
        var pairs = labels[column]
            .OrderBy(pair => pair.Key)
            .Select(pair => $"{Format(pair.Key)} = {Quote(pair.Value)}");
        string list =
            string.Join(", ", pairs.Take(MostListed)) + (labels[column].Length > MostListed ? " and more" : "");
        return $"Column {Quote(source.Columns[column])} has the labels {list}.";
    }
}
