using MrlFast.Basis;
using MrlFast.Numerics;
using MrlFast.Shrinkage;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Every main effect, and then products of two or three variables' modes, from the smoothest, until a target size is
/// reached. The target grows with the number of events, so a larger cohort can show finer structure.
/// </summary>
/// <param name="Margins">The modes.</param>
/// <param name="Basis">b.</param>
/// <param name="Terms">They cover its columns in order.</param>
/// <param name="PairsLeftOut">The pairs of variables that lack their smoothest product.</param>
internal sealed record AdaptiveBasis(AdaptiveMargins Margins, EffectBasis Basis, AdaptiveTerm[] Terms, int PairsLeftOut)
{
    /// <summary>The coefficients to aim at.</summary>
    public static int TargetFor(long events) =>
        (int)Math.Min(Sizes.TargetFactor * Math.Pow(events, Sizes.TargetPower), Sizes.LargestTarget);

    /// <summary>The same, with <see cref="AdaptiveTerm.Groups"/> set for each term.</summary>
    public AdaptiveBasis WithGroupScales()
    {
        Variation Of(int margin) =>
            Basis.Margins[margin].Variable == Margin.Time ? Variation.OverTime : Variation.BetweenPatients;
        AdaptiveTerm Marked(AdaptiveTerm term) =>
            term with
            {
                Groups = term.Margins.Aggregate(Variation.None, (ways, margin) => ways | Of(margin)),
            };
        return this with { Terms = Array.ConvertAll(Terms, Marked) };
    }

    /// <summary>The part that holds no index, and its columns' places in the whole.</summary>
    /// <param name="curvedProducts">If not, only the products of lines and levels stay.</param>
    public (AdaptiveBasis Part, int[] Places) WithoutIndices(bool curvedProducts)
    {
        var terms = new List<AdaptiveTerm>();
        var places = new List<int>();
        foreach (var term in Terms.Where(term => !term.Margins.Any(Margins.IsIndex)))
        {
            bool Stays(int j) => curvedProducts || term.Kind < TermKind.TwoWay || term.Shapes[j] == 1;
            int[] kept = [.. Enumerable.Range(0, term.Size).Where(Stays)];
            terms.AddRange(
                kept.Length == 0
                    ? []
                    : [term with { First = places.Count, Shapes = Array.ConvertAll(kept, j => term.Shapes[j]) }]
            );
            places.AddRange(kept.Select(j => term.First + j));
        }

        var basis = new EffectBasis(
            Basis.Margins[..Margins.VariableCount],
            [.. places.Select(place => Basis.Columns[place])]
        );
        return (this with { Basis = basis, Terms = [.. terms] }, [.. places]);
    }

    /// <param name="margins">The modes.</param>
    /// <param name="indices">Those that the margins may hold.</param>
    /// <param name="ranking">As for <see cref="ProductQueue"/>.</param>
    /// <param name="target">The coefficients to aim at.</param>
    /// <param name="budget">The most coefficients.</param>
    /// <param name="available">If given, products are taken only among these columns.</param>
    public static AdaptiveBasis Of(
        AdaptiveMargins margins,
        Score[] indices,
        Lazy<double[]> ranking,
        int target,
        int budget,
        HashSet<BasisColumn>? available = null
    )
    {
        var plainMargins = Array.ConvertAll(margins.All, margin => margin.Margin);

        // A product's columns are available together or not at all, so its first stands for the rest.
        bool IsAvailable(ModeProduct product)
        {
            Factor[] factors = [.. product.Margins.Zip(product.Modes, (margin, mode) => new Factor(margin, mode))];
            return available is null || available.Contains(BasisColumn.Of(plainMargins, factors));
        }

        var queue = new ProductQueue(margins, ranking);
        var products = queue.Take(target, budget, IsAvailable);
        var layout = new TermLayout(margins, products);
        var basis = new EffectBasis(layout.Margins, [.. layout.Columns]) { Scores = indices };
        return new(margins, basis, [.. layout.Terms], queue.PairsLeftOut(products));
    }
}
