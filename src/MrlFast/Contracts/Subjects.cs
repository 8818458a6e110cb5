namespace MrlFast;

/// <summary>
/// Checked subjects as numbers, a column each, in the rows of a <see cref="SubjectBlock"/>. A category is its level's
/// index.
/// </summary>
internal sealed class Subjects(int capacity, int covariates)
{
    /// <summary>After the covariates comes each subject's number in the cohort.</summary>
    public const int ExtraRows = 1;

    public Matrix Values { get; } = Matrix.Zeros(SubjectBlock.FirstCovariate + covariates + ExtraRows, capacity);

    public int Capacity => capacity;

    public int CovariateCount => covariates;

    public int Count { get; set; }

    /// <summary>The share of the source that had been read with these subjects.</summary>
    public double Progress { get; set; }

    public Span<double> Entries => Row(SubjectBlock.Entry);

    public Span<double> Exits => Row(SubjectBlock.Exit);

    public Span<double> Events => Row(SubjectBlock.Event);

    public Span<double> Treatments => Row(SubjectBlock.Treatment);

    public Span<double> Weights => Row(SubjectBlock.Weight);

    public Span<double> Rows => Row(Values.Rows - 1);

    public Span<double> Covariate(int index) => Row(SubjectBlock.FirstCovariate + index);

    public Span<double> Row(int row) => Values.Row(row)[..Count];

    public void Append(Subjects source, int index)
    {
        Matrix from = source.Values,
            to = Values;
        for (int row = 0; row < to.Rows; row++)
        {
            to[row, Count] = from[row, index];
        }

        Count++;
    }

    /// <summary>Appends the given subjects of <paramref name="source"/>, in that order.</summary>
    public void Append(Subjects source, ReadOnlySpan<int> indices)
    {
        for (int row = 0; row < Values.Rows; row++)
        {
            Span<double> from = source.Values.Row(row),
                to = Values.Row(row).Slice(Count, indices.Length);
            for (int i = 0; i < indices.Length; i++)
            {
                to[i] = from[indices[i]];
            }
        }

        Count += indices.Length;
    }

    public Subjects Select(ReadOnlySpan<int> indices)
    {
        var selected = new Subjects(indices.Length, covariates);
        selected.Append(this, indices);
        return selected;
    }

    public Subjects Copy() => Join([this], covariates);

    /// <summary>The subjects of several batches, in order.</summary>
    public static Subjects Join(IReadOnlyList<Subjects> batches, int covariates)
    {
        var all = new Subjects(batches.Sum(batch => batch.Count), covariates);
        foreach (var batch in batches)
        {
            batch.Values.ColumnRange(0, batch.Count).CopyTo(all.Values.ColumnRange(all.Count, batch.Count));
            all.Count += batch.Count;
        }

        return all;
    }
}
