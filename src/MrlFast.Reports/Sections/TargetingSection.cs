using MrlFast.Text;

namespace MrlFast.Reports.Sections;

/// <summary>The out-of-fold evidence on who gains most. It needs a population.</summary>
internal sealed class TargetingSection(Html html, ModelSummary summary, PopulationCounts counts)
{
    public void Write()
    {
        foreach (string finding in TargetingText.Findings(summary))
        {
            html.Element("p", finding, "lead");
        }

        if (summary.Targeting is { } targeting)
        {
            WriteFifths(targeting.Fifths);
            WriteCurve();
        }

        if (summary.Subgroups.Count > 0)
        {
            html.Element("h3", TargetingText.SubgroupsTitle(summary));
            new ForestPlot(html, summary, counts).Write();
            html.Caption(
                "The dashed line is the whole population's difference, and the solid one is no effect. An arrow marks "
                    + $"an interval that runs off the axis. {TargetingText.SubgroupCaution} {SmallCounts.Note}"
            );
        }
    }

    private void WriteFifths(IReadOnlyList<SubgroupEffect> fifths)
    {
        // A row of the table starts with the fifth's name and its two counts.
        var rows = TargetingText.FifthsTable(summary, _ => "");
        foreach (var (row, sizes) in rows.Skip(1).Zip(counts.OfParts(fifths)))
        {
            sizes.CopyTo(row, 1);
        }

        html.Element("h3", TargetingText.FifthsTitle(summary));
        html.Place("fifths");
        html.Caption(
            "Each subject is ranked by a fit that did not see them. If the predictions are right, the observed "
                + $"differences follow them. The bars are {Wording.Level(summary.Level)} intervals."
        );
        html.Table("fifths", rows);
    }

    private void WriteCurve()
    {
        html.Element("h3", "The targeting curve");
        html.Place("targeting-curve");
        html.Caption(
            "How much further the risk falls among those with the most predicted benefit than in the whole population, "
                + $"with pointwise {Wording.Level(summary.Level)} intervals. Above 0, targeting helps. The area under "
                + "the curve is the RATE, and its test is one-sided."
        );
        html.Download(NumberTables.TargetingCurve, "Save the curve as CSV");
    }
}
