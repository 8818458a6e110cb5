using MrlFast.Cohorts;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// In a small cohort, the evidence for targeting depends much on who fell in which fold. So it is found under several
/// splits, and averaged.
/// </summary>
internal static class RepeatedSplits
{
    /// <summary>Ten leave a third of one split's noise.</summary>
    private const int MostSplits = 10;

    /// <summary>The splits hold so many subjects together, which bounds their cost.</summary>
    private const int MostSubjects = 30_000;

    /// <summary>Keeps the shuffles clear of the sampler's streams of draws.</summary>
    private const int FirstStream = 100;

    /// <summary>
    /// The whole cohort for each split, with its subjects numbered anew. There are none if one split has to do: in a
    /// large cohort, and where the working models belong to the first split's folds.
    /// </summary>
    public static IEnumerable<Subjects> Of(CohortProfile profile, WorkingModels models)
    {
        long count = Math.Min(MostSplits, MostSubjects / profile.Totals.Count);
        bool mayRepeat =
            count > 1 && models.Models.Distinct().Count() == 1 && profile.Uniform.Count == profile.Totals.Count;
        for (int split = 0; mayRepeat && profile.Covariates.Length > 0 && split < count; split++)
        {
            var draws = new Draws(profile.Sample.Hash.Seed, FirstStream + split);
            var cohort = profile.Uniform.Copy();
            double[] numbers = cohort.Clusters.ToArray();
            Array.Sort(Array.ConvertAll(numbers, _ => draws.Uniform()), numbers);
            numbers.CopyTo(cohort.Clusters);
            yield return cohort;
        }
    }
}
