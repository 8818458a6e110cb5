using System.Text.RegularExpressions;
using static MrlFast.CellText;

namespace MrlFast.Cohorts.Guards;

/// <summary>Doubts that a column's name raises, and that its values cannot settle.</summary>
internal static partial class NameWarnings
{
    public static IEnumerable<string> Of(Table table, ColumnRoles roles, FitOptions options)
    {
        string status = table.Columns[roles.Event];
        if (options.EventValue is null && options.Censored.Count == 0 && CensoringFlag().IsMatch(Words(status)))
        {
            yield return $"Column {Quote(status)} is named like a censoring flag, but its 1 is taken as the event. "
                + "If 1 means censored, give --censored 1. If it means the event, give --event-value 1.";
        }

        foreach (
            var candidate in roles.Covariates.Where(candidate => candidate is { IsDefault: true, MissingOf: null })
        )
        {
            string name = table.Columns[candidate.Column];
            if (KnownAtExit().IsMatch(Words(name)))
            {
                yield return $"Column {Quote(name)} is named like something that is known only when follow-up ends, "
                    + "and adjusting for that biases the effect. Leave it out with --exclude, or name it in "
                    + "--covariates.";
            }
        }
    }

    /// <summary>
    /// Whether the name speaks of the outcome itself, and not of its prediction or of an earlier one.
    /// </summary>
    public static bool SpeaksOfOutcome(string name) =>
        Outcome().IsMatch(Words(name)) && !Foresight().IsMatch(Words(name));

    /// <summary>In lower case, with one space between words: "causeOfDeath_2" gives "cause of death".</summary>
    private static string Words(string name) => Boundary().Replace(name, " ").Trim().ToLowerInvariant();

    [GeneratedRegex(@"[^\p{L}]+|(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex Boundary();

    [GeneratedRegex(@"(?<!\b(not|non|un) )\b(cnsr|cens|censor(ed|ing|ship)?|alive|survived|event free)\b")]
    private static partial Regex CensoringFlag();

    [GeneratedRegex(
        @"death|\b(dead|died|deceased|dod|cod|vital|alive|cause|outcome|event|cnsr|cens(or(ed)?)?)\b|^status$"
    )]
    private static partial Regex Outcome();

    [GeneratedRegex(@"\b(score|risk|pred\w*|prob\w*|index|prior|prev\w*|hist\w*|base\w*|family|signs?)\b")]
    private static partial Regex Foresight();

    [GeneratedRegex(
        @"^((age|date|year|cause) (at |of )?(death|exit|last (contact|seen|follow up))"
            + "|(death|exit) (age|date|year|cause)"
            + "|vital status|dod|(last (contact|seen|follow up)|end of follow up)( date)?)$"
    )]
    private static partial Regex KnownAtExit();
}
