using System.Globalization;

namespace MrlFast;

/// <summary>
/// Rows that can be read more than once, in blocks, and in the same order each time.
/// Derive from it to fit from a database or any other store.
/// </summary>
public abstract class Table
{
    /// <summary>The columns' names, in order.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>What to call the data in a model's record of how it was made.</summary>
    public virtual string Name => "data";

    /// <summary>What the reader settled about the data that a user should know, such as skipped title lines.</summary>
    public virtual IReadOnlyList<string> Notices => [];

    /// <summary>Whether it is parsed from files, so that a fit gains by keeping a copy of its rows.</summary>
    internal virtual bool IsParsed => false;

    /// <summary>
    /// Reads the given columns, by index, from the first row. A block need only stay valid until the next is asked for.
    /// </summary>
    public abstract IEnumerable<TableBlock> Read(IReadOnlyList<int> columns);

    /// <summary>
    /// As <see cref="Read"/>, but cells keep their spelling, so that a copy does not turn an identifier such as 007
    /// into 7.
    /// </summary>
    internal virtual IEnumerable<TableBlock> ReadVerbatim(IReadOnlyList<int> columns) => Read(columns);

    /// <summary>
    /// The rows between two fractions of the way through. A table that cannot be cut goes whole to the share that
    /// starts at 0.
    /// </summary>
    internal virtual Table Share(double from, double to) => from == 0 ? this : new PartOfTable(this, _ => []);
}

/// <summary>Some of a table's rows.</summary>
internal sealed class PartOfTable(Table whole, Func<IReadOnlyList<int>, IEnumerable<TableBlock>> read) : Table
{
    public override IReadOnlyList<string> Columns => whole.Columns;

    public override IEnumerable<TableBlock> Read(IReadOnlyList<int> columns) => read(columns);
}

/// <summary>Consecutive rows of a <see cref="Table"/>.</summary>
/// <param name="count">The number of rows.</param>
/// <param name="columns">The columns that were asked for, in that order.</param>
/// <param name="locate">Names a row of the block for an error message, such as "line 12 of cohort.csv".</param>
public sealed class TableBlock(int count, IReadOnlyList<Cells> columns, Func<int, string> locate)
{
    /// <summary>The number of rows.</summary>
    public int Count => count;

    /// <summary>The columns that were asked for, in that order.</summary>
    public IReadOnlyList<Cells> Columns => columns;

    /// <summary>The share of the table that has been read, or 0 if that is not known.</summary>
    public double Progress { get; init; }

    /// <summary>Names a row of the block for an error message.</summary>
    public string Locate(int row) => locate(row);

    /// <summary>A block that stays valid while later ones are read.</summary>
    internal TableBlock Copy() =>
        new(count, [.. columns.Select(cells => cells.Copy(count))], Frozen?.Invoke() ?? locate) { Progress = Progress };

    /// <summary>Gives a <c>locate</c> that stays true, if the block's own reads storage that is used again.</summary>
    internal Func<Func<int, string>>? Frozen { get; init; }
}

/// <summary>
/// One column of a block. A cell is its number; if that is NaN, its text; and if it has no text either, missing.
/// </summary>
/// <param name="numbers">A number for each row, or NaN.</param>
/// <param name="texts">A text for each row, or null. It may be empty if the column has no text.</param>
public readonly struct Cells(ReadOnlyMemory<double> numbers, ReadOnlyMemory<string?> texts = default)
{
    /// <summary>A number for each row, or NaN.</summary>
    public ReadOnlySpan<double> Numbers => numbers.Span;

    /// <summary>The row's text, or null if it holds a number or nothing.</summary>
    public string? Text(int row) => texts.IsEmpty || !double.IsNaN(numbers.Span[row]) ? null : texts.Span[row];

    /// <summary>
    /// Per row: the digits after the decimal mark of a number that was written with a last 0, as 250.00 is, and else 0.
    /// It spares a text for each such number. It may be empty.
    /// </summary>
    internal ReadOnlyMemory<byte> Decimals { get; init; }

    /// <summary>Per row: the word, such as NA, for which a cell counts as missing. It may be empty.</summary>
    internal ReadOnlyMemory<string?> MissingWords { get; init; }

    /// <summary>Whether a number that has a text too was stored as text, in a format that has types.</summary>
    internal bool HasTypedText { get; init; }

    /// <summary>How the source wrote the cell, if it kept that. A code such as 0389 or 250.00 is always kept.</summary>
    internal string? Spelling(int row)
    {
        string? text = texts.IsEmpty ? null : texts.Span[row];
        return
            text is null
            && !Decimals.IsEmpty
            && Decimals.Span[row] is > 0 and var digits
            && !double.IsNaN(numbers.Span[row])
            ? numbers.Span[row].ToString($"F{digits}", CultureInfo.InvariantCulture)
            : text;
    }

    /// <summary>
    /// The cell's text, or the spelling of a number whose value would lose part of it. Otherwise null.
    /// </summary>
    internal string? Code(int row) =>
        Spelling(row) is { } spelling && (double.IsNaN(numbers.Span[row]) || CellText.IsPadded(spelling))
            ? spelling
            : null;

    /// <summary>Copies of the numbers and the texts, to change and to give to <see cref="With"/>.</summary>
    internal (double[] Numbers, string?[] Texts) ToArrays(int count) =>
        (numbers[..count].ToArray(), texts.IsEmpty ? new string?[count] : texts[..count].ToArray());

    /// <summary>Other numbers and texts, with what else is known of these rows' spelling.</summary>
    internal Cells With(double[] otherNumbers, string?[] otherTexts) =>
        new(otherNumbers, otherTexts)
        {
            Decimals = Decimals,
            MissingWords = MissingWords,
            HasTypedText = HasTypedText,
        };

    internal string? MissingWord(int row) => MissingWords.IsEmpty ? null : MissingWords.Span[row];

    internal Cells Copy(int count) =>
        new(numbers[..count].ToArray(), texts.IsEmpty ? default : texts[..count].ToArray())
        {
            Decimals = Decimals.IsEmpty ? default : Decimals[..count].ToArray(),
            MissingWords = MissingWords.IsEmpty ? default : MissingWords[..count].ToArray(),
            HasTypedText = HasTypedText,
        };

    internal bool IsMissing(int row) => double.IsNaN(numbers.Span[row]) && Text(row) is null;
}
