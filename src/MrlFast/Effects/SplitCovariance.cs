namespace MrlFast.Effects;

/// <summary>
/// A surface's covariance in two parts: the columns that are correlated with others, and the loose ones that are not. A
/// prediction's interval costs the square of the first, and only the number of the second.
/// </summary>
internal sealed class SplitCovariance
{
    /// <summary>
    /// The columns that are cut loose hold at most this share of a prediction's mean variance. Set by hand.
    /// </summary>
    private const double LooseShare = 0.02;

    /// <param name="covariance">Of columns that are in order of their groups.</param>
    /// <param name="groups">Per column.</param>
    public SplitCovariance(Matrix covariance, int[] groups)
    {
        bool IsLoose(int c) => covariance.Row(c).Count(0.0) >= covariance.Columns - 1;
        var columns = Enumerable.Range(0, groups.Length).ToLookup(IsLoose);
        (Loose, Coupled) = ([.. columns[true]], [.. columns[false]]);
        Matrix = Loose.Length == 0 ? covariance : covariance.Select(Coupled, Coupled);
        Groups = Array.ConvertAll(Coupled, c => groups[c]);
    }

    public int[] Loose { get; }

    public int[] Coupled { get; }

    /// <summary>The covariance of the <see cref="Coupled"/> columns.</summary>
    public Matrix Matrix { get; }

    /// <summary>Their groups, ascending.</summary>
    public int[] Groups { get; }

    /// <summary>
    /// Cuts loose the columns that the prior has shrunk furthest, by setting their covariances with all others to 0.
    /// The data hardly touch them, so those were small. Each keeps its own variance and its coefficient.
    /// </summary>
    /// <param name="covariance">Changed in place.</param>
    /// <param name="gram">G, which says where the data are.</param>
    public static void Loosen(Matrix covariance, Matrix gram)
    {
        // A column's part in the mean variance under G's measure is Σ G on the diagonal, over G for the constant.
        double Part(int c) => covariance[c, c] * gram[c, c];
        var all = Enumerable.Range(0, gram.Rows);
        double room = LooseShare * all.Sum(c => VectorKernels.Best.Dot(covariance.Row(c), gram.Row(c)));
        foreach (int c in all.OrderBy(Part).ToList().TakeWhile(c => (room -= Part(c)) >= 0))
        {
            for (int other = 0; other < gram.Rows; other++)
            {
                covariance[c, other] = covariance[other, c] = other == c ? covariance[c, c] : 0;
            }
        }
    }
}
