using MrlFast.Text;
using static MrlFast.Text.Wording;

namespace MrlFast.Reports.Sections;

/// <summary>Overlap, the check of the adjustment, the choice of the model, and the fit's notices.</summary>
internal sealed class DiagnosticsSection(Html html, ModelSummary summary)
{
    /// <summary>
    /// The numbers at risk are at eighths of the follow-up, but for the last two, where few are left.
    /// </summary>
    private const int AtRiskColumns = 7;
    private const double AtRiskSpacing = 1.0 / 8;

    public void Write()
    {
        html.Element("h3", "Overlap at entry and over time");
        html.Place("overlap");
        html.Element("h4", "Numbers at risk");
        html.Table("at_risk", AtRisk());
        html.Paragraph(Sentences.Bounded(summary.Overlap, SmallCounts.Subjects));
        foreach (string check in Sentences.Adjustment(summary))
        {
            html.Element("h3", "Adjustment for confounders");
            html.Paragraph(check);
        }

        html.Element("h3", "Model selection");
        html.Paragraph(Sentences.Choice(summary));
        html.Table("terms", Terms());
        html.Table("candidates", Candidates());
        html.Table("modifiers", Modifiers());
        if (summary.Notices.Count > 0)
        {
            html.Element("h3", "Notices");
        }

        foreach (string notice in summary.Notices)
        {
            html.Paragraph(SmallCounts.Blur(notice));
        }
    }

    private List<string[]> AtRisk()
    {
        var times = summary.Overlap.Times;
        int Nearest(int column)
        {
            double time = double.Lerp(times[0], times[^1], column * AtRiskSpacing);
            return Enumerable.Range(0, times.Count).MinBy(k => Math.Abs(times[k] - time));
        }

        int[] shown = [.. Enumerable.Range(0, AtRiskColumns).Select(Nearest).Distinct()];
        var axis = TimeAxis.Of(summary);
        string[] names = PageBody.ArmNames(summary);
        return
        [
            [axis.Title, .. shown.Select(k => Number(times[k] / axis.Step))],
            [names[0], .. shown.Select(k => SmallCounts.Text(summary.Overlap.ControlAtRisk[k]))],
            [names[1], .. shown.Select(k => SmallCounts.Text(summary.Overlap.TreatedAtRisk[k]))],
        ];
    }

    private List<string[]> Terms()
    {
        List<string[]> rows =
        [
            ["Kind of term", "Coefficients", "Determined by the data"],
        ];
        foreach (var term in summary.Choice.Terms)
        {
            rows.Add([term.Kind, Number(term.Coefficients), Number(Math.Round(term.EffectiveCoefficients, 1))]);
        }

        return rows;
    }

    private List<string[]> Candidates()
    {
        var candidates = summary.Choice.Candidates;
        List<string[]> rows =
        [
            ["df", "Coefficients", "Best penalty", "Held-out loss above the best"],
        ];
        foreach (var candidate in candidates)
        {
            double excess = candidate.Loss - candidates.Min(other => other.Loss);
            rows.Add([Number(candidate.Df), Number(candidate.Coefficients), Number(candidate.Penalty), Number(excess)]);
        }

        return rows;
    }

    private List<string[]> Modifiers()
    {
        string spread = "Standard deviation of the hazard difference that it accounts for";
        List<string[]> rows =
        [
            ["Modifier", $"{spread}, in {Sentences.RateUnit(summary)}"],
        ];
        foreach (var rank in summary.Ranking)
        {
            rows.Add([rank.Modifier, Number(Round(rank.Spread * Sentences.RateScale(summary), 2))]);
        }

        return rows;
    }
}
