using MrlFast.Numerics;

namespace MrlFast.Cohorts.Guards;

/// <summary>Finds identifiers in the sample by their values alone.</summary>
internal static class SerialNumbers
{
    /// <summary>With fewer values than this, a measurement may well have no ties.</summary>
    public const int FewestValues = 50;

    /// <summary>Serial numbers span less than this many times the number of rows.</summary>
    private const double WidestRange = 3;

    /// <summary>With more rows to a value, it stands for a group, such as a district.</summary>
    private const int MostRowsOfSubject = 20;

    /// <summary>A covariate is the subject's own if it changes between this share of their rows, or less.</summary>
    private const double MostChanges = 0.02;

    /// <summary>
    /// A covariate that turns at fewer of the keys says nothing: it is a rare flag, or a band or a power of the key.
    /// </summary>
    private const double LeastTurns = 0.2;

    /// <summary>Whole numbers, all different, and packed more closely than chance would allow.</summary>
    /// <param name="sorted">A sample of the column's values, ascending.</param>
    /// <param name="rows">The size of the whole cohort.</param>
    public static bool AreUnique(double[] sorted, long rows) =>
        ArePacked(sorted, rows) && Quantiles.Distinct(sorted).Length == sorted.Length;

    /// <summary>
    /// Whether a column numbers subjects who have several rows: it has many packed values, and the rows that share one
    /// share most other covariates too, as those who share an age or a weight do not.
    /// </summary>
    /// <param name="sample">Rows taken at random.</param>
    /// <param name="column">The covariate's index.</param>
    /// <param name="sorted">Its values or level codes in the sample, ascending.</param>
    /// <param name="rows">The size of the whole cohort.</param>
    public static bool Repeat(Subjects sample, int column, double[] sorted, long rows)
    {
        int distinct = ArePacked(sorted, rows) ? Quantiles.Distinct(sorted).Length : 0;
        int repeats = sorted.Length - distinct;
        if (distinct < FewestValues || repeats < FewestValues || (long)MostRowsOfSubject * distinct < sorted.Length)
        {
            return false;
        }

        double[] keys = sample.Covariate(column).ToArray();
        int[] order = [.. Enumerable.Range(0, keys.Length)];
        Array.Sort(keys, order);
        var (varying, shared) = (0, 0);
        for (int other = 0; other < sample.CovariateCount; other++)
        {
            var (changes, turns) = Course(sample.Covariate(other), keys, order);
            if (turns > LeastTurns * distinct)
            {
                varying++;
                shared += changes <= MostChanges * repeats ? 1 : 0;
            }
        }

        return shared >= 2 && 2 * shared >= varying;
    }

    private static bool ArePacked(double[] sorted, long rows) =>
        sorted.Length >= FewestValues
        && sorted[^1] - sorted[0] < WidestRange * rows
        && Array.TrueForAll(sorted, double.IsInteger);

    /// <summary>How often a covariate changes while the key stays, and how often it turns as the key rises.</summary>
    private static (int Changes, int Turns) Course(ReadOnlySpan<double> values, double[] keys, int[] order)
    {
        var (changes, turns, direction) = (0, 0, 0);
        for (int k = 1; k < order.Length; k++)
        {
            int step = Math.Sign(values[order[k]] - values[order[k - 1]]);
            if (step != 0 && keys[k] == keys[k - 1])
            {
                changes++;
            }
            else if (step != 0 && step != direction)
            {
                turns++;
                direction = step;
            }
        }

        return (changes, turns);
    }
}
