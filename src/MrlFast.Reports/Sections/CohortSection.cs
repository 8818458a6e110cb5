using MrlFast.Findings;

namespace MrlFast.Reports.Sections;

/// <summary>The whole cohort's two arms, as observed and with overlap weights.</summary>
internal sealed class CohortSection(Html html, ModelSummary summary, CohortDescription cohort)
{
    public void Write()
    {
        WriteBaseline();
        WriteCurves();
    }

    private void WriteBaseline()
    {
        bool[] hidden = SmallCounts.Hidden(cohort.ArmSizes);
        string Arm(string name, int arm) => $"{name}, n = {SmallCounts.Cell(cohort.ArmSizes[arm], hidden[arm])}";
        string[] header = ["", .. PageBody.ArmNames(summary).Select(Arm), "Standardised difference", "After weighting"];
        html.Element("h3", "Baseline characteristics");
        html.Table("baseline", [header, .. cohort.Balances.SelectMany(BalanceTable.Rows)]);
        html.Caption(
            "Mean (standard deviation) or count (share). Each subject is weighted by their chance of the other arm, "
                + "from a cross-fitted propensity. "
                + "Like the estimator, these overlap weights favour subjects who could have had either treatment. "
                + SmallCounts.Note
        );
    }

    private void WriteCurves()
    {
        string competing = summary.IsCauseSpecific
            ? " With competing events these are Nelson–Aalen curves, since a Kaplan–Meier curve would be no chance of "
                + "survival."
            : "";
        html.Element("h3", summary.IsCauseSpecific ? "Cause-specific cumulative hazards" : "Kaplan–Meier curves");
        html.Place("survival");
        html.Caption(
            "The whole cohort, crude and with the overlap weights. "
                + $"Curves stop at fewer than {SmallCounts.Least} at risk.{competing}"
        );
    }
}
