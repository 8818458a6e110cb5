using MrlFast.Cohorts;

namespace MrlFast.Populations;

/// <summary>Why a cohort gives no risks for a population.</summary>
internal enum PopulationObstacle
{
    /// <summary>There are no two arms to weigh.</summary>
    Dose,

    /// <summary>Those who had the event before they could enter are unknown, and so is the population.</summary>
    LateEntry,

    /// <summary>Those who are left at a later start differ between the arms.</summary>
    LaterStart,

    /// <summary>A subject has no one treatment, set of covariates and exit.</summary>
    ChangingRows,

    /// <summary>The arms have too few events or subjects among those who could have had either treatment.</summary>
    TooFew,
}

/// <summary>
/// A population's risks need subjects who are all followed from one time zero, on one treatment each.
/// </summary>
internal static class PopulationDesign
{
    /// <summary>Null if the design has none.</summary>
    public static PopulationObstacle? ObstacleIn(ScannedCohort cohort)
    {
        var (profile, options) = (cohort.Profile, cohort.Options);
        double origin = profile.FirstEntry;
        bool enterLate = cohort.Roster.Ids?.Entries.Any(subject => subject.FirstEntry > origin)
            ?? profile.Totals.Extents[SubjectBlock.Entry].High > origin;
        if (options.Dose)
        {
            return PopulationObstacle.Dose;
        }

        if (enterLate)
        {
            return PopulationObstacle.LateEntry;
        }

        if (options.Start is { } start && start != origin)
        {
            return PopulationObstacle.LaterStart;
        }

        // The sample has joined the rows that only cut a subject's follow-up into pieces.
        bool changes =
            profile.SubjectRows is { Switchers: > 0 } or { AreDependent: true }
            || profile.Sample.Cases.Entries.ContainsAnyExcept(origin)
            || profile.Sample.Others.Entries.ContainsAnyExcept(origin);
        return changes ? PopulationObstacle.ChangingRows : null;
    }

    /// <summary>Each subject's last row, which in such a design says all that the earlier ones do.</summary>
    public static Subjects LastRows(Subjects batch) =>
        batch.Endings.Contains(Ending.Continues) ? batch.Where(i => batch.Endings[i] != Ending.Continues) : batch;
}
