namespace MrlFast.Learners.Additive;

/// <summary>One coefficient of a regression: a function of the covariates, times one of time.</summary>
/// <param name="Term">Null for the constant.</param>
/// <param name="Function">Among the term's.</param>
/// <param name="Penalty">Its prior.</param>
internal sealed record Column(Term? Term, int Function, Penalty Penalty)
{
    /// <summary>Among the functions of the <see cref="TimeBasis"/>.</summary>
    public int Time { get; init; }

    /// <summary>Whether it is multiplied by the treatment too, less the treatment's mean.</summary>
    public bool ByArm { get; init; }

    public double Roughness => Term?.Roughness[Function] is > 0 and var roughness ? roughness : 1;

    public static IEnumerable<Column> Of(Term term, Penalty penalty) =>
        Enumerable.Range(0, term.Size).Select(function => new Column(term, function, penalty));
}

/// <summary>
/// A regression's columns. Those of one function of time lie together, and the steady ones come last, so a term that is
/// added moves no other.
/// </summary>
internal sealed class Design
{
    /// <summary>Each term's first row among the features. Row 0 is the constant.</summary>
    private readonly Dictionary<Term, int> firstRows = [];

    private readonly int featureCount = 1;

    public Design(IEnumerable<Column> columns, double meanTreatment = 0)
    {
        Columns = [.. columns.OrderByDescending(column => column.Time)];
        MeanTreatment = meanTreatment;
        foreach (var term in Columns.Select(column => column.Term).OfType<Term>().Distinct())
        {
            firstRows[term] = featureCount;
            featureCount += term.Size;
        }

        Blocks = new (int, int)[Columns[0].Time + 1];
        for (int time = 0; time < Blocks.Length; time++)
        {
            Blocks[time] = (Columns.Count(column => column.Time > time), Columns.Count(column => column.Time == time));
        }
    }

    public Column[] Columns { get; }

    public int Size => Columns.Length;

    public double MeanTreatment { get; }

    /// <summary>Per function of time, its columns.</summary>
    public (int First, int Count)[] Blocks { get; }

    public int Intercept => Array.FindIndex(Columns, column => column is { Term: null, Time: 0, ByArm: false });

    /// <summary>With more terms, which are steady in time and the same in both arms.</summary>
    public Design With(IEnumerable<Term> terms) =>
        new([.. Columns, .. terms.SelectMany(term => Column.Of(term, Penalty.Alone()))], MeanTreatment);

    /// <summary>With a term in place of another of its size.</summary>
    public Design Replacing(Term old, Term term) =>
        new(Columns.Select(column => column.Term == old ? column with { Term = term } : column), MeanTreatment);

    /// <summary>The diagonal of the penalty matrix. No learnt penalty is under <see cref="Penalty.Weak"/>.</summary>
    public double[] Precisions() =>
        Array.ConvertAll(Columns, column =>
            column.Penalty.Precision * column.Roughness + (column.Penalty.Pool is null ? 0 : Penalty.Weak.Precision)
        );

    /// <summary>Writes each column's function of the covariates alone, a row for each.</summary>
    public void WriteFeatures(Matrix subjects, Matrix target)
    {
        var features = Scratch.RentAligned(featureCount, subjects.Columns);
        features.Row(0).Fill(1);
        foreach (var (term, first) in firstRows)
        {
            term.Write(subjects, features.RowRange(first, term.Size));
        }

        for (int c = 0; c < Size; c++)
        {
            features.Row(Columns[c].Term is { } term ? firstRows[term] + Columns[c].Function : 0).CopyTo(target.Row(c));
        }

        Scratch.Return(features);
    }

    /// <summary>Multiplies the rows of the columns that differ by arm by each subject's centred treatment.</summary>
    public void ApplyTreatments(Matrix subjects, Matrix features)
    {
        double[] centred = Array.ConvertAll(subjects.Row(SubjectBlock.Treatment).ToArray(), dose =>
            dose - MeanTreatment
        );
        for (int c = 0; c < Size; c++)
        {
            if (Columns[c].ByArm)
            {
                VectorKernels.Best.Multiply(features.Row(c), features.Row(c), centred);
            }
        }
    }
}
