using MrlFast.Cohorts.Guards;
using MrlFast.Cohorts.Values;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>Reads a table for the first time: checks every cell, counts, samples, and settles the covariates.</summary>
internal sealed class FirstPass
{
    private readonly CohortColumns cohort;
    private readonly Table table;
    private readonly FitOptions options;
    private readonly Workers workers;
    private readonly ColumnRoles roles;
    private readonly CohortShare share;
    private readonly Roster roster;
    private readonly CohortReader reader;
    private readonly RowSpool? spool;

    private FirstPass(CohortColumns cohort, FitOptions options, Workers workers, Spools? spools)
    {
        (this.cohort, this.options, this.workers) = (cohort, options, workers);
        (table, roles) = (cohort.Table, cohort.Roles);
        share = new(table, roles, options, workers);
        spool = table.IsParsed && !options.NoSpool ? spools?.Open(share.Coders.Length) : null;
        roster = Roster.Read(share, roles, options, workers);
        reader = new(share.Table, roles, options, share.Coders, workers.Cancellation)
        {
            NextRow = share.FirstRow,
            Roster = roster,
        };
    }

    /// <summary>If the pass finds near ties, it is made again with the times snapped.</summary>
    /// <param name="table">The rows.</param>
    /// <param name="options">How to read them.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="spools">Owns any copy of the rows. Without it, later passes parse them again.</param>
    public static ScannedCohort Run(Table table, FitOptions options, Workers workers, Spools? spools = null) =>
        Run(ColumnSettlement.Run(table, options, workers.Cancellation), options, workers, spools);

    /// <summary>The same for a cohort whose columns are settled.</summary>
    public static ScannedCohort Run(CohortColumns cohort, FitOptions options, Workers workers, Spools? spools = null)
    {
        var scanned = ScanAndNumber(cohort, options, workers, spools);
        if (NearTies.Find(scanned.Profile.Sample) is not { } negligible)
        {
            return scanned;
        }

        scanned.Spooled?.Rows.Dispose();
        return ScanAndNumber(cohort, options with { NegligibleTime = negligible }, workers, spools);
    }

    public static ScannedCohort AsRecorded(Table table, FitOptions options, Workers workers) =>
        ScanAndNumber(ColumnSettlement.Run(table, options, workers.Cancellation), options, workers, spools: null);

    private static ScannedCohort ScanAndNumber(
        CohortColumns cohort,
        FitOptions options,
        Workers workers,
        Spools? spools
    ) => SubjectNumbers.Assign(new FirstPass(cohort, options, workers, spools).Scan(), workers);

