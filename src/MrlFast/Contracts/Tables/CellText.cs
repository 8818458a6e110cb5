using System.Globalization;

namespace MrlFast;

/// <summary>The rules that make a number and its spellings one value, and that quote users' text in messages.</summary>
internal static class CellText
{
    public static string Format(double number) => (number + 0.0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A finite number, or NaN.</summary>
    public static double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : Logical(text);

    /// <summary>1 for true and 0 for false, in any letter case. NaN for other text.</summary>
    public static double Logical(string text) =>
        text.Equals("true", StringComparison.OrdinalIgnoreCase) ? 1
        : text.Equals("false", StringComparison.OrdinalIgnoreCase) ? 0
        : double.NaN;

    /// <summary>As 0389 has, and 0.5 has not.</summary>
    public static bool HasLeadingZero(ReadOnlySpan<char> number) => number is ['0', >= '0' and <= '9', ..];

    /// <summary>
    /// Whether a number's value loses part of its spelling: a 0 at either end, as of 0389 and 250.00, or the last of
    /// more digits than a double holds.
    /// </summary>
    public static bool IsPadded(ReadOnlySpan<char> number)
    {
        const int ExactDigits = 15;
        return HasLeadingZero(number)
            || (number is [.., '0'] && number.Contains('.') && !number.ContainsAny('e', 'E'))
            || (number.Length > ExactDigits && !number.ContainsAnyExceptInRange('0', '9'));
    }

    /// <summary>
    /// A short decimal as it was before single precision held it: 0.1 for 0.10000000149. Or the number itself.
    /// </summary>
    public static double Shortest(double number)
    {
        if ((float)number != number || double.IsInteger(number))
        {
            return number;
        }

        // Single precision keeps any six digits.
        double decimalNumber = Parse(number.ToString("G6", CultureInfo.InvariantCulture));
        return (float)decimalNumber == number ? decimalNumber : number;
    }

    /// <summary>Whether two numbers are equal, or one is a fraction that the other holds in single precision.</summary>
    public static bool AreOneCode(double a, double b) =>
        a == b || (((float)a == b || (float)b == a) && !double.IsInteger(a) && !double.IsInteger(b));

    public static string Label(Cells cells, int row) => cells.Text(row) ?? Format(cells.Numbers[row]);

    /// <summary>The text in quotes, cut short and without characters that would act on a terminal.</summary>
    public static string Quote(string text) => $"'{Printable(text.Length > 60 ? text[..57] + "..." : text)}'";

    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    public static string List(IEnumerable<string> texts, int most = 12)
    {
        string[] first = [.. texts.Take(most + 1)];
        return string.Join(", ", first.Take(most).Select(Quote)) + (first.Length > most ? " and more" : "");
    }

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
