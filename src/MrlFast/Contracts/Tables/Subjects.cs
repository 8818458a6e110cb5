using System.Runtime.InteropServices;

namespace MrlFast;

/// <summary>
/// Checked subjects as numbers, a column each, in the rows of a <see cref="SubjectBlock"/>. A category is its level's
/// index.
/// </summary>
internal sealed class Subjects(int capacity, int covariates)
{
    /// <summary>The rows after the covariates: <see cref="Rows"/> and the three that follow it here.</summary>
    public const int ExtraRows = 4;

    /// <summary>How far after <see cref="Rows"/> the <see cref="Clusters"/> are.</summary>
    public const int ClusterOffset = 2;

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

    /// <summary>Each row's position in the cohort. Nothing random may depend on it.</summary>
    public Span<double> Rows => Row(FirstExtra);

    /// <summary>Each row's subject, whose number decides the samples. Without --id its contents give it.</summary>
    public Span<double> Owners => Row(OwnerRow);

    /// <summary>The row of <see cref="Values"/> that holds <see cref="Owners"/>.</summary>
    public int OwnerRow => FirstExtra + 1;

    /// <summary>
    /// The number of each row's cluster, which decides the fold. Without --cluster it is the subject's.
    /// </summary>
    public Span<double> Clusters => Row(FirstExtra + ClusterOffset);

    /// <summary>Each row's <see cref="Ending"/>.</summary>
    public Span<double> Endings => Row(EndingRow);

    /// <summary>The row of <see cref="Values"/> that holds <see cref="Endings"/>.</summary>
    public int EndingRow => FirstExtra + 3;

    /// <summary>The row of <see cref="Values"/> that holds <see cref="Rows"/>.</summary>
    public int FirstExtra => SubjectBlock.FirstCovariate + covariates;

    public Span<double> Covariate(int index) => Row(SubjectBlock.FirstCovariate + index);

    public Span<double> Row(int row) => Values.Row(row)[..Count];

    /// <summary>
    /// The row after the last of the subject who has this one. A sample keeps each one's rows together.
    /// </summary>
    public int EndOfSubject(int row)
    {
        ReadOnlySpan<double> owners = Owners;
        int end = row + 1;
        while (end < owners.Length && owners[end] == owners[row])
        {
            end++;
        }

        return end;
    }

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

    /// <summary>The same, and empties the list.</summary>
    public void Take(Subjects source, List<int> indices)
    {
        Append(source, CollectionsMarshal.AsSpan(indices));
        indices.Clear();
    }

    public Subjects Select(ReadOnlySpan<int> indices)
    {
        var selected = new Subjects(indices.Length, covariates);
        selected.Append(this, indices);
        return selected;
    }

    /// <summary>The rows whose indices pass a test.</summary>
    public Subjects Where(Func<int, bool> test) => Select([.. Enumerable.Range(0, Count).Where(test)]);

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

    /// <summary>Numbers the rows from <paramref name="first"/>, each as a subject and a cluster of its own.</summary>
    public void Number(long first)
    {
        var rows = Rows;
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = first + i;
        }

        rows.CopyTo(Owners);
        rows.CopyTo(Clusters);
    }

    /// <summary>
    /// Σω / Σω², with a subject's consecutive rows summed first.
    /// It makes the rows' weights sum to Kish's effective number of subjects, (Σω)² / Σω².
    /// </summary>
    public double EffectiveScale(ReadOnlySpan<double> weights)
    {
        var bySubject = new double[Count];
        ReadOnlySpan<double> owners = Owners;
        for (int i = 0, first = 0; i < Count; i++)
        {
            first = owners[i] == owners[first] ? first : i;
            bySubject[first] += weights[i];
        }

        return bySubject.Sum() / Math.Max(VectorKernels.Best.Dot(bySubject, bySubject), double.Epsilon);
    }
}
