using MrlFast.Text;

namespace MrlFast.Reports.Sections;

/// <summary>The answer: the population's risks, or without a population the cohort's average effect.</summary>
internal sealed class FindingSection(Html html, ModelSummary summary, PopulationCounts counts)
{
    private const string Camera = "The camera above a figure saves it.";

    public void Write()
    {
        string[] headline = Sentences.Headline(summary, counts.InWords);
        html.Element("p", headline[0], "lead");
        Array.ForEach(headline[1..], html.Paragraph);
        if (summary.Population is null)
        {
            WriteCohortAndWarnings();
            WriteAverage();
        }
        else
        {
            WriteCurves();
            WriteCohortAndWarnings();
            WriteContrasts();
        }
    }

    private void WriteCohortAndWarnings()
    {
        string grouping = Sentences.Grouping(summary, (count, noun) => $"{SmallCounts.Text(count)} {noun}s");
        string events = $"{SmallCounts.Text(summary.Events)} events";
        html.Paragraph($"The whole cohort has {SmallCounts.Subjects(summary.Subjects)} and {events}{grouping}.");
        foreach (string warning in summary.Warnings)
        {
            html.Element("p", SmallCounts.Blur(warning), "warning");
        }
    }

    private void WriteAverage()
    {
        if (summary.AverageEffects.Count > 0)
        {
            html.Place("average");
            html.Caption(
                $"The average effect over the cohort. The {Wording.Level(summary.BandLevel)} band holds"
                    + $" at all times at once. {Camera}"
            );
        }
    }

    private void WriteCurves()
    {
        string risk = summary.IsCauseSpecific ? "cumulative incidence" : "risk";
        html.Place("population-risks");
        html.Caption(
            $"The population's {risk} of {PopulationText.EventName(summary)} if none were treated, and if all were. "
                + $"Each {Wording.Level(summary.BandLevel)} band holds at all times at once. A curve is dotted "
                + $"until both arms have had enough events. {Camera}"
        );
    }

    private void WriteContrasts()
    {
        html.Element("h3", "The risk difference over time");
        html.Place("population-difference");
        html.Caption(
            $"Treated minus untreated: below 0, treatment protects. The {Wording.Level(summary.BandLevel)} band "
                + "holds at all times at once"
                + (summary.BandLevel >= summary.Level ? ", so it is wider than the tables' intervals." : ".")
        );
        html.Element("h3", PopulationText.TableTitle(summary));
        html.Table("population_risks", PopulationText.RiskTable(summary));
        html.Table("population_contrasts", PopulationText.ContrastTable(summary));
        html.Download(NumberTables.Effects, "Save the whole curves as CSV");
    }
}
