namespace MrlFast.Learners.Hazards;

/// <summary>
/// Places one variable's next knot by bisection on ranks. It tries the middle of each gap between the knots so far,
/// and then moves left or right by half as far each round. Searches take turns, so that one pass rates them all.
/// </summary>
internal sealed class KnotSearch
{
    /// <summary>The fewest ranks between two knots, and between a knot and an end.</summary>
    private const int Spacing = 6;

    /// <summary>
    /// The search ends once its step is this share of the ranks: the likelihood cannot place a knot more finely.
    /// </summary>
    private const int Resolution = 64;

    private readonly int variable;
    private readonly double[] sorted;
    private List<(int Rank, int Low, int High)> trials = [];

    public KnotSearch(int variable, double[] sorted, IEnumerable<double> knots)
    {
        (this.variable, this.sorted) = (variable, sorted);
        double[] bounds = [sorted[0], .. knots.Order(), sorted[^1]];
        for (int gap = 1; gap < bounds.Length; gap++)
        {
            var (firstOfLower, lastOfLower) = RanksOf(bounds[gap - 1]);
            var (firstOfUpper, lastOfUpper) = RanksOf(bounds[gap]);

            // A new knot's value lies strictly between the two, and its rank keeps its distance from both.
            int low = Math.Max(lastOfLower + 1, firstOfLower + Spacing);
            int high = Math.Min(firstOfUpper - 1, lastOfUpper - Spacing);
            Try(trials, low, high);
        }
    }

    public HazardTerm Best { get; private set; }

    public double BestStatistic { get; private set; }

    /// <summary>The terms to rate in this round. None are left when the search is over.</summary>
    public IEnumerable<HazardTerm> Candidates => trials.Select(trial => Term(trial.Rank));

    public int Count => trials.Count;

    public void Advance(ReadOnlySpan<double> statistics)
    {
        var next = new List<(int Rank, int Low, int High)>();
        int best = -1;
        for (int t = 0; t < trials.Count; t++)
        {
            if (statistics[t] > BestStatistic)
            {
                best = t;
                Best = Term(trials[t].Rank);
                BestStatistic = statistics[t];
            }
        }

        if (best >= 0)
        {
            var (rank, low, high) = trials[best];
            if (high - low > sorted.Length / Resolution)
            {
                Try(next, low, rank - 1);
                Try(next, rank + 1, high);
            }
        }

        trials = next;
    }

    private static void Try(List<(int Rank, int Low, int High)> list, int low, int high)
    {
        if (low <= high)
        {
            list.Add(((low + high) / 2, low, high));
        }
    }

    /// <summary>The first and the last rank that hold this value.</summary>
    private (int First, int Last) RanksOf(double value) =>
        (Axis.CellOf(sorted, Math.BitDecrement(value)), Axis.CellOf(sorted, value) - 1);

    private HazardTerm Term(int rank) => new(new(variable, sorted[rank]), Hinge.One);
}
