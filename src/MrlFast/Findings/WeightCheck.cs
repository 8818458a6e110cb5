using MrlFast.Cohorts;

namespace MrlFast.Findings;

/// <summary>Finds the arms in which a few sampling weights dominate, by Kish's effective size, (Σω)² / Σω².</summary>
internal static class WeightCheck
{
    /// <summary>An arm is warned of when its effective size is under this share of its size.</summary>
    private const double LeastEffectiveShare = 0.25;

    /// <summary>
    /// A case-cohort sample with weights 1 and 20 can have an effective share as low as 0.18, though many subjects
    /// carry the larger weight. So weights within this ratio pass, unless one has <see cref="DominantShare"/>.
    /// </summary>
    private const double OrdinaryRatio = 25;

    /// <summary>A share of an arm's total weight that twenty subjects at most can have.</summary>
    private const double DominantShare = 0.05;

    public static IEnumerable<Remark> Warnings(CohortTotals totals)
    {
        if (!totals.WeightsDiffer)
        {
            yield break;
        }

        bool oneGroup = totals.Weights[1].Rows == 0;
        double smallest = totals.Extents[SubjectBlock.Weight].Low;
        for (int arm = 0; arm < (oneGroup ? 1 : 2); arm++)
        {
            var weights = totals.Weights[arm];
            double effectiveShare = weights.Sum * weights.Sum / weights.SumOfSquares / weights.Rows;
            double largestShare = weights.Largest / weights.Sum;
            bool ordinary = weights.Largest <= OrdinaryRatio * smallest && largestShare < DominantShare;
            if (effectiveShare < LeastEffectiveShare && !ordinary)
            {
                // The sums are over rows, and a subject may have several.
                double subjects = totals.Arms[arm].Subjects;
                double effective = Math.Max(1, effectiveShare * subjects);
                var side = arm == 0 ? ComparedArm.Control : ComparedArm.Treated;
                yield return new DominantWeights(oneGroup ? null : side, (long)subjects, effective, largestShare);
            }
        }
    }
}
