using MrlFast.Text;

namespace MrlFast.Reports.Sections;

/// <summary>
/// The subgroups' risk differences. It is a table with a strip of the plot in each row, so that a long label wraps and
/// many rows break across pages, with the axis on each.
/// </summary>
internal sealed class ForestPlot(Html html, ModelSummary summary, PopulationCounts counts)
{
    private readonly Estimate overall = PopulationText.Headline(summary).RiskDifference;
    private readonly int decimals = PopulationText.Decimals(PopulationText.Headline(summary));
    private readonly ForestAxis axis = ForestAxis.For(summary);

    public void Write() =>
        html.Within("div", [("id", "forest"), ("data-csv", NumberTables.Subgroups)], () =>
            html.Within("table", [], WriteRows)
        );

    private void WriteRows()
    {
        html.Within("thead", [], () => html.Within("tr", [], WriteHeader));
        WriteRow("overall", "Whole population", ["", ""], overall, Words(overall));
        foreach (var division in summary.Subgroups.GroupBy(subgroup => subgroup.Modifier))
        {
            html.Within("tbody", [], () => WriteDivision([.. division]));
        }
    }

    private void WriteHeader()
    {
        html.Element("th", "subgroup");
        html.Element("th", "controls", "count");
        html.Element("th", "treated", "count");
        html.Within("th", [("class", "strip")], () =>
        {
            foreach (double tick in axis.Ticks)
            {
                html.Within("span", [("class", "tick"), ("style", Left(tick))], () =>
                    html.Element("span", Wording.Number(100 * tick))
                );
            }
        });
        html.Element("th", $"difference ({Wording.Level(summary.Level)} interval)", "estimate");
    }

    private void WriteDivision(SubgroupEffect[] parts)
    {
        WriteRow("variable", parts[0].Modifier ?? TargetingText.BaselineRisk, ["", ""], null, "");
        foreach (var (part, sizes) in parts.Zip(counts.OfParts(parts)))
        {
            string words = part.RiskDifference is { } difference ? Words(difference) : "too few";
            WriteRow("part", part.Label, sizes, part.RiskDifference, words);
        }
    }

    private void WriteRow(string kind, string label, string[] sizes, Estimate? difference, string words) =>
        html.Within("tr", [("class", kind)], () =>
        {
            html.Element("td", label);
            Array.ForEach(sizes, size => html.Element("td", size, "count"));
            html.Within("td", [("class", "strip")], () => WriteStrip(difference));
            html.Cell(words, "estimate");
        });

    private void WriteStrip(Estimate? difference)
    {
        Mark("zero", Left(0));
        Mark("reference", Left(overall.Value));
        if (difference is not var (value, lower, upper))
        {
            return;
        }

        string cuts = (lower < axis.Low ? " cut-low" : "") + (upper > axis.High ? " cut-high" : "");
        double width = axis.Percent(upper) - axis.Percent(lower);
        Mark($"interval{cuts}", FormattableString.Invariant($"{Left(lower)};width:{width:F2}%"));
        Mark("point", Left(value));
    }

    private void Mark(string kind, string style) => html.Empty("span", ("class", kind), ("style", style));

    private string Left(double difference) => FormattableString.Invariant($"left:{axis.Percent(difference):F2}%");

    private string Words(Estimate difference) => PopulationText.PointsInterval(difference, decimals);
}
