using System.Text;
using MrlFast.Findings;
using static MrlFast.CellText;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>A model's summary for a terminal.</summary>
internal sealed class SummaryText(ModelSummary summary)
{
    private const int LineWidth = 100;

    private readonly StringBuilder text = new();

    public static string Of(ModelSummary summary) => new SummaryText(summary).Write();

    private string Write()
    {
        text.Append(Printable($"Effect of {summary.Treatment} on {summary.Event}")).Append('\n');
        WriteCohort();
        WriteModel();
        WriteFindings();
        WriteTypicalEffects();
        Section("Warnings", summary.Warnings);
        Section("Notices", summary.Notices);
        return text.ToString();
    }

    private void WriteCohort()
    {
        static string Names(IEnumerable<Covariate> covariates) =>
            covariates.Any() ? string.Join(", ", covariates.Select(covariate => covariate.Name)) : "none";
        Section(
            "Cohort",
            [
                $"{Count(summary.Subjects, "subject")} with "
                    + $"{Count(summary.Events, "event")}{(summary.IsCauseSpecific ? $" and {Count(summary.CompetingEvents, "competing event")}" : "")}.",
                .. summary.Arms.Select(
                    (arm, index) =>
                        $"{(summary.IsDose ? "Doses" : index == 0 ? "Control" : "Treated")} ({summary.Treatment} = "
                        + $"{arm.Label}): {Count(arm.Subjects, "subject")}, {Count(arm.Events, "event")}, "
                        + $"mean follow-up {Number(arm.PersonTime / arm.Subjects)}."
                ),
                $"Adjusted for: {Names(summary.Covariates)}.",
                $"Modifiers of the effect: {Names(summary.Covariates.Where(covariate => covariate.IsModifier))}.",
            ]
        );
    }

    private void WriteModel() =>
        Section(
            "Model",
            [
                Sentences.Choice(summary),
                $"Nuisance functions: {summary.Nuisance}, cross-fitted in {summary.Folds} folds. "
                    + $"{Sentences.Bounded(summary.Overlap, count => Count(count, "subject"))}",
                Invariant(
                    $"Run with backend {summary.Backend}, solver {summary.Solver}, seed {summary.Seed}, MrlFast {summary.Version}."
                ),
            ]
        );

    private void WriteFindings()
    {
        Section("Findings", [.. Sentences.Average(summary), .. Sentences.Tests(summary)]);
        Section("How to read the tables", Sentences.HowToRead(summary));
        if (summary.AverageEffects.Count > 0)
        {
            int step = (summary.AverageEffects.Count + 4) / 5;
            text.Append("\nAverage effect, with a 95% band that holds at all times at once\n");
            Grid([
                [summary.Time, "cumulative hazard difference", summary.IsCauseSpecific ? "" : "survival ratio"],
                .. summary
                    .AverageEffects.Where((_, index) => (summary.AverageEffects.Count - 1 - index) % step == 0)
                    .Select(point =>
                        new[]
                        {
                            Number(point.Time),
                            Interval(point.CumulativeHazardDifference),
                            point.SurvivalRatio is { } ratio ? Interval(ratio) : "",
                        }
                    ),
            ]);
        }

        if (summary.Ranking.Count > 0)
        {
            text.Append("\nModifiers, by the standard deviation of the hazard difference that each accounts for\n");
            Grid([
                .. summary.Ranking.Select(rank =>
                    new[] { rank.Modifier, Number(Round(rank.Spread * Sentences.RateScale(summary), 2)) }
                ),
            ]);
        }
    }

    private void WriteTypicalEffects()
    {
        var typical = summary.TypicalEffects[0].Effects;
        string values = string.Join(
            ", ",
            summary
                .Covariates.Where(covariate => covariate.IsModifier)
                .Select(covariate => $"{covariate.Name} {TypicalSubjects.Label(covariate)}")
        );
        string Mark(Effect effect) => effect.Supported ? "" : " *";
        string Cumulative(Effect effect) =>
            Interval(effect.SurvivalRatio ?? effect.CumulativeHazardDifference) + Mark(effect);
        string measure = summary.IsCauseSpecific ? "cumulative hazard difference" : "survival ratio";
        double scale = Sentences.RateScale(summary);
        Section(
            values.Length > 0 ? "Effect for a typical subject, with 95% intervals" : "Effect, with 95% intervals",
            [values.Length > 0 ? $"The typical subject has {values}." : "It is the same for all subjects."]
        );
        Grid([
            [summary.Time, "hazard difference", measure],
            .. typical.Select(effect =>
                new[] { Number(effect.Time), Interval(effect.HazardDifference, scale), Cumulative(effect) }
            ),
        ]);
        if (summary.TypicalEffects.Count > 1)
        {
            text.Append("\nThe ").Append(measure).Append(" for subjects who differ from the typical one in one way\n");
            Grid([
                ["", .. typical.Select(effect => $"at {Number(effect.Time)}")],
                .. summary
                    .TypicalEffects.Skip(1)
                    .Select(other =>
                        other.Effects.Select(Cumulative).Prepend($"{other.Modifier} {other.Value}").ToArray()
                    ),
            ]);
        }

        if (summary.TypicalEffects.Any(subject => subject.Effects.Any(effect => !effect.Supported)))
        {
            Paragraph("* An extrapolation: one arm has too few such subjects at risk.");
        }
    }

    private void Section(string title, IReadOnlyList<string> paragraphs)
    {
        if (paragraphs.Count > 0)
        {
            text.Append('\n').Append(title).Append('\n');
            paragraphs.ToList().ForEach(Paragraph);
        }
    }

    private void Paragraph(string paragraph)
    {
        int lineStart = text.Length;
        text.Append(' ');
        foreach (string word in Printable(paragraph).Split(' '))
        {
            if (text.Length - lineStart + word.Length >= LineWidth)
            {
                lineStart = text.Append('\n').Length;
                text.Append("   ");
            }

            text.Append(' ').Append(word);
        }

        text.Append('\n');
    }

    private void Grid(string[][] rows) => text.Append(Columns(rows, indent: 4));
}
