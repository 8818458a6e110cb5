using MrlFast.Findings;

namespace MrlFast.Reports.Sections;

/// <summary>The page's words and tables in their order, with a place for each figure.</summary>
internal static class PageBody
{
    public static string[] ArmNames(ModelSummary summary) =>
        summary.IsDose ? ["Dose below the mean", "Dose above the mean"] : ["Control", "Treated"];

    public static string Of(ModelSummary summary, CohortDescription? cohort)
    {
        var html = new Html();
        var counts = new PopulationCounts(summary, cohort);
        html.Section("finding", "The finding", new FindingSection(html, summary, counts).Write);
        if (summary.Population is not null && summary.Covariates.Count > 0)
        {
            html.Section("targeting", "Does targeting help?", new TargetingSection(html, summary, counts).Write);
        }

        var model = new ModelSections(html, summary);
        html.Section("model", "The fitted model", model.WriteFindings);
        html.Section("surfaces", "The effect over time and between patients", model.WriteSurfaces);
        html.Section("explorer", "Patient explorer", model.WriteExplorer);
        if (cohort is not null)
        {
            html.Section("cohort", "The cohort", new CohortSection(html, summary, cohort).Write);
        }

        html.Section("diagnostics", "Diagnostics", new DiagnosticsSection(html, summary).Write);
        var methods = new MethodsSections(html, summary, counts);
        html.Section("methods", "Methods, for a paper", methods.WriteParagraph);
        html.Section("provenance", "How this was made, and what it assumes", methods.WriteProvenance);
        return html.ToString();
    }
}
