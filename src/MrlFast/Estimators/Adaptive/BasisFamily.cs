using MrlFast.Basis;
using MrlFast.Numerics;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// The bases that a stream may end with. Its events are not known until its one pass is over, so it sums the union of
/// the pilot's basis, the largest coarse one and the largest fine one. The coarse margins are the leading modes of the
/// fine ones, so that a column means the same function in all of them.
/// </summary>
internal sealed class BasisFamily
{
    private readonly AdaptiveDesign design;
    private readonly AdaptiveMargins coarse;

    /// <summary>They are the coarse ones if the budget has no room for fine ones.</summary>
    private readonly AdaptiveMargins finest;

    public BasisFamily(AdaptiveDesign design, long pilotEvents)
    {
        this.design = design;
        bool pilotIsFine = AdaptiveMargins.AreFineFor(pilotEvents);
        var ownCoarse = design.Margins(fine: false);
        var ownFine = design.Margins(fine: true);
        finest = pilotIsFine ? ownFine : Refined(ownCoarse, ownFine, design.Budget);
        coarse = Leading(finest, ownCoarse);

        OfPilot = design.Basis(MarginsFor(pilotEvents), AdaptiveBasis.TargetFor(pilotEvents));
        var largestCoarse = design.Basis(coarse, AdaptiveBasis.TargetFor(Sizes.FineFromEvents - 1)).Basis;
        var largest = design.Basis(finest, Sizes.LargestTarget).Basis;
        Union = largest with
        {
            Columns = [.. largest.Columns.Union(largestCoarse.Columns).Union(OfPilot.Basis.Columns)],
        };
    }

    /// <summary>As large as a fit of the pilot would have.</summary>
    public AdaptiveBasis OfPilot { get; }

    /// <summary>The columns to sum.</summary>
    public EffectBasis Union { get; }

    /// <summary>The basis for so many events, among the columns of <see cref="Union"/>.</summary>
    public AdaptiveBasis For(long events) =>
        design.Basis(MarginsFor(events), AdaptiveBasis.TargetFor(events), [.. Union.Columns]);

    /// <summary>
    /// The fine margins, if the budget has room for them with all the indices that the coarse ones have.
    /// </summary>
    private static AdaptiveMargins Refined(AdaptiveMargins coarse, AdaptiveMargins fine, int budget)
    {
        if (fine.All.Length != coarse.All.Length)
        {
            return coarse;
        }

        // Ties can leave a variable fewer distinct knots at the larger df.
        var margins = new SmoothMargin[fine.All.Length];
        for (int m = 0; m < margins.Length; m++)
        {
            margins[m] = fine.SizeOf(m) >= coarse.SizeOf(m) ? fine.All[m] : coarse.All[m];
        }

        var refined = fine with { All = margins };
        return refined.MainSize <= budget ? refined : coarse;
    }

    /// <summary>Each of the <paramref name="finest"/> margins, cut to the size of its coarse counterpart.</summary>
    private static AdaptiveMargins Leading(AdaptiveMargins finest, AdaptiveMargins coarse)
    {
        var margins = new SmoothMargin[finest.All.Length];
        for (int m = 0; m < margins.Length; m++)
        {
            var (margin, roughness) = finest.All[m];
            int size = Math.Min(margin.Size, coarse.SizeOf(m));
            var transform = margin.Transform.ColumnRange(0, size).Copy();
            margins[m] = new(new(margin.Variable, margin.Knots, margin.Tails, transform), roughness[..size]);
        }

        return new(margins, finest.VariableCount, IsFine: false);
    }

    private AdaptiveMargins MarginsFor(long events) => AdaptiveMargins.AreFineFor(events) ? finest : coarse;
}
