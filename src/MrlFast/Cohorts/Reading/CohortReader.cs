namespace MrlFast.Cohorts;

/// <summary>One pass over a table: checks every cell that the fit uses, and yields subjects.</summary>
internal sealed class CohortReader
{
    // A block's columns are these three, then any entry, weight, id and cluster, then the covariates that have a coder,
    // and last those that are only checked for missing values.
    public const int TimeColumn = 0;
    public const int EventColumn = 1;
    public const int TreatmentColumn = 2;

    private readonly Table table;
    private readonly FitOptions options;

    /// <summary>For each of a block's columns, its position in the table.</summary>
    private readonly int[] columns;

    // Positions in a block. An absent column is −1.
    private readonly int entryColumn;
    private readonly int weightColumn;
    private readonly int idColumn;
    private readonly int clusterColumn;
    private readonly int firstCovariate;

    private readonly CovariateCoder[] coders;
    private readonly BinaryCoding events;
    private readonly BinaryCoding arms;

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
        this.table = table;
        this.options = options;
        this.coders = [.. coders.OfType<CovariateCoder>()];

        int[] followUp = roles.FollowUp;
        entryColumn = Array.IndexOf(followUp, roles.Entry);
        weightColumn = Array.IndexOf(followUp, roles.Weights);
        idColumn = Array.IndexOf(followUp, roles.Id);
        clusterColumn = Array.IndexOf(followUp, roles.Cluster);
        firstCovariate = followUp.Length;
        columns = [.. followUp, .. CovariateColumns(roles, coders)];
        Refusals = new(table, roles, columns, options, cancellation);
        events = BinaryCoding.OfEvents(options);
        arms = BinaryCoding.OfArms(options);
    }

    public RowTally Tally { get; } = new();

    /// <summary>The control's and the treated arm's codes as the data spell them.</summary>
    public string?[] ArmLabels => arms.Labels;

    public string?[] EventLabels => events.Labels;

    /// <summary>The number in the whole cohort of the next row that is kept.</summary>
    public long NextRow { get; set; }

    /// <summary>Numbers the subjects and clusters. Without it a batch holds their keys.</summary>
    public Roster? Roster { get; init; }

    public Refusals Refusals { get; }

    /// <summary>
    /// Batches come from a ring of <paramref name="buffers"/>, so each is valid until that many more have been made.
    /// </summary>
    public IEnumerable<Subjects> Read(int buffers)
    {
        var ring = new Subjects?[buffers];
        var keptRows = new List<int>();
        int next = 0;
        foreach (var block in table.Read(columns))
        {
            var batch = ring[next];
            if (batch is null || batch.Capacity < block.Count)
            {
                batch = new(block.Count, coders.Length);
                ring[next] = batch;
            }

            Encode(block, batch, keptRows);
            next = (next + 1) % buffers;
            yield return batch;
        }
    }

    private static int[] CovariateColumns(ColumnRoles roles, CovariateCoder?[] coders)
    {
        var coded = roles.Covariates.Where((_, c) => coders[c] is not null);
        var onlyChecked = roles.Covariates.Where((_, c) => coders[c] is null);
        return [.. coded.Concat(onlyChecked).Select(candidate => candidate.Column)];
    }

    /// <summary>Goes by rows to settle which are kept, and then by columns for those rows' covariates.</summary>
    private void Encode(TableBlock block, Subjects batch, List<int> keptRows)
    {
        int[] mayHaveGaps = ColumnsWithNonNumbers(block);

        keptRows.Clear();
        for (int row = 0; row < block.Count; row++)
        {
            if (!TryReadTreatment(block, row, out double treatment))
            {
                Tally.OtherArms++;
            }
            else if (mayHaveGaps.Length > 0 && CountGaps(block, row, mayHaveGaps) > 0)
            {
                Tally.Incomplete++;
            }
            else if (TryWriteFollowUp(block, row, treatment, batch.Values, keptRows.Count))
            {
                keptRows.Add(row);
            }
        }

        batch.Count = keptRows.Count;
        batch.Progress = block.Progress;
        batch.Number(NextRow);
        NextRow += batch.Count;
        WriteKeys(block, idColumn, keptRows, batch.Owners);
        WriteKeys(block, clusterColumn, keptRows, batch.Clusters);
        Roster?.Apply(batch);
        for (int c = 0; c < coders.Length; c++)
        {
            WriteCovariate(block, c, keptRows, batch.Covariate(c));
        }
    }

    /// <summary>A missing cell's number is NaN, so only these columns need a search for gaps.</summary>
    private int[] ColumnsWithNonNumbers(TableBlock block)
    {
        var found = new List<int>();
        for (int column = 0; column < columns.Length; column++)
        {
            if (block.Columns[column].Numbers[..block.Count].Contains(double.NaN))
            {
                found.Add(column);
            }
        }

        return [.. found];
    }

    /// <summary>
    /// False for an arm that is not compared. A missing cell reads as 0, and is left to <see cref="CountGaps"/>.
    /// </summary>
    private bool TryReadTreatment(TableBlock block, int row, out double treatment)
    {
        var cells = block.Columns[TreatmentColumn];
        if (cells.IsMissing(row))
        {
            treatment = 0;
            return true;
        }

        if (options.Dose)
        {
            treatment = ReadNumber(block, TreatmentColumn, row, least: -Limits.Magnitude);
            return true;
        }

        int arm = arms.Read(cells.Numbers[row], cells.Text(row));
        if (arm == BinaryCoding.Unknown)
        {
            throw Refusals.Treatment(block, TreatmentColumn, row);
        }

        treatment = arm;
        return arm != BinaryCoding.Aside;
    }

    /// <summary>Tallies a row's missing cells, or refuses the first if such rows may not be dropped.</summary>
    private int CountGaps(TableBlock block, int row, int[] mayHaveGaps)
    {
        int gaps = 0;
        foreach (int column in mayHaveGaps)
        {
            if (!block.Columns[column].IsMissing(row))
            {
                continue;
            }

            if (options.Missing != MissingValues.Drop)
            {
                throw Refusals.Missing(block, column, row);
            }

            Tally.AddMissing(table.Columns[columns[column]], 1);
            gaps++;
        }

        return gaps;
    }

    /// <summary>
    /// Writes all but the covariates to a column of <paramref name="target"/>. False if the row is left out.
    /// </summary>
    private bool TryWriteFollowUp(TableBlock block, int row, double treatment, Matrix target, int subject)
    {
        double exit = ReadNumber(block, TimeColumn, row);
        double entry = entryColumn < 0 ? 0 : ReadNumber(block, entryColumn, row);
        double weight = weightColumn < 0 ? 1 : ReadNumber(block, weightColumn, row);
        if (options.NegligibleTime is { } negligible)
        {
            exit = NearTies.Snap(exit, negligible);
            entry = NearTies.Snap(entry, negligible);
        }

        entry = NearTies.IsJustAfter(entry, exit) ? exit : entry;
        if (entry > exit)
        {
            throw Refusals.EntryAfterExit(block, entryColumn, row, entry, exit);
        }

        var codes = block.Columns[EventColumn];
        int status = events.Read(codes.Numbers[row], codes.Text(row));
        if (status == BinaryCoding.Unknown)
        {
            throw Refusals.Event(block, EventColumn, row);
        }

        if (weight == 0)
        {
            Tally.ZeroWeights++;
            Tally.WeightlessEvents += status == 1 ? 1 : 0;
            return false;
        }

        double horizon = options.Horizon ?? double.PositiveInfinity;
        if (entry >= horizon)
        {
            Tally.EnteredAfterHorizon++;
            return false;
        }

        if (NearTies.IsJustAfter(exit, horizon))
        {
            exit = horizon;
        }

        // The horizon censors, and so does a competing event.
        double ending = Ending.Plain;
        if (exit > horizon)
        {
            Tally.AddLateExit(new(exit, 1));
            exit = horizon;
            status = 0;
        }
        else if (status == BinaryCoding.Aside)
        {
            Tally.CompetingEvents++;
            ending = Ending.Competing;
            status = 0;
        }

        target[SubjectBlock.Entry, subject] = entry;
        target[SubjectBlock.Exit, subject] = exit;
        target[SubjectBlock.Event, subject] = status;
        target[SubjectBlock.Treatment, subject] = treatment;
        target[SubjectBlock.Weight, subject] = weight;
        target[target.Rows - 1, subject] = ending;
        return true;
    }

    private void WriteKeys(TableBlock block, int column, List<int> keptRows, Span<double> target)
    {
        for (int i = 0; column >= 0 && i < target.Length; i++)
        {
            target[i] = RowKey.Of(block.Columns[column], keptRows[i]);
            if (double.IsNaN(target[i]))
            {
                throw Refusals.Key(block, column, keptRows[i]);
            }
        }
    }

    private void WriteCovariate(TableBlock block, int covariate, List<int> keptRows, Span<double> target)
    {
        int column = firstCovariate + covariate;
        var coder = coders[covariate];
        var cells = block.Columns[column];
        var numbers = cells.Numbers;
        for (int i = 0; i < target.Length; i++)
        {
            int row = keptRows[i];
            double number = numbers[row];
            double value = coder.IsContinuous && Math.Abs(number) <= Limits.Magnitude ? number : coder.Read(cells, row);
            if (double.IsNaN(value))
            {
                throw Refusals.Covariate(block, column, row, coder);
            }

            target[i] = value;
        }
    }

    private double ReadNumber(TableBlock block, int column, int row, double least = 0)
    {
        double number = block.Columns[column].Numbers[row];
        if (number >= least && number <= Limits.Magnitude)
        {
            // Adding 0 turns −0 into 0.
            return number + 0.0;
        }

        throw Refusals.Number(block, column, row);
    }
}
