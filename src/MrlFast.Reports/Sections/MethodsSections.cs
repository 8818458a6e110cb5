using MrlFast.Text;

namespace MrlFast.Reports.Sections;

/// <summary>How the fit was made: a paragraph for a paper, and then its command and its assumptions.</summary>
internal sealed class MethodsSections(Html html, ModelSummary summary, PopulationCounts counts)
{
    /// <summary>The references' numbers are text, and not a list's markers, so that they are copied too.</summary>
    public void WriteParagraph()
    {
        var methods = new MethodsText(summary, counts.InWords);
        html.Within("div", [("id", "methods-text")], () =>
        {
            html.Paragraph(methods.Paragraph);
            foreach (var (k, work) in methods.References.Index())
            {
                html.Caption(FormattableString.Invariant($"[{k + 1}] {work}"));
            }
        });
    }

    public void WriteProvenance()
    {
        string seed = FormattableString.Invariant($"{summary.Seed}");
        html.Element("pre", summary.Command);
        html.Paragraph(
            $"MrlFast {summary.Version}, seed {seed}, backend {summary.Backend}, solver {summary.Solver}. "
                + $"Nuisance functions: {summary.Nuisance}, {Sentences.CrossFitting(summary)}."
        );
        html.Paragraph("These numbers are causal effects only if all three assumptions hold:");
        html.Within("ol", [], () => Array.ForEach(Assumptions(), assumption => html.Element("li", assumption)));
        Array.ForEach(MissingText.Assumption(summary), assumption => html.Paragraph(assumption));
    }

    private string[] Assumptions()
    {
        string[] names = [.. summary.Covariates.Select(covariate => covariate.Name)];
        string covariates = names.Length > 0 ? string.Join(", ", names) : "none";
        return
        [
            $"No unmeasured confounding: whatever affects both {summary.Treatment} and {summary.Event} is among the "
                + $"covariates ({covariates}). The data cannot show this.",
            "Given the covariates and the treatment, entering or leaving the study says nothing of the risk of the "
                + "event. The data cannot show this either.",
            "Both arms stay at risk for the patients and times in question. The diagnostics show where they do.",
        ];
    }
}
