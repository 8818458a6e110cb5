using MrlFast.Cohorts;

namespace MrlFast.Findings;

/// <summary>Looks for a single covariate that tells the arms apart.</summary>
internal static class SeparationCheck
{
    /// <summary>A level is reported when one arm lacks it although this many were expected there by chance.</summary>
    private const int ExpectedInArm = 8;

    /// <summary>The ranges of smaller arms can lie apart by chance.</summary>
    private const int FewestInArm = 5;

    /// <param name="profile">The cohort.</param>
    /// <param name="split">The scaled treatment above which a subject counts as treated.</param>
    public static IEnumerable<Separation> Of(CohortProfile profile, double split)
    {
        int[] arms = Array.ConvertAll(profile.Uniform.Treatments.ToArray(), treatment => treatment > split ? 1 : 0);
        int treated = arms.Sum();
        int[] armSizes = [arms.Length - treated, treated];
        for (int c = 0; c < profile.Covariates.Length; c++)
        {
            var covariate = profile.Covariates[c];
            if (covariate.IsCategorical)
            {
                var levels = LevelsInOneArm(covariate, profile.Uniform.Covariate(c), arms, armSizes);
                if (levels.Count > 0)
                {
                    yield return new(covariate.Name, levels);
                }
            }
            else if (armSizes.Min() >= FewestInArm && RangesLieApart(profile.Uniform.Covariate(c), arms))
            {
                yield return new(covariate.Name, []);
            }
        }
    }

    private static List<string> LevelsInOneArm(
        Covariate covariate,
        ReadOnlySpan<double> values,
        int[] arms,
        int[] armSizes
    )
    {
        var counts = new int[2, covariate.Levels.Count];
        for (int i = 0; i < values.Length; i++)
        {
            counts[arms[i], (int)values[i]]++;
        }

        bool Lacks(int arm, int level)
        {
            double expected = (double)counts[1 - arm, level] * armSizes[arm] / arms.Length;
            return counts[arm, level] == 0 && expected >= ExpectedInArm;
        }

        return
        [
            .. LevelOrder
                .Natural(covariate.Levels)
                .Where(level => Lacks(0, level) || Lacks(1, level))
                .Select(level => covariate.Levels[level]),
        ];
    }

    private static bool RangesLieApart(ReadOnlySpan<double> values, int[] arms)
    {
        Extent[] ranges = [Extent.Empty, Extent.Empty];
        for (int i = 0; i < values.Length; i++)
        {
            ranges[arms[i]] = ranges[arms[i]].With(values[i]);
        }

        return ranges[0].High < ranges[1].Low || ranges[1].High < ranges[0].Low;
    }
}
