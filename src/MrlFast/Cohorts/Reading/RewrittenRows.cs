namespace MrlFast.Cohorts;

/// <summary>A cohort's rows with their times rewritten by a rule, and then cut at the horizon.</summary>
/// <param name="Recorded">The cohort as it is recorded, read without a horizon.</param>
/// <param name="Rule">Sees the subjects' numbers in the roster of <paramref name="Recorded"/>.</param>
/// <param name="Horizon">Infinite if there is none.</param>
internal sealed record RewrittenRows(ScannedCohort Recorded, ITimeRule Rule, double Horizon)
{
    private const string Stage = "Spreading the rounded times";

    /// <summary>Reads this rank's rows. The check that the data have not changed is on their recorded times.</summary>
    public IEnumerable<Subjects> Read(CancellationToken cancellation)
    {
        foreach (var batch in Recorded.ReadUnchanged(observe: null, cancellation))
        {
            Rule.Rewrite(batch);
            yield return double.IsFinite(Horizon) ? CutAtHorizon(batch) : batch;
        }
    }

    /// <summary>
    /// The cohort that these rows make. It takes one pass, and with --id or --cluster one more for a roster of its
    /// own, since the subjects' entries, exits and events are no longer the recorded ones.
    /// </summary>
    public ScannedCohort Survey(Workers workers)
    {
        var (options, share) = (Recorded.Options, Recorded.Share);

        // Its keys are the numbers in the recorded roster.
        var roster = Roster.Of(ReadAhead(workers), options);
        var survey = new CohortSurvey(Recorded.Profile.Covariates.Length, options, roster);
        var tally = new RowTally();
        foreach (var batch in ReadAhead(workers))
        {
            roster.Apply(batch);
            survey.Add(batch);
            tally.CompetingEvents += batch.Endings.Count(Ending.Competing);
        }

        tally.EnteredAfterHorizon = Recorded.OwnTotals.Count - survey.Totals.Count;
        roster.RequireEnoughClusters(options);
        return Recorded with
        {
            Profile = ProfileOf(survey, roster, share.Merge(tally), workers),
            Roster = roster,
            OwnTotals = survey.Totals,
            Fingerprint = Recorded.Fingerprint + survey.Fingerprint,
            Rewritten = this,
        };
    }

    private IEnumerable<Subjects> ReadAhead(Workers workers)
    {
        foreach (var batch in Prefetch.Ahead(Read(workers.Cancellation), workers))
        {
            yield return batch;
            Recorded.Options.Progress?.Report(new(Stage, batch.Progress));
        }
    }

    /// <summary>The covariates stay as they were settled. All that depends on times is new.</summary>
    private CohortProfile ProfileOf(CohortSurvey survey, Roster roster, RowTally tally, Workers workers)
    {
        var recorded = Recorded.Profile;
        var overRows = Recorded.Share.Merge(survey.Totals);
        var subjectRows = roster.Ids is null ? null : SubjectRows.Of(roster.Ids.Entries, overRows);
        var totals = subjectRows?.Recount(roster.Ids!.Entries, overRows) ?? overRows;
        RequireUsable(totals);

        Extent[] extents = [.. recorded.Totals.Extents];
        foreach (int row in new[] { SubjectBlock.Entry, SubjectBlock.Exit, SubjectBlock.Event, SubjectBlock.Weight })
        {
            extents[row] = totals.Extents[row];
        }

        var sample = survey.Sample(Recorded.Share, totals);
        return recorded.WithSample(sample, Recorded.Options.NuisanceSample, workers) with
        {
            Totals = totals with { Extents = extents },
            CompetingEvents = subjectRows?.CompetingEvents ?? tally.CompetingEvents,
            RowsLeftOut = recorded.RowsLeftOut + tally.LeftOut,
            SubjectRows = subjectRows,
            Clusters = roster.Clusters?.Entries.Length,
            Notices = [.. recorded.Notices, .. tally.Notices()],
        };
    }

    private void RequireUsable(CohortTotals totals)
    {
        var doses = totals.Extents[SubjectBlock.Treatment];
        bool enough = totals.Count >= Math.Max(Limits.MinSubjects, 2 * Recorded.Options.Folds);
        Limits.Require(
            enough && totals.EventCount > 0 && doses.Low < doses.High,
            "With the rounded times spread over their intervals, too few subjects, arms or events come before the "
                + "horizon. Raise --horizon."
        );
    }

    /// <summary>Censors at the horizon, and leaves out the rows that enter at or after it.</summary>
    private Subjects CutAtHorizon(Subjects batch)
    {
        var kept = new List<int>(batch.Count);
        ReadOnlySpan<double> entries = batch.Entries;
        Span<double> exits = batch.Exits;
        for (int i = 0; i < exits.Length; i++)
        {
            // The row that would go on from the horizon is left out.
            bool stopsThere = exits[i] >= Horizon && batch.Endings[i] == Ending.Continues;
            if (stopsThere || (exits[i] > Horizon && !NearTies.IsJustAfter(exits[i], Horizon)))
            {
                batch.Events[i] = 0;
                batch.Endings[i] = Ending.Plain;
            }

            exits[i] = Math.Min(exits[i], Horizon);
            if (entries[i] < Horizon && !NearTies.IsJustAfter(Horizon, entries[i]))
            {
                kept.Add(i);
            }
        }

        if (kept.Count == batch.Count)
        {
            return batch;
        }

        var selected = batch.Select([.. kept]);
        selected.Progress = batch.Progress;
        return selected;
    }
}
