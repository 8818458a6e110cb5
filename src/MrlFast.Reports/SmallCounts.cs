using System.Text.RegularExpressions;

namespace MrlFast.Reports;

/// <summary>Keeps counts from 1 to 4 off the page, its data included.</summary>
internal static partial class SmallCounts
{
    public const int Least = 5;

    public static long? Shown(long count) => count is > 0 and < Least ? null : count;

    public static string Text(long count) =>
        Shown(count) is null ? $"<{Least}" : FormattableString.Invariant($"{count:N0}");

    /// <summary>
    /// Which parts of a known total to hide. One hidden part alone could be worked out, so the next smallest goes with
    /// it.
    /// </summary>
    public static bool[] Hidden(long[] parts)
    {
        bool[] hidden = Array.ConvertAll(parts, part => Shown(part) is null);
        int[] others =
        [
            .. Enumerable
                .Range(0, parts.Length)
                .Where(k => !hidden[k])
                .OrderBy(k => parts[k] == 0 ? long.MaxValue : parts[k]),
        ];
        if (hidden.Count(flag => flag) == 1 && others.Length > 0)
        {
            hidden[others[0]] = true;
        }

        return hidden;
    }

    /// <summary>A notice or a warning, without its small counts.</summary>
    public static string Blur(string sentence) =>
        Counted()
            .Replace(sentence, match =>
                $"under {Least} {match.Groups[1].Value}{(match.Groups[1].Value == "in" ? "" : "s")}"
            );

    [GeneratedRegex(@"(?<![\d,.])[1-4] (row|subject|event|in(?= '))s?\b")]
    private static partial Regex Counted();
}
