using System.Text;
using static MrlFast.CellText;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>A model's summary for a terminal.</summary>
/// <param name="summary">The fit's.</param>
/// <param name="reword">Changes each paragraph before it is wrapped.</param>
internal sealed class SummaryText(ModelSummary summary, Func<string, string>? reword = null)
{
    private const int LineWidth = 100;
    private const int TableIndent = 4;
    private const int MostAverageRows = 5;

    private readonly StringBuilder text = new();

    /// <summary>With competing events there is no survival ratio.</summary>
    private string CumulativeMeasure => summary.IsCauseSpecific ? "cumulative hazard difference" : "survival ratio";

    private IEnumerable<Covariate> Modifiers => summary.Covariates.Where(covariate => covariate.IsModifier);

    public static string Of(ModelSummary summary, Func<string, string>? reword = null) =>
        new SummaryText(summary, reword).Write();

    /// <summary>The methods paragraph, and its references.</summary>
    public static string Methods(ModelSummary summary)
    {
        var methods = new MethodsText(summary, Subjects);
        var writer = new SummaryText(summary);
        writer.text.Append("Methods\n");
        writer.Paragraph(methods.Paragraph);
        writer.Section("References", [.. methods.References.Select((work, k) => Invariant($"[{k + 1}] {work}"))]);
        return writer.text.ToString();
    }

    private static string Subjects(long count) => Invariant($"{count:N0}");

    private static string Names(IEnumerable<Covariate> covariates) =>
        covariates.Any() ? string.Join(", ", covariates.Select(covariate => covariate.Name)) : "none";

    /// <summary>The <see cref="CumulativeMeasure"/>, with a star if it is an extrapolation.</summary>
    private static string CumulativeCell(Effect effect) =>
        TypicalText.Cell(effect, effect.SurvivalRatio ?? effect.CumulativeHazardDifference);

    private string Write()
    {
        text.Append(Printable($"Effect of {summary.Treatment} on {summary.Event}")).Append('\n');
        Section("Answer", Sentences.Headline(summary, Subjects));
        WriteCohort();
        WritePopulation();
        WriteModel();
        Section("Findings", [.. Sentences.Tests(summary), .. RiskText.Findings(summary)]);
        Section("How to read the tables", [.. Sentences.HowToRead(summary), .. RiskText.HowToRead(summary)]);
        WriteAverageEffects();
        WriteRanking();
        WriteTypicalSubject();
        WriteOtherSubjects();
        WriteRisks();
        Paragraphs(TypicalText.Footnote(summary));
        Section("Warnings", summary.Warnings);
        Section("Notices", summary.Notices);
        return text.ToString();
    }

    private void WriteCohort()
    {
        string competing = summary.IsCauseSpecific ? $" and {Count(summary.CompetingEvents, "competing event")}" : "";
        string grouping = Sentences.Grouping(summary, Count);
        Heading("Cohort");
        Paragraph($"{Count(summary.Subjects, "subject")} with {Count(summary.Events, "event")}{competing}{grouping}.");
        foreach (var (index, arm) in summary.Arms.Index())
        {
            string armName = index == 0 ? "Control" : "Treated";
            string title = summary.IsDose ? "Doses" : armName;
            string counts = $"{Count(arm.Subjects, "subject")}, {Count(arm.Events, "event")}";
            string followUp = Number(arm.PersonTime / arm.Subjects);
            if (summary.Unit is not null && arm.PersonTime > 0)
            {
                string rate = Number(Sentences.RateScale(summary) * arm.Events / arm.PersonTime);
                followUp += $" {TimeText.Unit(summary)}, {rate} {Sentences.RateUnit(summary)}";
            }

            Paragraph($"{title} ({summary.Treatment} = {arm.Label}): {counts}, mean follow-up {followUp}.");
        }

        Paragraph($"Adjusted for: {Names(summary.Covariates)}.");
        Paragraph($"Modifiers of the effect: {Names(Modifiers)}.");
        Paragraphs(MissingText.Assumption(summary));
    }

    private void WritePopulation()
    {
        if (summary.Population is null)
        {
            return;
        }

        Heading(PopulationText.TableTitle(summary));
        Grid(PopulationText.RiskTable(summary));
        text.Append('\n');
        Grid(PopulationText.ContrastTable(summary));
        Section("Does targeting help?", TargetingText.Findings(summary));
        if (summary.Targeting is not null)
        {
            Heading(TargetingText.FifthsTitle(summary));
            Grid(TargetingText.FifthsTable(summary, Subjects));
        }

        if (summary.Subgroups.Count > 0)
        {
            Heading(TargetingText.SubgroupsTitle(summary));
            Grid(TargetingText.SubgroupTable(summary, Subjects));
            Paragraph(TargetingText.SubgroupCaution);
        }
    }

