using MrlFast.Splines;
using MrlFast.Teams;

namespace MrlFast.Cohorts;

/// <summary>What the first pass learns of a cohort: its totals, its covariates and a sample. It also starts the later passes.</summary>
internal sealed class CohortProfile
{
    private readonly Table table;
    private readonly ColumnRoles roles;
    private readonly FitOptions options;
    private readonly Covariate?[] candidates;
    private readonly CohortShare share;

    /// <summary>Of this rank's rows alone.</summary>
    private readonly CohortTotals own;

    private CohortProfile(Table table, FitOptions options, Workers workers)
    {
        (this.table, this.options, roles) = (table, options, ColumnRoles.Resolve(table, options));
        share = new(table, roles, options, workers);
        var reader = new CohortReader(share.Table, roles, options, share.Coders, workers.Cancellation)
        {
            NextRow = share.FirstRow,
        };
        var hash = new RowHash(options.Seed, options.Folds);
        own = CohortTotals.Empty(share.Coders.Length);
        Reservoir events = new(options.NuisanceSample, share.Coders.Length, hash),
            others = new(options.NuisanceSample, share.Coders.Length, hash);
        foreach (var batch in Prefetch.Ahead(reader.Read(Prefetch.Buffers), workers))
        {
            own.Add(batch, options.Dose);
            Fingerprint = options.Checkpoint is null ? 0 : RowHash.Absorb(Fingerprint, batch);
            Span<double> flags = batch.Events,
                rows = batch.Rows;
            for (int i = 0; i < batch.Count; i++)
            {
                (flags[i] > 0 ? events : others).Offer(batch, i, hash.Priority((long)rows[i]));
            }

            options.Progress?.Report(new("Checking the data", batch.Progress));
        }

        (Totals, Tally, ArmLabels) = (share.Merge(own), share.Merge(reader.Tally), share.Merge(reader.ArmLabels));
        Check(reader.Refusals);
        long otherCount = Totals.Count - Totals.EventCount;
        var sample = new TrainingSample(
            share.Merge(events.Finish(), Totals.EventCount, options.NuisanceSample, hash),
            share.Merge(others.Finish(), otherCount, options.NuisanceSample, hash),
            Totals.EventCount,
            otherCount,
            hash
        );
        ScaleDoses(sample.Events, Totals);
        ScaleDoses(sample.Others, Totals);

        Notices = [.. table.Notices, .. roles.Notices, .. Tally.Notices()];
        var settled = new CovariateSettlement(
            table,
            roles,
            Totals,
            sample,
            options.NuisanceSample,
            Array.ConvertAll(share.Coders, coder => coder.Levels),
            workers
        );
        (candidates, Sample, Uniform, Sorted) = (settled.Candidates, settled.Sample, settled.Uniform, settled.Sorted);
        Notices.AddRange(settled.Notices);
        Covariates = [.. candidates.OfType<Covariate>()];
        Modifiers = [.. Enumerable.Range(0, Covariates.Length).Where(c => Covariates[c].IsModifier)];
        EventTimes = Quantiles.Distinct(Quantiles.Sorted(Sample.Events.Exits));
    }

    public CohortTotals Totals { get; }

    public RowTally Tally { get; }

    public string[] ArmLabels { get; }

    public Covariate[] Covariates { get; }

    /// <summary>Indices into <see cref="Covariates"/>.</summary>
    public int[] Modifiers { get; }

    public TrainingSample Sample { get; }

    /// <summary>A simple random sample, which is the whole of a cohort that is no larger than the cap.</summary>
    public Subjects Uniform { get; }

    /// <summary>Per continuous covariate, the values of <see cref="Uniform"/> in order.</summary>
    public double[][] Sorted { get; }

    /// <summary>The distinct times of the sampled events, in order.</summary>
    public double[] EventTimes { get; }

    public List<string> Notices { get; }

    public double FirstEntry => Totals.Extents[SubjectBlock.Entry].Low;

    public double LastExit => Totals.Extents[SubjectBlock.Exit].High;

    /// <summary>Events per unit of person-time.</summary>
    public double EventRate => Totals.Weighted[1] / Totals.Weighted[2];

    /// <summary>The kernels see a treatment from 0 to 1. For a dose, these are the doses at the two ends.</summary>
    public Extent Doses => Totals.Extents[SubjectBlock.Treatment];

    public string TimeName => table.Columns[roles.Time];

