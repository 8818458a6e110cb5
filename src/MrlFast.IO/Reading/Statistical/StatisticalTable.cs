namespace MrlFast.IO.Reading.Statistical;

/// <summary>A file of Stata, SAS or SPSS, streamed through ReadStat.</summary>
internal sealed class StatisticalTable : TypedTable
{
    private readonly StatisticalFile file;
    private readonly CellParser parser;
    private readonly StatisticalColumn[] variables;
    private readonly int? statedRows;
    private readonly Lazy<long> rows;
    private readonly List<string> notices = [];
    private Dictionary<double, string>?[] shownLabels;

    public StatisticalTable(string path, StatisticalFormat format, ReadOptions options)
    {
        Limits.Require(
            format != StatisticalFormat.SasCatalog,
            $"'{path}' is a SAS catalog, which holds labels and no rows. Name the .sas7bdat file beside it."
        );
        ReadStatLibrary.Require(path, format);
        (file, parser) = (new(path, format, options.Encoding), ParserFor(options));
        LayoutChecks.Run(file);

        var codebook = new Codebook(file);
        var catalog = codebook.MayUseCatalog ? ReadCatalog() : null;
        variables = codebook.Columns(catalog);
        if (codebook.LackingLabels(catalog) is { Length: > 0 } unlabelled)
        {
            notices.Add(
                $"No catalog beside the SAS file has the formats of {CellText.List(unlabelled)}, so their codes are "
                    + "read as numbers. Put formats.sas7bcat there, or name the categories in --factors."
            );
        }

        Columns = Array.ConvertAll(variables, variable => variable.Name);
        shownLabels = new Dictionary<double, string>?[variables.Length];
        statedRows = codebook.Rows;
        rows = new(() => statedRows ?? Read([]).Sum(block => (long)block.Count));
    }

    public override IReadOnlyList<string> Columns { get; }

    public override string Name => Path.GetFileName(file.Path);

    public override IReadOnlyList<string> Notices => file.Notice is { } notice ? [.. notices, notice] : notices;

    public override IEnumerable<KeyValuePair<double, string>> Labels(int column) =>
        variables[column].Labels ?? Enumerable.Empty<KeyValuePair<double, string>>();

    public override Table WithLabels(Func<int, double, string, bool> isShown)
    {
        var copy = (StatisticalTable)MemberwiseClone();
        copy.shownLabels =
        [
            .. variables.Select(
                (variable, column) =>
                    variable.Labels?.Where(pair => isShown(column, pair.Key, pair.Value)).ToDictionary()
            ),
        ];
        return copy;
    }

    /// <summary>By rows. Each share parses those before its own, since compressed rows have no known place.</summary>
    internal override Table Share(double from, double to)
    {
        long first = from == 0 ? 0 : (long)(from * rows.Value);
        long end = to == 1 ? long.MaxValue : (long)(to * rows.Value);
        return new PartOfTable(this, columns => Read([.. columns], verbatim: false, first, end));
    }

    protected override IEnumerable<TableBlock> Read(int[] columns, bool verbatim) =>
        Read(columns, verbatim, 0, long.MaxValue);

    private IEnumerable<TableBlock> Read(int[] columns, bool verbatim, long first, long end) =>
        Handover.Sequence<TableBlock>(offer =>
            new RowPass(file, variables, columns, offer)
            {
                Parser = parser,
                IsVerbatim = verbatim,
                ShownLabels = shownLabels,
                Share = (first, end),
            }.ReadAll(statedRows)
        );

    /// <summary>The catalog with the table's name, or else the one that SAS calls "formats".</summary>
    private Codebook? ReadCatalog()
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(file.Path))!;
        var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        string[] names = [Path.GetFileNameWithoutExtension(file.Path), "formats"];
        string? path = names
            .SelectMany(name => Directory.GetFiles(folder, $"{name}.sas7bcat", anyCase).Order(StringComparer.Ordinal))
            .FirstOrDefault();
        if (path is null)
        {
            return null;
        }

        notices.Add($"Value labels come from {CellText.Quote(Path.GetFileName(path))}.");
        try
        {
            return new(new(path, StatisticalFormat.SasCatalog, file.EncodingName));
        }
        catch (InputException error)
        {
            // Without its labels a category would pass for an amount.
            throw new InputException(
                $"The catalog '{path}' cannot be read for the labels of '{Name}'. Copy it again, or move it away and "
                    + "name the columns of codes in --factors.",
                error
            );
        }
    }
}
