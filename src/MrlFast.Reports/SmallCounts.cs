using System.Text.RegularExpressions;

namespace MrlFast.Reports;

/// <summary>Keeps counts from 1 to 4 off the page, its data included.</summary>
internal static partial class SmallCounts
{
    public const int Least = 5;

    public const string Note = "Counts under 5 are hidden, and so are any that would give them away.";

    public static bool IsSmall(long count) => count is > 0 and < Least;

    public static long? Shown(long count) => IsSmall(count) ? null : count;

    public static string Text(long count) => IsSmall(count) ? $"<{Least}" : FormattableString.Invariant($"{count:N0}");

    public static string Subjects(long count) => $"{Text(count)} subjects";

    /// <summary>A count in a table, where it may be hidden for another's sake.</summary>
    public static string Cell(long count, bool hidden) => hidden && !IsSmall(count) ? "hidden" : Text(count);

    /// <summary>
    /// Which parts of a known total to hide: the small ones, and then the next smallest, until the hidden parts' sum
    /// leaves the small ones open. Zeros go last, since they hide nothing from one who guesses them.
    /// </summary>
    public static bool[] Hidden(long[] parts)
    {
        bool[] hidden = Array.ConvertAll(parts, IsSmall);
        long[] small = Array.FindAll(parts, IsSmall);
        var others = Enumerable.Range(0, parts.Length).Where(k => !hidden[k]);
        var covers = new List<long>();
        foreach (int k in others.OrderBy(k => parts[k] == 0 ? long.MaxValue : parts[k]))
        {
            // A shown part that equals a hidden one would be that one's exact upper bound.
            if (!SumReveals(small, covers) && !covers.Contains(parts[k]))
            {
                break;
            }

            hidden[k] = true;
            covers.Add(parts[k]);
        }

        return hidden;
    }

    /// <summary>A notice or a warning, without its small counts.</summary>
    public static string Blur(string sentence) =>
        Counted()
            .Replace(sentence, match =>
                $"under {Least} {match.Groups[1].Value}{(match.Groups[1].Value == "in" ? "" : "s")}"
            );

    /// <summary>
    /// Whether only one set of counts has this sum: there is one alone, or all are at the same bound.
    /// </summary>
    private static bool SumReveals(long[] small, List<long> covers)
    {
        bool allLeast = small.All(count => count == 1) && covers.All(count => count <= Least);
        bool allMost = small.All(count => count == Least - 1);
        return small.Length > 0 && (allLeast || (covers.Count == 0 && (small.Length == 1 || allMost)));
    }

    [GeneratedRegex(@"(?<![\d,.])[1-4] (row|subject|event|in(?= '))s?\b")]
    private static partial Regex Counted();
}
