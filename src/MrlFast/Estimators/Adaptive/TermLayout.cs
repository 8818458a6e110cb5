using MrlFast.Basis;
using MrlFast.Numerics;
using MrlFast.Shrinkage;
using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Lays out a basis term by term: the constant, each margin's main effects, the pairs, and the triples.
/// </summary>
internal sealed class TermLayout
{
    /// <summary>
    /// A term's eigenvectors are found by a method for small matrices, so a term with more columns is cut into several.
    /// </summary>
    private const int LargestTerm = 64;

    private readonly AdaptiveMargins margins;

    public TermLayout(AdaptiveMargins margins, List<ModeProduct> products)
    {
        this.margins = margins;
        Margins = Array.ConvertAll(margins.All, margin => margin.Margin);
        Add(TermKind.Constant, [], [Array.Empty<int>()]);
        for (int m = 0; m < Margins.Length; m++)
        {
            AddMainEffects(m);
        }

        var interactions = products.GroupBy(product => product.Margins);
        foreach (var term in interactions.OrderBy(term => (term.Key.Length, term.Key[0], term.Key[1], term.Key[^1])))
        {
            var kind = term.Key.Length == 2 ? TermKind.TwoWay : TermKind.ThreeWay;
            Add(kind, term.Key, term.Select(product => product.Modes));
        }
    }

    public Margin[] Margins { get; }

    public List<BasisColumn> Columns { get; } = [];

    public List<AdaptiveTerm> Terms { get; } = [];

    private void AddMainEffects(int margin)
    {
        int[] linearMode = [0];
        Add(TermKind.Linear, [margin], [linearMode]);
        if (!margins.IsCategorical(margin))
        {
            var curvedModes = Enumerable.Range(1, margins.SizeOf(margin) - 1);
            Add(TermKind.Curved, [margin], curvedModes.Select(mode => new[] { mode }));
        }
    }

    private void Add(TermKind kind, int[] members, IEnumerable<int[]> modeLists)
    {
        var columns = new List<Factor[]>();
        foreach (int[] modes in modeLists)
        {
            columns.AddRange(Tuples.Of(members.Zip(modes, FunctionsOf)));
        }

        foreach (var chunk in columns.Chunk(LargestTerm))
        {
            Terms.Add(new(kind, members, members.Sum(PriorOffset), Columns.Count, Array.ConvertAll(chunk, Shape)));
            Columns.AddRange(chunk.Select(factors => BasisColumn.Of(Margins, factors)));
        }
    }

    /// <summary>One mode of a continuous margin, or all contrasts of a categorical one.</summary>
    private Factor[] FunctionsOf(int margin, int mode) =>
        margins.IsCategorical(margin)
            ? [.. Enumerable.Range(0, margins.SizeOf(margin)).Select(contrast => new Factor(margin, contrast))]
            : [new(margin, mode)];

    private int PriorOffset(int margin) =>
        margins.IsIndex(margin) ? Prior.IndexOffsets[Score.Index(Margins[margin].Variable)] : 0;

    /// <summary>
    /// A column's prior standard deviation, up to its term's scale. Each variance falls as 1 / roughness.
    /// </summary>
    private double Shape(Factor[] factors)
    {
        double shape = 1;
        foreach (var factor in factors)
        {
            double roughness = margins.All[factor.Margin].Roughness[factor.Function];
            shape *= roughness > 0 ? Math.Sqrt(Prior.CurvedVariance / roughness) : 1;
        }

        return shape;
    }
}
