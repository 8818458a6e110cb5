namespace MrlFast.IO.Reading;

/// <summary>The storage of one block, which a reader fills again and again.</summary>
internal sealed class BlockBuffer
{
    /// <summary>Distinct texts that are kept for reuse, so that a factor costs no allocation.</summary>
    private const int MostTexts = 4096;

    /// <summary>Characters of text after which a block counts as full.</summary>
    private const long MostCharacters = 1 << 24;

    /// <summary>A double does not hold more decimals.</summary>
    private const int MostDecimals = 15;

    // Per column, made when the column first needs it. Cells says what each holds.
    private readonly string?[]?[] texts;
    private readonly string?[]?[] missingWords;
    private readonly byte[]?[] decimals;
    private readonly bool[] hasTypedText;

    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> known = new HashSet<string>(
        StringComparer.Ordinal
    ).GetAlternateLookup<ReadOnlySpan<char>>();
    private long characters;

    public BlockBuffer(int columns)
    {
        // About 2 MB of numbers, whatever the width.
        Capacity = Math.Clamp((1 << 18) / Math.Max(1, columns), 64, 4096);
        Numbers = [.. Enumerable.Range(0, columns).Select(_ => new double[Capacity])];
        Lines = new long[Capacity];
        texts = new string?[columns][];
        missingWords = new string?[columns][];
        decimals = new byte[columns][];
        hasTypedText = new bool[columns];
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
        Array.ForEach(missingWords, column => column?.AsSpan().Clear());
        Array.ForEach(decimals, column => column?.AsSpan().Clear());
    }

    /// <summary>For text that needs no parsing, such as a file's own date in ISO 8601.</summary>
    public void SetText(int column, int row, ReadOnlySpan<char> text) =>
        (texts[column] ??= new string?[Capacity])[row] = Kept(text);

    /// <summary>
    /// Sets a cell that a format with types stores as text. Every such cell must come through here, trimmed, and the
    /// reader must not judge itself whether it is missing or a number.
    /// </summary>
    /// <remarks>
    /// A number keeps its spelling, and a word for a missing value is remembered, so that the fit can still take either
    /// as a level. A table that wraps another must therefore hand on its <see cref="Cells"/> whole.
    /// </remarks>
    public void Parse(int column, int row, ReadOnlySpan<char> text, CellParser parser, bool verbatim)
    {
        hasTypedText[column] = true;
        ParseField(column, row, text, parser, verbatim || parser.IsSimple(text));
    }

    /// <summary>
    /// Sets a cell from a cleaned field of a text file. A code keeps its spelling, and with <paramref name="verbatim"/>
    /// so does any number.
    /// </summary>
    public void ParseField(int column, int row, ReadOnlySpan<char> text, CellParser parser, bool verbatim)
    {
        if (CellParser.IsMissing(text))
        {
            Numbers[column][row] = double.NaN;
            if (!text.IsEmpty)
            {
                (missingWords[column] ??= new string?[Capacity])[row] = Kept(text);
            }

            return;
        }

        double number = Numbers[column][row] = parser.Number(text);
        if (double.IsNaN(number) || (verbatim && parser.IsSimple(text)))
        {
            SetText(column, row, text);
        }
        else if (CellParser.MayBePadded(text))
        {
            KeepPadding(column, row, text, parser);
        }
    }

    /// <summary>Remembers the zeros before or after a number's digits, which may make it another code.</summary>
    public void KeepPadding(int column, int row, ReadOnlySpan<char> number, CellParser parser)
    {
        number = number.TrimStart();
        if (CellText.HasLeadingZero(number) && parser.IsSimple(number))
        {
            SetText(column, row, number);
            return;
        }

        int mark = number.Length - 1;
        while (mark > 0 && char.IsAsciiDigit(number[mark]))
        {
            mark--;
        }

        int digits = number.Length - 1 - mark;
        if (number[mark] == parser.DecimalMark && digits <= MostDecimals)
        {
            (decimals[column] ??= new byte[Capacity])[row] = (byte)digits;
        }
    }

    public TableBlock ToBlock(Func<long, string> place, double progress) =>
        new(Count, [.. Enumerable.Range(0, Numbers.Length).Select(CellsOf)], row => place(Lines[row]))
        {
            Progress = progress,
            Frozen = () =>
            {
                long[] lines = Lines[..Count];
                return row => place(lines[row]);
            },
        };

    public static string Name(string text) => CellText.Printable(text).Trim();

    private Cells CellsOf(int column) =>
        new(Numbers[column].AsMemory(0, Count), texts[column])
        {
            Decimals = decimals[column],
            MissingWords = missingWords[column],
            HasTypedText = hasTypedText[column],
        };

    private string Kept(ReadOnlySpan<char> text)
    {
        if (!known.TryGetValue(text, out string? kept))
        {
            kept = text.ToString();
            characters += text.Length;
            _ = known.Set.Count < MostTexts && text.Length < 200 && known.Set.Add(kept);
        }

        return kept;
    }
}
