namespace MrlFast.Cohorts;

/// <summary>A look at all of one column, made only to explain why it was refused.</summary>
internal sealed class ColumnSurvey
{
    private const int MostCodes = 12;
    private readonly Dictionary<string, long> codes = [];

    public ColumnSurvey(Table table, int column, CancellationToken cancellation)
    {
        foreach (var block in table.Read([column]))
        {
            cancellation.ThrowIfCancellationRequested();
            var cells = block.Columns[0];
            for (int row = 0; row < block.Count; row++)
            {
                if (cells.IsMissing(row))
                {
                    Missing++;
                    continue;
                }

                var kind = cells.Text(row) is { } text && double.IsNaN(CellText.Logical(text)) ? Texts : Numbers;
                if (kind.Count++ == 0)
                {
                    kind.First = $"{CellText.Quote(CellText.Label(cells, row))} on {block.Locate(row)}";
                }

                if (codes.Count <= MostCodes)
                {
                    string label = CellText.Label(cells, row);
                    codes[label] = codes.GetValueOrDefault(label) + 1;
                }
            }
        }
    }

    public long Missing { get; }

    public Tally Numbers { get; } = new();

    public Tally Texts { get; } = new();

    public string[] Codes => LevelCodes.Sorted(codes.Keys);

    /// <summary>The values, with their counts if they are few.</summary>
    public string Describe() =>
        codes.Count > MostCodes
            ? CellText.List(Codes, MostCodes)
            : string.Join(", ", Codes.Select(code => $"{CellText.Quote(code)} ({CellText.Count(codes[code], "row")})"));

    public sealed class Tally
    {
        public long Count { get; set; }

        /// <summary>The first such cell and its place.</summary>
        public string First { get; set; } = "";
    }
}
