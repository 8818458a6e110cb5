using MrlFast.Cohorts.Values;

namespace MrlFast.Cohorts;

/// <summary>One block of a stream, with the pilot's columns and codes.</summary>
/// <param name="Subjects">All of its rows, with doses on the pilot's scale.</param>
/// <param name="CompetingEvents">How many of them ended in one.</param>
internal sealed record StreamBlock(Subjects Subjects, long CompetingEvents)
{
    /// <summary>No row may be left out, since each has its nuisance values by position.</summary>
    public static StreamBlock Read(Table rows, CohortProfile pilot, FitOptions options)
    {
        var strict = options with { Missing = MissingValues.Error };
        var (table, roles, _) = CohortColumns.Like(rows, pilot.Reading, pilot.Covariates, strict);
        var coders = new CovariateCoder?[roles.Covariates.Length];
        Array.ConvertAll(pilot.Covariates, covariate => new CovariateCoder(covariate)).CopyTo(coders, 0);
        var reader = new CohortReader(table, roles, strict, coders, default);
        Subjects[] batches = [.. reader.Read(buffers: 1).Select(batch => batch.Copy())];
        Limits.Require(
            reader.Tally.LeftOut == 0,
            "A block's rows must all be used, to match their nuisance values. "
                + $"{string.Join(' ', reader.Tally.Notices())} Remove those rows first."
        );

        var all = Subjects.Join(batches, pilot.Covariates.Length);
        ScannedCohort.ScaleDoses(all, pilot.Doses);
        return new(all, reader.Tally.CompetingEvents);
    }
}
