using MrlFast.Findings;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>What the tables of made-up subjects have in common.</summary>
internal static class TypicalText
{
    /// <summary>The typical subject's value of each covariate, as a list in a sentence.</summary>
    public static string Values(IEnumerable<Covariate> covariates) =>
        string.Join(", ", covariates.Where(covariate => covariate.MissingOf is null).Select(Value));

    /// <summary>A header with an empty corner, and then the times.</summary>
    public static string[] TimesHeader(ModelSummary summary) =>
        ["", .. summary.TypicalEffects[0].Effects.Select(effect => $"at {TimeText.Short(summary, effect.Time)}")];

    /// <summary>An estimate with its interval, and a star if the effect is an extrapolation.</summary>
    public static string Cell(Effect effect, Estimate estimate, double scale = 1) =>
        effect.Supported ? Interval(estimate, scale) : $"{Interval(estimate, scale)} *";

    /// <summary>The header, and a row for each subject who differs from the typical one.</summary>
    public static List<string[]> OthersTable(ModelSummary summary, Func<Effect, string> cell)
    {
        List<string[]> rows = [TimesHeader(summary)];
        foreach (var subject in summary.TypicalEffects.Skip(1))
        {
            rows.Add([$"{subject.Modifier} {subject.Value}", .. subject.Effects.Select(cell)]);
        }

        return rows;
    }

    /// <summary>What the star means, if any cell has one.</summary>
    public static string[] Footnote(ModelSummary summary)
    {
        var effects = summary.TypicalEffects.SelectMany(subject => subject.Effects);
        return effects.All(effect => effect.Supported)
            ? []
            : ["* An extrapolation: one arm has too few such subjects at risk."];
    }

    private static string Value(Covariate covariate) =>
        $"{covariate.Name} {CovariateValue(covariate, TypicalSubjects.Value(covariate))}";
}
