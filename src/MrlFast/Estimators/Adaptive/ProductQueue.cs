using static MrlFast.Estimators.Adaptive.AdaptiveConstants;
using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>One mode of each of two or three margins. A categorical margin brings all of its contrasts.</summary>
/// <param name="Margins">Ascending. Products of the same margins share this array.</param>
/// <param name="Modes">Per margin. It is 0 for a categorical one.</param>
/// <param name="Priority">The nominal prior variance, times any discount.</param>
/// <param name="Size">Its columns.</param>
internal sealed record ModeProduct(int[] Margins, int[] Modes, double Priority, int Size);

/// <summary>
/// The products that may enter a basis, from the smoothest. Indices join only pairs, and not each other.
/// </summary>
internal sealed class ProductQueue
{
    /// <summary>Priorities whose logarithms agree to so many decimals are equal.</summary>
    private const int PriorityDecimals = 6;

    private readonly AdaptiveMargins margins;
    private readonly double[] strengths;
    private readonly List<int[]> pairs;

    /// <summary>The products of a group enter together or not at all.</summary>
    private readonly ModeProduct[][] groups;

    /// <param name="margins">What to multiply.</param>
    /// <param name="ranking">
    /// Per variable, how much the effect seems to vary with it. Asked only if there are many.
    /// </param>
    public ProductQueue(AdaptiveMargins margins, Lazy<double[]> ranking)
    {
        this.margins = margins;
        bool ranked = margins.VariableCount > Sizes.LeadingVariables;
        strengths = ranked ? ranking.Value : [.. Enumerable.Repeat(1.0, margins.VariableCount)];
        pairs = Pairs();

        var products = pairs.Concat(Triples()).SelectMany(ProductsOf);
        var queue = products.OrderByDescending(product => product.Priority).ThenByDescending(Strength);

        // Without a ranking, nothing but the variables' names could decide between equally smooth products.
        groups = ranked ? [.. queue.Chunk(1)] : [.. queue.GroupBy(RoundedPriority).Select(group => group.ToArray())];
    }

    /// <summary>
    /// Fills the basis up to <paramref name="target"/> coefficients. It goes beyond that where the main effects and
    /// each pair's smoothest product leave no reserve for others, but never beyond <paramref name="budget"/>.
    /// </summary>
    public List<ModeProduct> Take(int target, int budget, Predicate<ModeProduct> isAvailable)
    {
        int reserve = target / Sizes.ReserveDivisor;
        int leastRoom = Math.Min(pairs.Count, target) + reserve;
        int room = Math.Min(budget - margins.MainSize, Math.Max(target - margins.MainSize, leastRoom));
        var chosen = new List<ModeProduct>();
        foreach (var group in groups)
        {
            var eligible = Array.FindAll(group, product => product.Size <= reserve && isAvailable(product));
            int size = eligible.Sum(product => product.Size);
            if (size <= room)
            {
                chosen.AddRange(eligible);
                room -= size;
            }
        }

        return chosen;
    }

    /// <summary>The pairs of variables whose smoothest product is not among the <paramref name="chosen"/>.</summary>
    public int PairsLeftOut(List<ModeProduct> chosen)
    {
        int all = pairs.Count(pair => !margins.IsIndex(pair[1]));
        int present = chosen.Count(product => product.Modes is [0, 0] && !margins.IsIndex(product.Margins[1]));
        return all - present;
    }

    /// <summary>
    /// The prior variance of mode j, were the values evenly spread: its roughness then grows about as (2j + 1)⁴. It
    /// orders the products alike for all variables.
    /// </summary>
    private static double NominalVariance(int mode) =>
        mode == 0 ? 1 : Prior.CurvedVariance * Math.Pow(3.0 / (2 * mode + 1), 4);

    private static double RoundedPriority(ModeProduct product) =>
        Math.Round(Math.Log(product.Priority), PriorityDecimals);

    private List<int[]> Pairs()
    {
        var all = new List<int[]>();
        for (int first = 0; first < margins.VariableCount; first++)
        {
            for (int second = first + 1; second < margins.All.Length; second++)
            {
                all.Add([first, second]);
            }
        }

        return all;
    }

    private List<int[]> Triples()
    {
        var strongestFirst = Enumerable.Range(0, margins.VariableCount).OrderByDescending(m => strengths[m]);
        int[] leading = [.. strongestFirst.Take(Sizes.LeadingVariables).Order()];
        return Tuples.Of([leading, leading, leading]).FindAll(triple => triple[0] < triple[1] && triple[1] < triple[2]);
    }

    private IEnumerable<ModeProduct> ProductsOf(int[] members)
    {
        int size = 1;
        var modesByMember = new List<int[]>();
        foreach (int m in members)
        {
            bool categorical = margins.IsCategorical(m);
            size *= categorical ? margins.SizeOf(m) : 1;
            modesByMember.Add(categorical ? [0] : [.. Enumerable.Range(0, margins.SizeOf(m))]);
        }

        bool discounted = members.Length == 3 || margins.IsIndex(members[1]);
        foreach (int[] modes in Tuples.Of(modesByMember))
        {
            // In order, so that the same modes of other margins round to the same priority.
            double priority = discounted ? Sizes.PriorityDiscount : 1;
            foreach (int mode in modes.Order())
            {
                priority *= NominalVariance(mode);
            }

            if (priority > Sizes.LeastPriority)
            {
                yield return new(members, modes, priority, size);
            }
        }
    }

    /// <summary>The product of its variables' strengths. An index counts as an average variable.</summary>
    private double Strength(ModeProduct product)
    {
        double strength = 1;
        foreach (int m in product.Margins)
        {
            strength *= margins.IsIndex(m) ? strengths.Average() : strengths[m];
        }

        return strength;
    }
}
