namespace MrlFast.FrontEnd;

/// <summary>
/// Mends the lists of a command line, whose commas have cut a name such as "Stage (1=low, 3=high)" to pieces before the
/// table was opened.
/// </summary>
internal static class WholeNames
{
    /// <summary>Joins the pieces in each of the options' lists of words. It changes them in place.</summary>
    public static FitOptions Restore(FitOptions options, IReadOnlyList<string> columns)
    {
        foreach (var option in DeclaredOption.All)
        {
            if (option.Get(options) is IReadOnlyList<string> { Count: > 1 } items)
            {
                option.Set(options, Restore([.. items], columns));
            }
        }

        return options;
    }

    /// <summary>
    /// The longest run of items that spells a column becomes that column, also before =value. A run whose items are all
    /// columns themselves stays as it is.
    /// </summary>
    public static string[] Restore(string[] items, IReadOnlyList<string> columns)
    {
        var cutNames = columns
            .Where(name => name.Contains(','))
            .Select(name => (Whole: name, Pieces: Pieces(name)))
            .Where(name => name.Pieces.Length > 0 && !name.Pieces.All(piece => IsAmong(columns, piece)))
            .OrderByDescending(name => name.Pieces.Length)
            .ToList();
        var restored = new List<string>();
        for (int next = 0; next < items.Length; )
        {
            var (whole, pieces) = cutNames.Find(name => Ending(items.AsSpan(next), name.Pieces) is not null);
            restored.Add(whole is null ? items[next] : whole + Ending(items.AsSpan(next), pieces));
            next += whole is null ? 1 : pieces.Length;
        }

        return [.. restored];
    }

    private static string[] Pieces(string name) =>
        name.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static bool IsAmong(IReadOnlyList<string> columns, string name) =>
        columns.Contains(name, StringComparer.OrdinalIgnoreCase);

    /// <summary>If the items begin with the pieces: what follows the last piece, which is nothing or =value.</summary>
    private static string? Ending(ReadOnlySpan<string> items, string[] pieces)
    {
        int last = pieces.Length - 1;
        bool begins =
            items.Length > last
            && items[..last].SequenceEqual(pieces.AsSpan(0, last), StringComparer.OrdinalIgnoreCase)
            && items[last].StartsWith(pieces[last], StringComparison.OrdinalIgnoreCase);
        return begins && items[last][pieces[last].Length..] is ("" or ['=', ..]) and var ending ? ending : null;
    }
}
