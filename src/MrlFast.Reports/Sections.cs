using System.Net;
using System.Text;
using MrlFast.Findings;
using MrlFast.Text;
using static MrlFast.Text.Wording;

namespace MrlFast.Reports;

/// <summary>
/// The page's words and tables, with a place for each figure. All text passes through <see cref="Element"/> or
/// <see cref="Grid"/>, which escape it.
/// </summary>
internal sealed class Sections(ModelSummary summary, CohortDescription? cohort)
{
    private readonly StringBuilder html = new();

    public static string[] ArmNames(ModelSummary summary) =>
        summary.IsDose ? ["Dose below the mean", "Dose above the mean"] : ["Control", "Treated"];

    public string Write()
    {
        Section("finding", "The finding", Finding);
        Section("surfaces", "The effect over time and between patients", Surfaces);
        Section("explorer", "Patient explorer", Explorer);
        if (cohort is not null)
        {
            Section("cohort", "The cohort", () => Cohort(cohort));
        }

        Section("diagnostics", "Diagnostics", Diagnostics);
        Section("provenance", "How this was made, and what it assumes", Provenance);
        return html.ToString();
    }

    private static string Subjects(long count) => $"{SmallCounts.Text(count)} subjects";

    private void Finding()
    {
        Element("p", string.Join(' ', [.. Sentences.Average(summary), .. Sentences.Tests(summary)]), "lead");
        if (summary.Scale is not null)
        {
            Element("p", string.Join(' ', RiskText.Findings(summary)));
        }

        string grouping = Sentences.Grouping(summary, (count, noun) => $"{SmallCounts.Text(count)} {noun}s");
        Element(
            "p",
            $"The cohort has {Subjects(summary.Subjects)} and {SmallCounts.Text(summary.Events)} events{grouping}. "
                + $"Times are in the unit of {summary.Time}. {string.Join(' ', Sentences.HowToRead(summary))}"
        );
        summary.Warnings.ToList().ForEach(warning => Element("p", SmallCounts.Blur(warning), "warning"));
        Place("average");
        Element(
            "p",
            "The average effect over the cohort. The 95% band holds at all times at once. "
                + "The camera above any figure saves it.",
            "caption"
        );
        if (summary.Scale is not null)
        {
            Risks();
        }
    }

    private void Risks()
    {
        Element("h3", RiskText.TypicalTitle(summary));
        Element("p", string.Join(' ', [.. RiskText.TypicalSubject(summary), .. RiskText.HowToRead(summary)]));
        var typical = RiskText.TypicalTable(summary);
        Grid(typical[0], typical.Skip(1));
        if (summary.TypicalEffects.Count > 1)
        {
            var others = RiskText.OthersTable(summary);
            Element("h4", RiskText.OthersTitle);
            Grid(others[0], others.Skip(1));
        }

        foreach (string footnote in TypicalText.Footnote(summary))
        {
            Element("p", footnote, "caption");
        }
    }

    private void Surfaces()
    {
        Place("surface-controls");
        Place("surface-panels");
        Element(
            "p",
            "Other continuous modifiers are at their means, and other factors at their commonest level. "
                + "Blue is protection and orange is harm. "
                + "Grey marks where one arm has too few such subjects at risk, so that the effect is an extrapolation.",
            "caption"
        );
    }

    private void Explorer()
    {
        Place("explorer-controls");
        if (summary.Scale is not null)
        {
            Place("explorer-risk-plots");
            Place("explorer-risk-values");
        }

        Place("explorer-plots");
        Place("explorer-values");
        Element(
            "p",
            "Shading shows pointwise 95% intervals. The line is dotted, on grey, where the data do not support it.",
            "caption"
        );
    }

    private void Cohort(CohortDescription description)
    {
        Element("h3", "Baseline characteristics");
        Grid(
            [
                "",
                .. ArmNames(summary)
                    .Select((name, arm) => $"{name}, n = {SmallCounts.Text(description.ArmSizes[arm])}"),
                "Standardised difference",
                "After weighting",
            ],
            description.Balances.SelectMany(BalanceTable.Rows)
        );
        Element(
            "p",
            "Mean (standard deviation) or count (share). Each subject is weighted by their chance of the other arm, "
                + "from an additive propensity. "
                + "Like the estimator, these overlap weights favour subjects who could have had either treatment. "
                + "Counts under 5 are hidden, and so is one that would give them away.",
            "caption"
        );
        Element(
            "h3",
            summary.IsCauseSpecific
                ? "Cause-specific cumulative hazard by predicted effect"
                : "Kaplan–Meier curves by predicted effect"
        );
        Place("groups");
        Element(
            "p",
            $"Subjects are grouped by their predicted cumulative hazard difference at {summary.Time} "
                + $"{Number(description.Time)}; lower is better. Curves stop at fewer than 5 at risk. "
                + "The groups come from the same data, so the gaps between them are somewhat optimistic."
                + (
                    summary.IsCauseSpecific
                        ? " With competing events these are Nelson–Aalen curves, since a Kaplan–Meier curve would "
                            + "be no chance of survival."
                        : ""
                ),
            "caption"
        );
    }

