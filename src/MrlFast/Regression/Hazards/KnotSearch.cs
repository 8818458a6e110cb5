namespace MrlFast.Regression.Hazards;

/// <summary>
/// Places one variable's next knot by bisection on ranks. It tries the middle of each gap between the knots so far,
/// and then moves left or right by half as far each round. Searches take turns, so that one pass scores them all.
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
            // Ranks that hold a value strictly between the two knots.
            int low = Axis.CellOf(sorted, bounds[gap - 1]),
                high = Axis.CellOf(sorted, Math.BitDecrement(bounds[gap])) - 1;
            int first = Axis.CellOf(sorted, Math.BitDecrement(bounds[gap - 1])),
                last = Axis.CellOf(sorted, bounds[gap]) - 1;
            Try(trials, Math.Max(low, first + Spacing), Math.Min(high, last - Spacing));
        }
    }

    public HazardTerm Best { get; private set; }

    public double BestScore { get; private set; }

    /// <summary>The terms to score in this round. None are left when the search is over.</summary>
    public IEnumerable<HazardTerm> Candidates => trials.Select(trial => Term(trial.Rank));

    public int Count => trials.Count;

    public void Advance(ReadOnlySpan<double> scores)
    {
        var next = new List<(int Rank, int Low, int High)>();
        int best = -1;
        for (int t = 0; t < trials.Count; t++)
        {
            if (scores[t] > BestScore)
            {
                (best, BestScore, Best) = (t, scores[t], Term(trials[t].Rank));
            }
        }

        if (best >= 0 && trials[best] is var (rank, low, high) && high - low > sorted.Length / Resolution)
        {
            Try(next, low, rank - 1);
            Try(next, rank + 1, high);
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

    private HazardTerm Term(int rank) => new(new(variable, sorted[rank]), Hinge.One);
}
