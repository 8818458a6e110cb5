namespace MrlFast.Cohorts;

/// <summary>A table that has had its first pass, and can be read again in the terms that the pass settled.</summary>
/// <param name="Profile">What the pass learnt.</param>
/// <param name="Options">How the rows are read.</param>
/// <param name="Share">This rank's rows.</param>
/// <param name="Roles">The columns' parts.</param>
/// <param name="Roster">Its subjects and clusters.</param>
/// <param name="Candidates">Per candidate column of <paramref name="Roles"/>. Null for one that is left out.</param>
/// <param name="OwnTotals">Of this rank's rows alone.</param>
/// <param name="Fingerprint">A hash of every value that this rank uses, if there is a checkpoint to match.</param>
internal sealed record ScannedCohort(
    CohortProfile Profile,
    FitOptions Options,
    CohortShare Share,
    ColumnRoles Roles,
    Roster Roster,
    Covariate?[] Candidates,
    CohortTotals OwnTotals,
    ulong Fingerprint
)
{
    /// <summary>The source of the rows, if their times are not the recorded ones.</summary>
    public RewrittenRows? Rewritten { get; init; }

    /// <summary>The first pass's copy of the rows, if it kept one.</summary>
    public (RowSpool Rows, SettledCoding Coding)? Spooled { get; init; }

    /// <summary>Null if the roster numbers the subjects, or if their positions do.</summary>
    public SubjectNumbers? Numbers { get; init; }

    /// <summary>Takes doses to the kernels' range, from 0 to 1.</summary>
    public static void ScaleDoses(Subjects subjects, Extent doses)
    {
        if (doses is { Low: 0, High: 1 })
        {
            return;
        }

        foreach (ref double dose in subjects.Treatments)
        {
            dose = (dose - doses.Low) / (doses.High - doses.Low);
        }
    }

    /// <summary>Reads this rank's rows again. A batch is valid until the next is asked for.</summary>
    /// <param name="stage">What to call the pass in reports of progress.</param>
    /// <param name="workers">With more than one thread, reading runs ahead.</param>
    /// <param name="observe">Sees each batch on the reading thread.</param>
    public IEnumerable<Subjects> Read(string stage, Workers workers, Action<Subjects>? observe = null)
    {
        var batches = Rewritten is null
            ? ReadUnchanged(observe, workers.Cancellation)
            : ReadRewritten(Rewritten, observe, workers.Cancellation);
        foreach (var batch in Prefetch.Ahead(batches, workers))
        {
            yield return batch;
            Options.Progress?.Report(new(stage, batch.Progress));
        }
    }

    public static InputException Changed() =>
        new("The data changed while they were being read. Fit again when nothing is writing to them.");

    /// <summary>The rows with their recorded times.</summary>
    public IEnumerable<Subjects> ReadUnchanged(Action<Subjects>? observe, CancellationToken cancellation)
    {
        foreach (var batch in Spooled?.Rows.Read(Spooled.Value.Coding.Kept, Prefetch.Buffers) ?? Parse(cancellation))
        {
            Spooled?.Coding.Apply(batch);
            ScaleDoses(batch, Profile.Doses);
            Numbers?.Apply(batch);
            observe?.Invoke(batch);
            yield return batch;
        }
    }

    /// <summary>Reads the table again, which must add up to what the first pass saw.</summary>
    private IEnumerable<Subjects> Parse(CancellationToken cancellation)
    {
        var coders = Array.ConvertAll(Candidates, covariate =>
            covariate is null ? null : new CovariateCoder(covariate)
        );
        var reader = new CohortReader(Share.Table, Roles, Options, coders, cancellation)
        {
            NextRow = Share.FirstRow,
            Roster = Roster,
        };
        var seen = new TotalsCounter(0, Options.Dose);
        foreach (var batch in reader.Read(Prefetch.Buffers))
        {
            // The kernels' grid ends at the last exit, so a later one must not reach them.
            seen.Add(batch);
            if (seen.Totals.Extents[SubjectBlock.Exit].High > Profile.LastExit)
            {
                throw Changed();
            }

            yield return batch;
        }

        if (!seen.Totals.Arms.SequenceEqual(OwnTotals.Arms) || seen.Totals.Weighted != OwnTotals.Weighted)
        {
            throw Changed();
        }
    }

    private IEnumerable<Subjects> ReadRewritten(
        RewrittenRows rows,
        Action<Subjects>? observe,
        CancellationToken cancellation
    )
    {
        foreach (var batch in rows.Read(cancellation))
        {
            foreach (double exit in batch.Exits)
            {
                if (exit > Profile.LastExit)
                {
                    throw Changed();
                }
            }

            Roster.Apply(batch);
            observe?.Invoke(batch);
            yield return batch;
        }
    }
}