    private void Diagnostics()
    {
        var (overlap, choice) = (summary.Overlap, summary.Choice);
        Element("h3", "Overlap at entry and over time");
        Place("overlap");
        int[] shown =
        [
            .. Enumerable
                .Range(0, 7)
                .Select(k => double.Lerp(overlap.Times[0], overlap.Times[^1], k / 8.0))
                .Select(time => Enumerable.Range(0, overlap.Times.Count).MinBy(k => Math.Abs(overlap.Times[k] - time)))
                .Distinct(),
        ];
        Grid(
            [$"At risk at {summary.Time}", .. shown.Select(k => Number(overlap.Times[k]))],
            new[] { overlap.ControlAtRisk, overlap.TreatedAtRisk }.Select(
                (counts, arm) =>
                    shown.Select(k => SmallCounts.Text(counts[k])).Prepend(ArmNames(summary)[arm]).ToArray()
            )
        );
        Element("p", Sentences.Bounded(overlap, Subjects));
        foreach (string check in Sentences.Adjustment(summary))
        {
            Element("h3", "Adjustment for confounders");
            Element("p", check);
        }

        Element("h3", "Model selection");
        Element("p", Sentences.Choice(summary));
        Grid(
            ["Kind of term", "Coefficients", "Determined by the data"],
            choice.Terms.Select(term =>
                new[] { term.Kind, Number(term.Coefficients), Number(Math.Round(term.EffectiveCoefficients, 1)) }
            )
        );
        Grid(
            ["df", "Coefficients", "Best penalty", "Held-out loss above the best"],
            choice.Candidates.Select(c =>
                new[]
                {
                    Number(c.Df),
                    Number(c.Coefficients),
                    Number(c.Penalty),
                    Number(c.Loss - choice.Candidates.Min(other => other.Loss)),
                }
            )
        );
        Grid(
            ["Modifier", "Standard deviation of the hazard difference that it accounts for"],
            summary.Ranking.Select(rank =>
                new[] { rank.Modifier, Number(Round(rank.Spread * Sentences.RateScale(summary), 2)) }
            )
        );
        summary.Notices.ToList().ForEach(notice => Element("p", SmallCounts.Blur(notice)));
    }

    private void Provenance()
    {
        Element("pre", summary.Command);
        string seed = FormattableString.Invariant($"{summary.Seed}");
        Element(
            "p",
            $"MrlFast {summary.Version}, seed {seed}, backend {summary.Backend}, solver {summary.Solver}. "
                + $"Nuisance functions: {summary.Nuisance}, cross-fitted in {summary.Folds} folds."
        );
        string[] names = [.. summary.Covariates.Select(covariate => covariate.Name)];
        string covariates = names.Length > 0 ? string.Join(", ", names) : "none";
        Element("p", "These numbers are causal effects only if all three assumptions hold:");
        html.Append("<ol>");
        Element(
            "li",
            $"No unmeasured confounding: whatever affects both {summary.Treatment} and {summary.Event} is among the "
                + $"covariates ({covariates}). The data cannot show this."
        );
        Element(
            "li",
            "Given the covariates and the treatment, entering or leaving the study says nothing of the risk of the "
                + "event. The data cannot show this either."
        );
        Element(
            "li",
            "Both arms stay at risk for the patients and times in question. The diagnostics show where they do."
        );
        html.Append("</ol>\n");
    }

    private void Section(string id, string title, Action content)
    {
        html.Append("<section id=\"").Append(id).Append("\">\n");
        Element("h2", title);
        content();
        html.Append("</section>\n");
    }

    private void Place(string id) => html.Append("<div id=\"").Append(id).Append("\"></div>\n");

    private void Element(string tag, string text, string? style = null) =>
        html.Append('<')
            .Append(tag)
            .Append(style is null ? "" : $" class=\"{style}\"")
            .Append('>')
            .Append(WebUtility.HtmlEncode(text))
            .Append("</")
            .Append(tag)
            .Append(">\n");

    /// <summary>A table, unless it has no rows.</summary>
    private void Grid(string[] header, IEnumerable<string[]> rows)
    {
        string[][] all = [header, .. rows];
        if (all.Length == 1)
        {
            return;
        }

        html.Append("<div class=\"scrolls\"><table>");
        foreach (string[] row in all)
        {
            html.Append("<tr>");
            Array.ForEach(row, cell => Element(row == header ? "th" : "td", cell));
            html.Append("</tr>");
        }

        html.Append("</table></div>\n");
    }
}
