namespace MrlFast.Cohorts;

/// <summary>One pass over a table: checks every cell that the fit uses, and yields subjects.</summary>
internal sealed class CohortReader
{
    private const int TimeColumn = 0,
        EventColumn = 1,
        TreatmentColumn = 2;

    private readonly Table table;
    private readonly FitOptions options;
    private readonly Refusals refusals;
    private readonly int[] columns;
    private readonly int entryColumn,
        weightColumn,
        firstCovariate;
    private readonly CovariateCoder[] coders;
    private readonly BinaryCoding events,
        arms;

    /// <param name="table">The source.</param>
    /// <param name="roles">Its columns' parts.</param>
    /// <param name="options">The codes, the horizon and the rule for missing values.</param>
    /// <param name="coders">Per candidate covariate. Null for one that is only checked for missing values.</param>
    /// <param name="cancellation">Stops the search for an error's cause.</param>
    public CohortReader(
        Table table,
        ColumnRoles roles,
        FitOptions options,
        CovariateCoder?[] coders,
        CancellationToken cancellation
    )
    {
        (this.table, this.options) = (table, options);
        int[] parts =
        [
            roles.Time,
            roles.Event,
            roles.Treatment,
            .. new[] { roles.Entry, roles.Weights }.Where(column => column >= 0),
        ];
        (entryColumn, weightColumn, firstCovariate) = (
            Array.IndexOf(parts, roles.Entry),
            Array.IndexOf(parts, roles.Weights),
            parts.Length
        );
        columns =
        [
            .. parts,
            .. roles
                .Covariates.Index()
                .OrderBy(candidate => coders[candidate.Index] is null)
                .Select(candidate => candidate.Item.Column),
        ];
        this.coders = [.. coders.OfType<CovariateCoder>()];
        refusals = new(table, columns, options, cancellation);
        events = new(options.EventValue, null, options.Competing);
        arms = new(options.Treated, options.Control, []);
        Limits.Require(
            !events.Conflicts,
            "--competing lists the code of the event itself. Name the event with --event-value, and only the other "
                + "causes with --competing."
        );
        Limits.Require(!arms.Conflicts, "--treated and --control name the same arm. Give two different codes.");
    }

    public RowTally Tally { get; } = new();

    /// <summary>The control's and the treated arm's codes as the data spell them.</summary>
    public string?[] ArmLabels => arms.Labels;

    public string?[] EventLabels => events.Labels;

    /// <summary>The number in the whole cohort of the next row that is kept.</summary>
    public long NextRow { get; set; }

    public Refusals Refusals => refusals;

    /// <summary>
    /// Batches come from a ring of <paramref name="buffers"/>, so each is valid until that many more have been made.
    /// </summary>
    public IEnumerable<Subjects> Read(int buffers)
    {
        var ring = new Subjects?[buffers];
        var kept = new List<int>();
        int next = 0;
        foreach (var block in table.Read(columns))
        {
            if (ring[next] is not { } batch || batch.Capacity < block.Count)
            {
                ring[next] = batch = new(block.Count, coders.Length);
            }

            Encode(block, batch, kept);
            next = (next + 1) % buffers;
            yield return batch;
        }
    }

    private void Encode(TableBlock block, Subjects batch, List<int> kept)
    {
        int[] gappy =
        [
            .. Enumerable
                .Range(0, columns.Length)
                .Where(c => block.Columns[c].Numbers[..block.Count].Contains(double.NaN)),
        ];
        kept.Clear();
        for (int row = 0; row < block.Count; row++)
        {
            if (ReadFollowUp(block, row, gappy, batch.Values, kept.Count))
            {
                batch.Values[batch.Values.Rows - 1, kept.Count] = NextRow++;
                kept.Add(row);
            }
        }

        (batch.Count, batch.Progress) = (kept.Count, block.Progress);
        for (int c = 0; c < coders.Length; c++)
        {
            var cells = block.Columns[firstCovariate + c];
            var numbers = cells.Numbers;
            var target = batch.Covariate(c);
            for (int i = 0; i < target.Length; i++)
            {
                double number = numbers[kept[i]];
                if (double.IsNaN(target[i] = coders[c].Read(number, double.IsNaN(number) ? cells.Text(kept[i]) : null)))
                {
                    throw refusals.Covariate(block, firstCovariate + c, kept[i], coders[c]);
                }
            }
        }
    }

    /// <summary>
    /// Writes all but the covariates to a column of <paramref name="target"/>. False if the row is left out.
    /// </summary>
    private bool ReadFollowUp(TableBlock block, int row, int[] gappy, Matrix target, int column)
    {
        var treatments = block.Columns[TreatmentColumn];
        double treatment =
            treatments.IsMissing(row) ? 0
            : options.Dose ? Number(block, TreatmentColumn, row, signed: true)
            : arms.Read(treatments.Numbers[row], treatments.Text(row));
        if (!options.Dose && treatment is BinaryCoding.Unknown or BinaryCoding.Aside)
        {
            Tally.OtherArms +=
                treatment == BinaryCoding.Aside ? 1 : throw refusals.Treatment(block, TreatmentColumn, row);
            return false;
        }

        if (gappy.Length > 0 && HasGap(block, row, gappy))
        {
            return false;
        }

        double exit = Number(block, TimeColumn, row),
            entry = entryColumn < 0 ? 0 : Number(block, entryColumn, row);
        double weight = weightColumn < 0 ? 1 : Number(block, weightColumn, row);
        var codes = block.Columns[EventColumn];
        int status = events.Read(codes.Numbers[row], codes.Text(row));
        if (status == BinaryCoding.Unknown || entry > exit)
        {
            throw entry > exit
                ? refusals.EntryAfterExit(block, entryColumn, row, entry, exit)
                : refusals.Event(block, EventColumn, row);
        }

        if (weight == 0 || entry >= options.Horizon)
        {
            Tally.ZeroWeights += weight == 0 ? 1 : 0;
            Tally.EnteredAfterHorizon += weight == 0 ? 0 : 1;
            return false;
        }

        status = exit > options.Horizon ? 0 : status;
        Tally.CompetingEvents += status == BinaryCoding.Aside ? 1 : 0;
        target[SubjectBlock.Entry, column] = entry;
        target[SubjectBlock.Exit, column] = Math.Min(exit, options.Horizon ?? exit);
        target[SubjectBlock.Event, column] = status == 1 ? 1 : 0;
        target[SubjectBlock.Treatment, column] = treatment;
        target[SubjectBlock.Weight, column] = weight;
        return true;
    }

    private bool HasGap(TableBlock block, int row, int[] gappy)
    {
        bool found = false;
        foreach (int c in gappy)
        {
            if (block.Columns[c].IsMissing(row))
            {
                string name =
                    options.Missing == MissingValues.Drop
                        ? table.Columns[columns[c]]
                        : throw refusals.Missing(block, c, row);
                Tally.MissingByColumn[name] = Tally.MissingByColumn.GetValueOrDefault(name) + 1;
                found = true;
            }
        }

        Tally.Incomplete += found ? 1 : 0;
        return found;
    }

    private double Number(TableBlock block, int column, int row, bool signed = false)
    {
        double number = block.Columns[column].Numbers[row];
        return number <= Limits.Magnitude && number >= (signed ? -Limits.Magnitude : 0)
            ? number + 0.0
            : throw refusals.Number(block, column, row);
    }
}