    private ScannedCohort Scan()
    {
        var survey = new CohortSurvey(share.Coders.Length, options, roster);
        foreach (var batch in Prefetch.Ahead(reader.Read(Prefetch.Buffers), workers))
        {
            survey.Add(batch);
            spool?.Add(batch);
            options.Progress?.Report(new("Checking the data", batch.Progress));
        }

        var overRows = share.Merge(survey.Totals);
        var subjectRows = roster.Ids is null ? null : SubjectRows.Of(roster.Ids.Entries, overRows);
        var totals = subjectRows?.Recount(roster.Ids!.Entries, overRows) ?? overRows;
        var tally = share.Merge(reader.Tally);
        string[] armLabels = share.Merge(reader.ArmLabels);
        RefuseOutcomeInGaps(tally, overRows);
        RequireUsable(totals, tally);
        roster.RequireEnoughClusters(options);

        var doses = totals.Extents[SubjectBlock.Treatment];
        var sample = survey.Sample(share, totals);
        ScannedCohort.ScaleDoses(sample.Cases, doses);
        ScannedCohort.ScaleDoses(sample.Others, doses);

        var levels = Array.ConvertAll(share.Coders, coder => coder.Levels);
        var settled = new CovariateSettlement(cohort, options, totals, sample, levels, workers);
        RefuseOutcome(new(cohort, sample, settled.Candidates));
        var doubts = new ValueWarnings(cohort, options, totals).Find(
            settled.Uniform,
            settled.CandidateValues,
            settled.Candidates,
            tally
        );
        Covariate[] covariates = [.. settled.Candidates.OfType<Covariate>()];
        var profile = new CohortProfile
        {
            TimeName = table.Columns[roles.Time],
            EventName = table.Columns[roles.Event],
            TreatmentName = table.Columns[roles.Treatment],
            ArmLabels = armLabels,
            Totals = totals,
            CompetingEvents = subjectRows?.CompetingEvents ?? tally.CompetingEvents,
            RowsLeftOut = tally.LeftOut,
            SubjectRows = subjectRows,
            Clusters = roster.Clusters?.Entries.Length,
            Doses = doses,
            HasNearTies = options.NegligibleTime is not null,
            Covariates = covariates,
            Modifiers = [.. Enumerable.Range(0, covariates.Length).Where(c => covariates[c].IsModifier)],
            Sample = settled.Sample,
            Uniform = settled.Uniform,
            Sorted = settled.Sorted,
            EventTimes = Quantiles.Distinct(Quantiles.Sorted(settled.Sample.Events.Exits)),
            Notices = [.. table.Notices, .. cohort.Notices, .. tally.Notices(), .. settled.Notices, .. SpoolNotices()],
            Warnings = [.. cohort.Warnings, .. settled.Warnings, .. doubts],
            Reading = cohort.Reading,
            Unit = cohort.Unit,
            TimeKind = cohort.TimeKind,
        };
        return new(profile, options, share, roles, roster, settled.Candidates, survey.Totals, survey.Fingerprint)
        {
            Spooled = spool is { HasFailed: false } ? (spool, settled.Coding) : null,
        };
    }

    /// <summary>Gaps that give the outcome away drop most of the events, or many of the others.</summary>
    private void RefuseOutcomeInGaps(RowTally tally, CohortTotals kept)
    {
        const double LeastShare = 0.2;
        long fewest = (long)(LeastShare * Math.Min(kept.EventCount, kept.Count - kept.EventCount));
        var gappy = tally.MissingByColumn.Where(pair => pair.Value > fewest);
        var columns = gappy.Select(pair => ColumnRoles.FindOnly(table, pair.Key));
        OutcomeLeaks.RefuseGaps(table, roles, columns, options, workers.Cancellation);
    }

    private void RefuseOutcome(OutcomeLeaks leaks)
    {
        leaks.Refuse(options.Horizon);
        if (options.Horizon is not null && leaks.MayLieBeyondHorizon())
        {
            _ = new FirstPass(cohort, options with { Horizon = null }, workers, spools: null).Scan();
        }
    }

    private string[] SpoolNotices() =>
        spool is { HasFailed: true }
            ?
            [
                "The temporary folder could not hold a copy of the rows, so each pass parsed them again, which is "
                    + "slower and changes no result. Set TMPDIR to a folder with room, or give --no-spool.",
            ]
            : [];

    private void RequireUsable(CohortTotals totals, RowTally tally)
    {
        var doses = totals.Extents[SubjectBlock.Treatment];
        if (totals.Count > 0 && doses.Low == doses.High)
        {
            throw reader.Refusals.OneArm(tally);
        }

        if (totals.Count > 0 && totals.EventCount == 0)
        {
            throw reader.Refusals.NoEvents(tally);
        }

        int least = Math.Max(Limits.MinSubjects, 2 * options.Folds);
        string usable = CellText.Count(totals.Count, options.Id is null ? "usable row" : "subject");
        string tooFew = $"The data have {usable}, and a fit needs at least {least}.";
        Limits.Require(totals.Count >= least, string.Join(' ', [tooFew, .. tally.Notices(), "Give it more subjects."]));
        Limits.Require(
            totals.Weighted.PersonTime > 0,
            $"Column {CellText.Quote(options.Time)} gives no subject any follow-up. "
                + "Name the column of follow-up times with --time."
        );
    }
}
