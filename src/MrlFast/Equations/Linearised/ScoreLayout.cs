using MrlFast.Basis;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// A pass for a linearisation's score alone, at a cost of q for each subject: s, G and M for a constant, and any
/// counts. They are planned as the kernels' products, so that they lie alike on every backend.
/// </summary>
internal sealed class ScoreLayout
{
    /// <param name="basis">That of the linearisation's first function, or the constant.</param>
    /// <param name="linearisation">The equations.</param>
    /// <param name="withCounts">Whether to sum the basis's features too.</param>
    /// <param name="plan">An empty plan, which gains the sums.</param>
    public ScoreLayout(EffectBasis basis, Linearisation linearisation, bool withCounts, PlanBuilder plan)
    {
        IsFit = ReferenceEquals(basis, linearisation.Functions[0].Basis);
        Shape = IsFit ? linearisation.Functions[0] : Expansion.Constant(0);
        CountRows = FirstOfEach(withCounts ? basis.Columns : [], basis.Size);

        // The score comes first, and so starts the sums.
        var planner = new DensePlanner(plan);
        planner.AddVector(basis.Columns, Measure.Score);
        Gram = planner.AddVector([BasisColumn.Intercept], Measure.Gram);
        Variance = planner.AddVector([BasisColumn.Intercept], Measure.Variance);
        FirstCount = withCounts
            ? planner.AddVector(Array.ConvertAll(basis.Columns, WithoutTime), Measure.Count)
            : (int)plan.SumCount;
    }

    /// <summary>Has the basis of s.</summary>
    public Expansion Shape { get; }

    /// <summary>Whether that is the linearisation's first function. If not, it is a constant.</summary>
    public bool IsFit { get; }

    public int Gram { get; }

    public int Variance { get; }

    /// <summary>Where the counts start. There is room for one for each column.</summary>
    public int FirstCount { get; }

    /// <summary>
    /// Per column: 0 if its count is read, as that of the first with its factors in the covariates is, and else −1.
    /// </summary>
    public int[] CountRows { get; }

    /// <summary>What the pass gives.</summary>
    public static SumRequest[] Requests(EffectBasis basis, bool withCounts)
    {
        var constant = basis with { Columns = [BasisColumn.Intercept] };
        SumRequest[] always = [new(basis, Measure.Score), new(constant, Measure.Gram), new(constant, Measure.Variance)];
        return withCounts ? [.. always, new(basis.WithoutTime(), Measure.Count)] : always;
    }

    /// <summary>For each of the <see cref="Requests"/>.</summary>
    public Readout[] Readouts()
    {
        int[] columns = [.. Enumerable.Range(0, Shape.Basis.Size)];
        int[] counts = [.. columns.Where(c => CountRows[c] >= 0).Select(c => FirstCount + c)];
        return [From(columns), From(Gram), From(Variance), From(counts)];
    }

    private static BasisColumn WithoutTime(BasisColumn column) => column with { Time = Factor.One };

    private static Readout From(params int[] places) =>
        (sums, result) =>
        {
            for (int k = 0; k < places.Length; k++)
            {
                result[0, k] = sums.Span[places[k]];
            }
        };

    private static int[] FirstOfEach(BasisColumn[] columns, int size)
    {
        var seen = new HashSet<BasisColumn>();
        int[] rows = [.. Enumerable.Repeat(-1, size)];
        for (int c = 0; c < columns.Length; c++)
        {
            rows[c] = seen.Add(WithoutTime(columns[c])) ? 0 : -1;
        }

        return rows;
    }
}
