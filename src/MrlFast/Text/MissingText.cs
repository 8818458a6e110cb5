namespace MrlFast.Text;

/// <summary>What a fit that kept subjects with missing covariates did, and what that assumes.</summary>
internal static class MissingText
{
    /// <summary>One paragraph, or none if no subject lacked a covariate.</summary>
    public static string[] Assumption(ModelSummary summary)
    {
        string[] names =
        [
            .. summary.Covariates.Where(covariate => covariate.HasGaps).Select(covariate => covariate.Name),
        ];
        return names.Length == 0
            ? []
            :
            [
                $"Subjects with a missing value of {string.Join(" or ", names)} were kept, and its being missing was "
                    + "adjusted for as information of its own. This assumes that treatment depended only on what was "
                    + "recorded: a value that is missing here, but that guided the choice of treatment, still "
                    + "confounds.",
            ];
    }
}
