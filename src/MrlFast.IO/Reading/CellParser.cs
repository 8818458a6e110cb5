using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using csFastFloat;

namespace MrlFast.IO.Reading;

/// <summary>What a cell's text means: nothing, a number in the file's style, or text.</summary>
/// <param name="DecimalMark">A point or a comma.</param>
/// <param name="Grouped">
/// Whether the other mark is known to group thousands. If not, "1,234" stays text and is reported.
/// </param>
internal readonly partial record struct CellParser(char DecimalMark, bool Grouped)
{
    private static readonly SearchValues<char> Whole = SearchValues.Create("0123456789eE+-");
    private static readonly SearchValues<char> WithPoint = SearchValues.Create("0123456789.eE+-");

    /// <summary>
    /// R's NA, the dot of Stata and SAS with their lettered kinds, SQL's NULL, and spreadsheets' spellings.
    /// </summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text
            is ""
                or "."
                or "NA"
                or "NaN"
                or "nan"
                or "N/A"
                or "n/a"
                or "#N/A"
                or "<NA>"
                or "\\N"
                or ['.', (>= 'a' and <= 'z') or (>= 'A' and <= 'Z') or '_']
        || text.Equals("null", StringComparison.OrdinalIgnoreCase);

    /// <summary>Without the quotes and spaces around it.</summary>
    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> field)
    {
        field = field.Trim().Trim("\uFEFF\u200B\u001A");
        if (field is ['=', '"', .., '"'])
        {
            field = field[1..];
        }

        return field is ['"', .. var inner, '"']
            ? (inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"") : inner).Trim()
            : field;
    }

    /// <summary>Settles the style from some cells.</summary>
    /// <param name="cells">Cleaned text, with its place for a message.</param>
    /// <param name="chosen">The user's word.</param>
    /// <param name="pointIsUsual">
    /// Whether "1.234" alone means a fraction, as it does unless semicolons suggest a European locale.
    /// </param>
    public static CellParser Infer(
        IEnumerable<(string Text, Func<string> Place)> cells,
        char? chosen,
        bool pointIsUsual
    )
    {
        Limits.Require(chosen is null or '.' or ',', "--decimal is '.' or ','.");
        int points = 0,
            commas = 0;
        (string Text, Func<string> Place)? doubtful = null;
        foreach (var cell in cells.Where(cell => chosen is null && cell.Text.AsSpan().ContainsAny('.', ',')))
        {
            bool point = !double.IsNaN(new CellParser('.', true).Number(cell.Text)),
                comma = !double.IsNaN(new CellParser(',', true).Number(cell.Text));
            points += point && !comma ? 1 : 0;
            commas += comma && !point ? 1 : 0;
            doubtful ??= point && comma && (!pointIsUsual || cell.Text.Contains(',')) ? cell : null;
        }

        if (points + commas == 0 && doubtful is var (text, place))
        {
            throw new InputException(
                $"{CellText.Quote(text)} {place()} may be a fraction or a number in thousands, and no other value "
                    + "settles it. Name the decimal mark with --decimal . or --decimal ,"
            );
        }

        return new(
            chosen ?? (commas > points ? ',' : '.'),
            chosen is not null || Math.Min(points, commas) == 0 && points + commas > 0
        );
    }

    /// <summary>The number in a field that holds nothing else. NaN sends the caller to the slow way.</summary>
    public double Plain(ReadOnlySpan<char> field) =>
        field.Length > 0
        && char.IsAsciiDigit(field[^1])
        && FastDoubleParser.TryParseDouble(field, out int used, out double number, NumberStyles.Float, DecimalMark)
        && used == field.Length
            ? number
            : double.NaN;

    /// <summary>A quick test that passes every number with a needless 0 at either end, and few others.</summary>
    public static bool MayBePadded(ReadOnlySpan<char> number) =>
        number.Length > 1 && (number[^1] == '0' || number[0] <= ' ' || CellText.HasLeadingZero(number));

    /// <summary>Whether a number's spelling means the same in a file that we write.</summary>
    public bool IsSimple(ReadOnlySpan<char> text) => !text.ContainsAnyExcept(DecimalMark == '.' ? WithPoint : Whole);

    /// <summary>The number in cleaned text, or NaN.</summary>
    public double Number(ReadOnlySpan<char> text)
    {
        text = text is ['\u2212', .. var rest] ? $"-{rest}" : text;
        if (Plain(text) is var plain && (!double.IsNaN(plain) || text.IsEmpty || char.IsLetter(text[0])))
        {
            return plain;
        }

        // Dates are common, and the pattern is slow.
        if (text.ContainsAny('/', ':') || text.Count('-') > 1 && !text.ContainsAny('e', 'E'))
        {
            return double.NaN;
        }

        var match = Written().Match(text.ToString());
        string mark = match.Groups["mark"].Value,
            group = match.Groups["group"].Value;
        bool fits =
            match.Success
            && (mark.Length == 0 || mark[0] == DecimalMark)
            && (group.Length == 0 || (group[0] != DecimalMark && (Grouped || group is not ("." or ","))));
        return fits
            ? double.Parse(
                match.Groups["sign"].Value
                    + string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit))
                    + "."
                    + match.Groups["rest"].Value,
                CultureInfo.InvariantCulture
            )
            : double.NaN;
    }

    [GeneratedRegex(
        @"^(?<sign>[-+]?)"
            + @"(?<whole>[1-9][0-9]{0,2}(?<group>[,.' \u00A0\u202F\u2019])[0-9]{3}(\k<group>[0-9]{3})*|[0-9]+)"
            + @"((?<mark>[.,])(?<rest>[0-9]*([eE][-+]?[0-9]+)?))?$"
    )]
    private static partial Regex Written();
}