    private void WriteModel()
    {
        string bounded = Sentences.Bounded(summary.Overlap, count => Count(count, "subject"));
        string run = Invariant($"backend {summary.Backend}, solver {summary.Solver}, seed {summary.Seed}");
        Heading("Model");
        Paragraph(Sentences.Choice(summary));
        Paragraph($"Nuisance functions: {summary.Nuisance}, {Sentences.CrossFitting(summary)}. {bounded}");
        foreach (string check in Sentences.Adjustment(summary))
        {
            Paragraph(check);
        }

        Paragraph($"Run with {run}, MrlFast {summary.Version}.");
    }

    /// <summary>A few evenly spaced points, which end with the last. A population's risks take their place.</summary>
    private void WriteAverageEffects()
    {
        var points = summary.AverageEffects;
        if (points.Count == 0 || summary.Population is not null)
        {
            return;
        }

        string ratioTitle = summary.IsCauseSpecific ? "" : "survival ratio";
        var rows = new List<string[]>();
        rows.Add([summary.Time, "cumulative hazard difference", ratioTitle]);
        int step = (points.Count + MostAverageRows - 1) / MostAverageRows;
        for (int k = (points.Count - 1) % step; k < points.Count; k += step)
        {
            string ratioCell = points[k].SurvivalRatio is { } ratio ? Interval(ratio) : "";
            rows.Add([Number(points[k].Time), Interval(points[k].CumulativeHazardDifference), ratioCell]);
        }

        Heading($"Average effect, with a {Level(summary.BandLevel)} band that holds at all times at once");
        Grid(rows);
    }

    private void WriteRanking()
    {
        if (summary.Ranking.Count == 0)
        {
            return;
        }

        double scale = Sentences.RateScale(summary);
        var rows = new List<string[]>();
        foreach (var importance in summary.Ranking)
        {
            rows.Add([importance.Modifier, Number(Round(importance.Spread * scale, 2))]);
        }

        Heading("Modifiers, by the standard deviation of the hazard difference that each accounts for");
        Grid(rows);
    }

    private void WriteTypicalSubject()
    {
        if (Modifiers.Any())
        {
            Heading($"Effect for a typical subject, with {Level(summary.Level)} intervals");
            Paragraph($"The typical subject has {TypicalText.Values(Modifiers)}.");
        }
        else
        {
            Heading($"Effect, with {Level(summary.Level)} intervals");
            Paragraph("It is the same for all subjects.");
        }

        double scale = Sentences.RateScale(summary);
        var rows = new List<string[]>();
        rows.Add([summary.Unit is null ? summary.Time : "at", "hazard difference", CumulativeMeasure]);
        foreach (var effect in summary.TypicalEffects[0].Effects)
        {
            rows.Add([
                TimeText.Short(summary, effect.Time),
                Interval(effect.HazardDifference, scale),
                CumulativeCell(effect),
            ]);
        }

        Grid(rows);
    }

    private void WriteOtherSubjects()
    {
        if (summary.TypicalEffects.Count <= 1)
        {
            return;
        }

        Heading($"The {CumulativeMeasure} for subjects who differ from the typical one in one way");
        Grid(TypicalText.OthersTable(summary, CumulativeCell));
    }

    private void WriteRisks()
    {
        if (summary.Scale is null)
        {
            return;
        }

        Heading(RiskText.TypicalTitle(summary));
        Paragraphs(RiskText.TypicalSubject(summary));
        Grid(RiskText.TypicalTable(summary));
        if (summary.TypicalEffects.Count > 1)
        {
            Heading(RiskText.OthersTitle);
            Grid(RiskText.OthersTable(summary));
        }
    }

    /// <summary>A section without paragraphs is left out.</summary>
    private void Section(string title, IReadOnlyList<string> paragraphs)
    {
        if (paragraphs.Count == 0)
        {
            return;
        }

        Heading(title);
        Paragraphs(paragraphs);
    }

    private void Paragraphs(IEnumerable<string> paragraphs)
    {
        foreach (string paragraph in paragraphs)
        {
            Paragraph(paragraph);
        }
    }

    private void Heading(string title) => text.Append('\n').Append(title).Append('\n');

    /// <summary>Wraps between words. The first line is indented by two spaces, and the others by four.</summary>
    private void Paragraph(string paragraph)
    {
        int lineStart = text.Length;
        text.Append(' ');
        foreach (string word in Printable(reword?.Invoke(paragraph) ?? paragraph).Split(' '))
        {
            if (text.Length - lineStart + word.Length >= LineWidth)
            {
                text.Append('\n');
                lineStart = text.Length;
                text.Append("   ");
            }

            text.Append(' ').Append(word);
        }

        text.Append('\n');
    }

    private void Grid(List<string[]> rows) => text.Append(Columns([.. rows], TableIndent));
}
