using static MrlFast.Text.PopulationText;

namespace MrlFast.Text;

/// <summary>The out-of-fold evidence on who gains most, in words and tables. Each member needs a population.</summary>
internal static class TargetingText
{
    public const string SubgroupCaution =
        "Each interval stands alone. Among so many, one in twenty will miss by chance, so trust a difference between "
        + "subgroups only if you expected it or the test of targeting agrees.";

    /// <summary>What the subgroups by baseline risk are of.</summary>
    public const string BaselineRisk = "risk untreated";

    private const string TooFew = "too few";

    /// <summary>The test's verdict, or why there is none.</summary>
    public static string[] Findings(ModelSummary summary)
    {
        if (summary.Targeting is not { } targeting)
        {
            return summary.Covariates.Count > 0 ? ["There are too few events to judge whether targeting helps."] : [];
        }

        string area = PointsInterval(targeting.Area, Decimals(Headline(summary)));
        return
        [
            Sentences.Evidence("a gain from treating first those with the most predicted benefit", targeting.PValue)
                + $" Out of fold, the area under the targeting curve (RATE) is {area} points. "
                + "Above 0, their risk falls "
                + "by that much more than the population's.",
        ];
    }

    public static string FifthsTitle(ModelSummary summary) =>
        $"Risk difference by {When(summary)}, in % points, in fifths of the out-of-fold prediction";

    public static string SubgroupsTitle(ModelSummary summary) =>
        $"Risk difference by {When(summary)}, in % points, in subgroups";

    /// <summary>The header, and a row for each fifth.</summary>
    /// <param name="summary">It has the targeting.</param>
    /// <param name="count">Writes a number of subjects.</param>
    public static List<string[]> FifthsTable(ModelSummary summary, Func<long, string> count)
    {
        int decimals = Decimals(Headline(summary));
        List<string[]> rows =
        [
            ["fifth", "controls", "treated", "predicted", "observed"],
        ];
        foreach (var fifth in summary.Targeting!.Fifths)
        {
            string predicted = fifth.PredictedRiskDifference is { } mean ? Points(mean, decimals) : "";
            rows.Add([fifth.Label, .. Counts(fifth, count), predicted, Observed(fifth, decimals)]);
        }

        return rows;
    }

    /// <summary>The header, and a row for each subgroup. A variable is named in its first row.</summary>
    public static List<string[]> SubgroupTable(ModelSummary summary, Func<long, string> count)
    {
        int decimals = Decimals(Headline(summary));
        List<string[]> rows =
        [
            ["", "", "controls", "treated", "observed"],
        ];
        foreach (var (k, subgroup) in summary.Subgroups.Index())
        {
            bool isFirst = k == 0 || summary.Subgroups[k - 1].Modifier != subgroup.Modifier;
            string variable = isFirst ? subgroup.Modifier ?? BaselineRisk : "";
            rows.Add([variable, subgroup.Label, .. Counts(subgroup, count), Observed(subgroup, decimals)]);
        }

        return rows;
    }

    private static string When(ModelSummary summary) => TimeText.Of(summary, summary.Population!.Time);

    private static string[] Counts(SubgroupEffect part, Func<long, string> count) =>
        [count(part.ControlSubjects), count(part.TreatedSubjects)];

    private static string Observed(SubgroupEffect part, int decimals) =>
        part.RiskDifference is { } difference ? PointsInterval(difference, decimals) : TooFew;
}
