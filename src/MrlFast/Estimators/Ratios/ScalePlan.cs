using MrlFast.Cohorts;

namespace MrlFast.Estimators.Ratios;

/// <summary>What the options and the cohort settle about the scale, before anything is fitted.</summary>
/// <param name="Scale">The scale. It is auto only if both are to be weighed.</param>
/// <param name="Compared">The two treatments whose risks are given.</param>
/// <param name="GivesDifferences">
/// Whether the hazard difference comes from the two hazards. They need every covariate, so it cannot if it must be
/// predicted from fewer.
/// </param>
internal sealed record ScalePlan(EffectScale Scale, ComparedDoses Compared, bool GivesDifferences)
{
    /// <summary>Null if the model is to have no risks: for ridge, and for a dose without two to compare.</summary>
    /// <exception cref="InputException">A stated dose lies outside the data.</exception>
    public static ScalePlan? For(CohortProfile profile, FitOptions options)
    {
        if (options.Method == FitMethod.Ridge || (options.Dose && options.Doses is null))
        {
            return null;
        }

        bool allModify = profile.Modifiers.Length == profile.Covariates.Length;
        bool staysDifference = options.Scale == EffectScale.Auto && (!allModify || options.ConstantInTime);
        var scale = staysDifference ? EffectScale.Difference : options.Scale;
        var compared = options.Doses is { } doses
            ? new(Scaled(doses[0], profile), Scaled(doses[1], profile))
            : ComparedDoses.Arms;
        return new(scale, compared, GivesDifferences: allModify && scale != EffectScale.Difference);
    }

    private static double Scaled(double dose, CohortProfile profile)
    {
        var (low, high) = (profile.Doses.Low, profile.Doses.High);
        Limits.Require(
            dose >= low && dose <= high,
            $"--doses has {CellText.Format(dose)}, and the doses in the data run from {CellText.Format(low)} to "
                + $"{CellText.Format(high)}. Compare two within that range."
        );
        return (dose - low) / profile.DoseRange;
    }
}
