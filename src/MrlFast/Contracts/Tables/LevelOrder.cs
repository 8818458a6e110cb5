using System.Globalization;
using System.Text.RegularExpressions;

namespace MrlFast;

/// <summary>
/// The order in which a reader expects a covariate's levels. It is only for showing them: a level's index is part of
/// the model.
/// </summary>
internal static partial class LevelOrder
{
    /// <summary>Words that grade, from the least to the most.</summary>
    private static readonly string[] Grades =
    [
        "no",
        "none",
        "never",
        "very low",
        "low",
        "small",
        "mild",
        "former",
        "medium",
        "middle",
        "intermediate",
        "moderate",
        "current",
        "high",
        "large",
        "severe",
        "very high",
        "yes",
    ];

    private static readonly string[] Numerals = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"];

    /// <summary>
    /// The levels' indices in that order. Levels that hold a number go by it, so that "&lt;=20" comes before "20-50"
    /// and "T2" before "T10". Then come grades such as low and high, and then the rest by name.
    /// </summary>
    public static int[] Natural(IReadOnlyList<string> levels) =>
        [
            .. Enumerable
                .Range(0, levels.Count)
                .OrderBy(level => KeyOf(levels[level]), Comparer<Key>.Create(Compare))
                .ThenBy(level => levels[level], StringComparer.OrdinalIgnoreCase),
        ];

    private static int Compare(Key a, Key b)
    {
        int byKind = a.Kind.CompareTo(b.Kind);
        int byStem = string.Compare(a.Stem, b.Stem, StringComparison.OrdinalIgnoreCase);
        return byKind != 0 ? byKind
            : byStem != 0 ? byStem
            : (a.Number, a.Side).CompareTo((b.Number, b.Side));
    }

    private static Key KeyOf(string level)
    {
        if (Numbered().Match(level) is { Success: true } numbered)
        {
            double number = double.Parse(numbered.Groups["number"].ValueSpan, CultureInfo.InvariantCulture);
            int side = (numbered.Groups["above"].Success ? 1 : 0) - (numbered.Groups["below"].Success ? 1 : 0);
            return new(Kind.Numbered, numbered.Groups["stem"].Value.Trim(), number, side);
        }

        if (Roman().Match(level) is { Success: true } roman)
        {
            int number = Array.IndexOf(Numerals, roman.Groups["numeral"].Value) + 1;
            return new(Kind.Numbered, roman.Groups["stem"].Value.Trim(), number, Side: 0);
        }

        int grade = Array.FindIndex(Grades, word => word.Equals(level, StringComparison.OrdinalIgnoreCase));
        return grade >= 0 ? new(Kind.Graded, "", grade, Side: 0) : new(Kind.Other, level, 0, Side: 0);
    }

    /// <summary>Any words, a sign of comparison or a bracket, and the first number.</summary>
    [GeneratedRegex(
        @"^(?<stem>[^0-9]*?)(?:(?<below><=?|≤|under|below|less than|up to|[\[(]-inf,)"
            + @"|(?<above>>=?|≥|over|above|more than)|[\[(])? *(?<number>(?:(?<!\w)-)?[0-9]+(?:\.[0-9]+)?)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Numbered();

    /// <summary>A stage such as "III" or "Stage IIb".</summary>
    [GeneratedRegex("^(?<stem>.* )?(?<numeral>VIII|VII|VI|IV|IX|III|II|I|V|X)[A-Ca-c]?$")]
    private static partial Regex Roman();

    private enum Kind
    {
        Numbered,
        Graded,
        Other,
    }

    /// <param name="Kind">What gives the order.</param>
    /// <param name="Stem">The words before the number.</param>
    /// <param name="Number">The first number, or a grade's place.</param>
    /// <param name="Side">−1 for values below the number, and 1 for those above it.</param>
    private readonly record struct Key(Kind Kind, string Stem, double Number, int Side);
}
