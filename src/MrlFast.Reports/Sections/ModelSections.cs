using MrlFast.Text;

namespace MrlFast.Reports.Sections;

/// <summary>What the fitted model says of single patients: its tests, its surfaces and the explorer.</summary>
internal sealed class ModelSections(Html html, ModelSummary summary)
{
    public void WriteFindings()
    {
        if (summary.Population is not null)
        {
            html.Paragraph(
                "From here on the estimates are the fitted model's, for single patients of the whole cohort. They are "
                    + "shrunk toward a simpler effect, so they need not average to the population's."
            );
        }

        html.Paragraph(string.Join(' ', Sentences.Tests(summary)));
        if (summary.Scale is not null)
        {
            html.Paragraph(string.Join(' ', RiskText.Findings(summary)));
            WriteRisks();
        }
    }

    public void WriteSurfaces()
    {
        html.Paragraph(string.Join(' ', Sentences.HowToRead(summary)));
        html.Place("surface-controls");
        html.Place("surface-panels");
        html.Caption(
            "Other continuous modifiers are at their means, and other factors at their commonest level. "
                + "Blue is protection and orange is harm. "
                + "Grey marks where one arm has too few such subjects at risk, so that the effect is an extrapolation."
        );
    }

    public void WriteExplorer()
    {
        html.Place("explorer-controls");
        if (summary.Scale is not null)
        {
            html.Place("explorer-risk-plots");
            html.Place("explorer-risk-values");
        }

        html.Place("explorer-plots");
        html.Place("explorer-values");
        html.Caption(
            $"Shading shows pointwise {Wording.Level(summary.Level)} intervals. The line is dotted, on grey, "
                + "where the data do not support it."
        );
    }

    private void WriteRisks()
    {
        html.Element("h3", RiskText.TypicalTitle(summary));
        html.Paragraph(string.Join(' ', [.. RiskText.TypicalSubject(summary), .. RiskText.HowToRead(summary)]));
        html.Table("typical_subject", RiskText.TypicalTable(summary));
        if (summary.TypicalEffects.Count > 1)
        {
            html.Element("h4", RiskText.OthersTitle);
            html.Table("other_subjects", RiskText.OthersTable(summary));
        }

        Array.ForEach(TypicalText.Footnote(summary), html.Caption);
    }
}