    public string EventName => table.Columns[roles.Event];

    public string TreatmentName => table.Columns[roles.Treatment];

    /// <summary>A hash of every value that this rank uses, if there is a checkpoint to match it with.</summary>
    public ulong Fingerprint { get; }

    /// <summary>The subjects that this rank reads.</summary>
    public long OwnCount => own.Count;

    public static CohortProfile Scan(Table table, FitOptions options, Workers workers) => new(table, options, workers);

    /// <summary>Other rows with this cohort's columns and codes, all in one batch. None may be left out.</summary>
    public Subjects Encode(Table rows, CancellationToken cancellation)
    {
        var named = options with
        {
            Covariates = [.. Covariates.Select(covariate => covariate.Name)],
            Modifiers = [],
            Factors = [],
            Missing = MissingValues.Error,
        };
        var reader = new CohortReader(
            rows,
            ColumnRoles.Resolve(rows, named),
            named,
            Array.ConvertAll(Covariates, covariate => new CovariateCoder(covariate)),
            cancellation
        );
        Subjects[] batches = [.. reader.Read(1).Select(batch => batch.Select([.. Enumerable.Range(0, batch.Count)]))];
        Limits.Require(
            reader.Tally.LeftOut == 0,
            $"A block's rows must all be used, to match their nuisance values. {string.Join(' ', reader.Tally.Notices())} Remove those rows first."
        );
        var all = new Subjects(batches.Sum(batch => batch.Count), Covariates.Length);
        Array.ForEach(batches, batch => all.Append(batch, [.. Enumerable.Range(0, batch.Count)]));
        ScaleDoses(all, Totals);
        return all;
    }

    private static InputException Changed() =>
        new("The data changed while they were being read. Fit again when nothing is writing to them.");

    /// <summary>Reads the cohort again. A batch is valid until the next is asked for. <paramref name="inspect"/> sees each on the reading thread.</summary>
    public IEnumerable<Subjects> Read(string stage, Workers workers, Action<Subjects>? inspect = null)
    {
        foreach (var batch in Prefetch.Ahead(ReadUnchanged(inspect, workers.Cancellation), workers))
        {
            yield return batch;
            options.Progress?.Report(new(stage, batch.Progress));
        }
    }

    private IEnumerable<Subjects> ReadUnchanged(Action<Subjects>? inspect, CancellationToken cancellation)
    {
        var reader = new CohortReader(
            share.Table,
            roles,
            options,
            Array.ConvertAll(candidates, c => c is null ? null : new CovariateCoder(c)),
            cancellation
        )
        {
            NextRow = share.FirstRow,
        };
        var seen = CohortTotals.Empty(0);
        foreach (var batch in reader.Read(Prefetch.Buffers))
        {
            seen.Add(batch, options.Dose);
            if (seen.Extents[SubjectBlock.Exit].High > LastExit)
            {
                throw Changed();
            }

            ScaleDoses(batch, Totals);
            inspect?.Invoke(batch);
            yield return batch;
        }

        if (!seen.Subjects.SequenceEqual(own.Subjects) || !seen.Weighted.SequenceEqual(own.Weighted))
        {
            throw Changed();
        }
    }

    private static void ScaleDoses(Subjects subjects, CohortTotals totals)
    {
        var doses = totals.Extents[SubjectBlock.Treatment];
        foreach (ref double dose in (doses.Low, doses.High) == (0, 1) ? [] : subjects.Treatments)
        {
            dose = (dose - doses.Low) / (doses.High - doses.Low);
        }
    }

    private void Check(Refusals refusals)
    {
        var (totals, doses) = (Totals, Doses);
        if (totals.Count > 0 && (doses.Low == doses.High || totals.EventCount == 0))
        {
            throw doses.Low == doses.High ? refusals.OneArm() : refusals.NoEvents();
        }

        int least = Math.Max(Limits.MinSubjects, 2 * options.Folds);
        Limits.Require(
            totals.Count >= least,
            string.Join(
                ' ',
                [
                    $"The data have {CellText.Count(totals.Count, "usable row")}, and a fit needs at least {least}.",
                    .. Tally.Notices(),
                    "Give it more subjects.",
                ]
            )
        );
        Limits.Require(
            totals.Weighted[2] > 0,
            $"Column {CellText.Quote(options.Time)} gives no subject any follow-up. Name the column of follow-up times with --time."
        );
    }
}
