namespace MrlFast.IO.Reading;

/// <summary>Finds the header among the first rows of a table that may have a title above it.</summary>
internal static class Header
{
    /// <summary>
    /// The index of the first row that names nearly all the columns that hold data. A title fills a cell or two, even
    /// where a spreadsheet has padded it to the table's width. R leaves the first name empty, or out.
    /// </summary>
    /// <param name="rows">Cleaned cells. Rows that are empty are not among them.</param>
    /// <param name="path">For a message.</param>
    public static int Find(IReadOnlyList<string[]> rows, string path)
    {
        Limits.Require(rows.Count > 0, $"'{path}' holds no table. Give a header and rows.");
        static int Filled(string[] row) => row.Count(cell => cell.Length > 0);
        static bool HasNumber(string[] row) => row.Any(cell => !double.IsNaN(new CellParser('.', false).Plain(cell)));
        int[] filled = [.. rows.Skip(rows.Count / 2).Select(Filled).Order()];
        int usual = filled[filled.Length / 2];
        int header = Enumerable
            .Range(0, rows.Count)
            .FirstOrDefault(r =>
                Filled(rows[r]) >= Math.Max(Math.Min(usual, 2), usual - 1 - usual / 5)
                && !rows[r][0].StartsWith("# ", StringComparison.Ordinal)
            );

        // A wordy title can pass for a header, but then the real one follows: wider, and without a number.
        while (
            header + 2 < rows.Count
            && Filled(rows[header + 1]) > Filled(rows[header])
            && !HasNumber(rows[header + 1])
            && HasNumber(rows[header + 2])
        )
        {
            header++;
        }

        Limits.Require(
            2 * rows[header].Count(cell => !double.IsNaN(new CellParser('.', false).Plain(cell)))
                <= Filled(rows[header]),
            $"'{path}' starts with numbers, and has no header. Put the columns' names in the first row."
        );
        return header;
    }
}
