using MrlFast.Effects;

namespace MrlFast.Text;

/// <summary>Says why a prediction lacks the risks, and how to get them.</summary>
internal static class RiskNotices
{
    private const string LeftOut = "The risks and the hazard ratio are left out";

    /// <summary>Why some or all rows have no risks, and how to get them. Null if every row has them.</summary>
    /// <param name="summary">The model's.</param>
    /// <param name="predictor">One that wanted risks, and has seen every row.</param>
    public static string? Of(ModelSummary summary, Predictor predictor)
    {
        string? ofRisks = OfRisks(summary, predictor);
        string lacking = CellText.List(predictor.LackingModifiers);
        string ofGaps = $"The rows that lack {lacking} have no estimates, since no subject of the fit lacked it.";
        return predictor.LackingModifiers.Count == 0 ? ofRisks : $"{ofGaps} {ofRisks}".TrimEnd();
    }

    private static string? OfRisks(ModelSummary summary, Predictor predictor)
    {
        if (summary.Scale is null)
        {
            return $"{LeftOut}, because {WhyModelHasNone(summary)}";
        }

        if (!predictor.GivesRisks)
        {
            return $"{LeftOut}, because they need every covariate. "
                + $"Give the data one column for each of {CellText.List(predictor.AbsentCovariates)}.";
        }

        if (predictor.RowsWithoutRisks == 0)
        {
            return null;
        }

        var others = summary
            .Covariates.Where(covariate => !covariate.IsModifier)
            .Select(covariate => covariate.Column)
            .Distinct();
        return $"The risks and the hazard ratio are empty for {CellText.Count(predictor.RowsWithoutRisks, "row")}, "
            + "where a covariate is missing, is no usable number, or has a level that the fit did not see. "
            + $"Check {CellText.List(others)}.";
    }

    /// <summary>The notice for data that have some of <see cref="EffectColumns.RiskNames"/> already.</summary>
    public static string OfClash(IEnumerable<string> clashes) =>
        $"{LeftOut}, because the data already have {CellText.List(clashes, 3)} among their columns. "
        + "Rename or remove them.";

    private static string WhyModelHasNone(ModelSummary summary)
    {
        string doses = summary.IsDose ? " Name two doses to compare with --doses." : "";
        if (summary.Method == FitMethod.Ridge)
        {
            return $"ridge does not give them. Fit again with the adaptive method.{doses}";
        }

        if (summary.Nuisance == ModelSummary.SuppliedNuisance)
        {
            return $"a model from a stream does not give them. Fit a table instead.{doses}";
        }

        return summary.IsDose
            ? "they compare two doses, and the model names none. Fit again with --doses."
            : "a model file of format 1 does not hold them. Fit again with this version.";
    }
}
