namespace MrlFast.Cohorts.Values;

/// <summary>What --na says of each column.</summary>
internal sealed class MissingCodes
{
    private readonly List<string>? forAll;
    private readonly Dictionary<int, List<string>> byColumn = [];

    /// <param name="table">Gives the columns' names.</param>
    /// <param name="items">Each is a code, or a column's name, "=" and a code. Null if the option is not given.</param>
    public MissingCodes(Table table, IReadOnlyList<string>? items)
    {
        forAll = items is [] ? [] : null;
        foreach (string item in items ?? [])
        {
            var (column, code) = Split(table, item);
            var codes = column < 0 ? forAll ??= [] : byColumn[column] = byColumn.GetValueOrDefault(column) ?? [];
            if (LabelText.Canonical(code) is { Length: > 0 } word)
            {
                codes.Add(word);
            }
        }
    }

    /// <summary>Whether there is a list for all columns, even an empty one.</summary>
    public bool SpeaksOfAll => forAll is not null;

    public bool SpeaksOf(int column) => byColumn.ContainsKey(column);

    public string[] For(int column) => [.. forAll ?? [], .. byColumn.GetValueOrDefault(column) ?? []];

    /// <summary>The column is −1 for a code alone. A name may hold "=" itself.</summary>
    private static (int Column, string Code) Split(Table table, string item)
    {
        int first = item.IndexOf('=');
        if (first <= 0)
        {
            return (-1, item[(first + 1)..]);
        }

        for (int sign = first; sign >= 0; sign = item.IndexOf('=', sign + 1))
        {
            if (ColumnRoles.FindOnly(table, item[..sign]) is >= 0 and var column)
            {
                return (column, item[(sign + 1)..]);
            }
        }

        string fix = "Correct --na, or put = before a code that holds that sign.";
        return (ColumnRoles.Find(table, item[..first], fix), item[(first + 1)..]);
    }
}
