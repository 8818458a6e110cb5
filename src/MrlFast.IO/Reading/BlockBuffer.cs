namespace MrlFast.IO.Reading;

/// <summary>The storage of one block, which a reader fills again and again.</summary>
internal sealed class BlockBuffer
{
    /// <summary>Distinct texts that are kept for reuse, so that a factor costs no allocation.</summary>
    private const int MostTexts = 4096;

    /// <summary>Characters of text after which a block counts as full.</summary>
    private const long MostCharacters = 1 << 24;

    private readonly string?[]?[] texts;
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> known = new HashSet<string>(
        StringComparer.Ordinal
    ).GetAlternateLookup<ReadOnlySpan<char>>();
    private long characters;

    public BlockBuffer(int columns)
    {
        // About 2 MB of numbers, whatever the width.
        Capacity = Math.Clamp((1 << 18) / Math.Max(1, columns), 64, 4096);
        Numbers = [.. Enumerable.Range(0, columns).Select(_ => new double[Capacity])];
        (texts, Lines) = (new string?[columns][], new long[Capacity]);
    }

    public int Capacity { get; }

    public int Count { get; set; }

    public bool IsFull => Count == Capacity || characters > MostCharacters;

    public double[][] Numbers { get; }

    /// <summary>Each row's line or row number in its file.</summary>
    public long[] Lines { get; }

    public void Clear()
    {
        (Count, characters) = (0, 0);
        Array.ForEach(texts, column => column?.AsSpan().Clear());
    }

    public void SetText(int column, int row, ReadOnlySpan<char> text)
    {
        if (!known.TryGetValue(text, out string? kept))
        {
            kept = text.ToString();
            characters += text.Length;
            _ = known.Set.Count < MostTexts && text.Length < 200 && known.Set.Add(kept);
        }

        (texts[column] ??= new string?[Capacity])[row] = kept;
    }

    /// <summary>
    /// Sets a cell from cleaned text. With <paramref name="verbatim"/>, a number that a copy would spell differently
    /// keeps its spelling.
    /// </summary>
    public void Parse(int column, int row, ReadOnlySpan<char> text, CellParser parser, bool verbatim)
    {
        bool missing = CellParser.IsMissing(text);
        double number = Numbers[column][row] = missing ? double.NaN : parser.Number(text);
        if (double.IsNaN(number) ? !missing : verbatim && parser.IsSimple(text))
        {
            SetText(column, row, text);
        }
    }

    public TableBlock ToBlock(Func<long, string> place, double progress) =>
        new(Count, [.. Numbers.Select((numbers, c) => new Cells(numbers.AsMemory(0, Count), texts[c]))], row =>
            place(Lines[row])
        )
        {
            Progress = progress,
            Frozen = () =>
            {
                long[] lines = Lines[..Count];
                return row => place(lines[row]);
            },
        };

    public static string Name(string text) => CellText.Printable(text).Trim();
}
