namespace MrlFast.Cohorts;

/// <summary>One block of a stream, with the pilot's columns and codes.</summary>
/// <param name="Subjects">All of its rows, with doses on the pilot's scale.</param>
/// <param name="CompetingEvents">How many of them ended in one.</param>
internal sealed record StreamBlock(Subjects Subjects, long CompetingEvents)
{
    /// <summary>No row may be left out, since each has its nuisance values by position.</summary>
    public static StreamBlock Read(Table rows, CohortProfile pilot, FitOptions options)
    {
        var named = options with
        {
            Covariates = [.. pilot.Covariates.Select(covariate => covariate.Name)],
            Modifiers = [],
            Factors = [],
            Missing = MissingValues.Error,
        };
        var coders = Array.ConvertAll(pilot.Covariates, covariate => new CovariateCoder(covariate));
        var reader = new CohortReader(rows, ColumnRoles.Resolve(rows, named), named, coders, default);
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
