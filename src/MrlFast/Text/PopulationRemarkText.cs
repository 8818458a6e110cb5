using System.Diagnostics;
using MrlFast.Populations;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>Puts the warnings and notices about the population into words.</summary>
internal static class PopulationRemarkText
{
    public static string Of(PopulationRemark remark) =>
        remark switch
        {
            NoPopulation(var obstacle) => $"There are no risks for a population, and no subgroups: {Why(obstacle)}",

            NarrowedPopulation(var share, Population.Treated) =>
                $"Of the treated, {Percent(share)} could hardly have gone without treatment, so the population is "
                    + "narrowed to those who could.",

            NarrowedPopulation(var share, _) =>
                $"Of the subjects, {Percent(share)} could hardly have had one of the treatments, so the population is "
                    + "those who could have had either. Give --population to choose another.",

            PopulationLacksOverlap(var share) =>
                $"The population is the whole cohort, and {Percent(share)} of it could hardly have had one of the "
                    + "treatments. Their risk under that treatment comes from the hazard model alone, and the "
                    + "intervals "
                    + "do not allow for its error.",

            BorrowedHazards(var learner) =>
                $"The nuisance learner {CellText.Quote(learner)} gives no hazard for each arm. So the "
                    + "population's risks use its propensity, and the default learner's hazards.",

            UnreachedTimes(var times, var first, var last) =>
                $"The population's risks cannot be given at {string.Join(", ", times.Select(CellText.Format))}, where "
                    + $"an arm has too few events or too few at risk. Give --at a time from {Number(first)} to "
                    + $"{Number(last)}.",

            _ => throw new UnreachableException($"{remark.GetType().Name} has no wording."),
        };

    private static string Why(PopulationObstacle obstacle) =>
        obstacle switch
        {
            PopulationObstacle.Dose => "they compare two arms, and the treatment is a dose.",
            PopulationObstacle.LateEntry =>
                "subjects enter at different times, so no one group is followed from time zero. Count time from each "
                    + "subject's entry to get them.",
            PopulationObstacle.LaterStart =>
                "they run from the time of entry, and those who are left at a later one differ between the arms. Leave "
                    + "out --start to get them.",
            PopulationObstacle.ChangingRows =>
                "they need one treatment, one set of covariates and one unbroken follow-up for each subject. Give each "
                    + "subject one row, with their values at time zero, to get them.",
            _ => "among those who could have had either treatment, an arm has too few events or too few at risk.",
        };
}
