namespace MrlFast.Cohorts.Guards;

/// <summary>
/// Finds two or three columns that give the events' follow-up together, as two ages or two dates do, by least squares.
/// Honest covariates leave much unexplained: with a constant hazard they cannot explain over half of the variance.
/// </summary>
internal sealed class TimeDifferences
{
    private const int MostEvents = 250;
    private const int FewestEvents = 12;

    /// <summary>Triples are tried among this many columns, dates first.</summary>
    private const int MostForTriples = 16;

    /// <summary>The R² from which columns give the follow-up, in whatever units.</summary>
    private const double Exact = 0.95;

    /// <summary>They leave at most this share of what any fewer of them leave.</summary>
    private const double MostLeft = 0.25;

    // Ages or dates in whole years give it only roughly. Their slopes are then equal and opposite, and the less they
    // explain, the more alike the two columns must be.
    private const double SlopeTolerance = 0.1;
    private const double Rough = 0.85;
    private const double RoughIfAlike = 0.6;
    private const double AlikeR2 = 0.64;

    /// <summary>The log likelihood ratio that rules out chance, among thousands of pairs too.</summary>
    private const double LeastEvidence = 25;

    private readonly LeakColumn[] columns;
    private readonly double[][] values;
    private readonly double[] followUps;

    private TimeDifferences(IEnumerable<LeakColumn> all, LeakSample sample)
    {
        int events = Math.Min(sample.Events, MostEvents);
        columns = [.. all.Where(column => !column.IsCategorical).OrderByDescending(column => column.IsDate)];
        values = Array.ConvertAll(columns, column => Centred(LeakSample.Usual(column.Values[..events], column.Fill)));
        followUps = LeakSample.Usual(sample.FollowUps[..events]);
    }

    /// <summary>The first such columns of which one is a default covariate, with the one that rises first.</summary>
    public static LeakColumn[]? Find(IEnumerable<LeakColumn> columns, LeakSample sample)
    {
        var search = new TimeDifferences(columns, sample);
        return search.Subsets().Select(search.Leak).FirstOrDefault(leak => leak is not null);
    }

    /// <summary>Less its first value, so that sums of squares keep their digits.</summary>
    private static double[] Centred(double[] values)
    {
        double first = Array.Find(values, value => !double.IsNaN(value));
        return Array.ConvertAll(values, value => value - first);
    }

    /// <summary>
    /// Least squares with an intercept, on the rows that have every value, by Gauss–Jordan elimination.
    /// </summary>
    private static Fit Regress(double[] response, params double[][] predictors)
    {
        const double Collinear = 1e-12;
        int size = predictors.Length + 2;
        int last = size - 1;
        Span<double> row = stackalloc double[size];
        var sums = new double[size, size];
        for (int i = 0; i < response.Length; i++)
        {
            (row[0], row[last]) = (1, response[i]);
            bool isWhole = !double.IsNaN(response[i]);
            for (int p = 0; p < predictors.Length; p++)
            {
                isWhole &= !double.IsNaN(row[p + 1] = predictors[p][i]);
            }

            for (int a = 0; a < size && isWhole; a++)
            {
                for (int b = 0; b < size; b++)
                {
                    sums[a, b] += row[a] * row[b];
                }
            }
        }

        double rows = sums[0, 0];
        double total = sums[last, last] - sums[0, last] * sums[0, last] / rows;
        double[] squares = [.. Enumerable.Range(0, size).Select(k => sums[k, k])];
        for (int pivot = 0; pivot < last; pivot++)
        {
            if (
                rows < FewestEvents
                || sums[pivot, pivot] <= Collinear * squares[pivot]
                || total <= Collinear * squares[last]
            )
            {
                return new(Left: 1, Evidence: 0, new double[predictors.Length]);
            }

            Eliminate(sums, pivot);
        }

        double left = Math.Max(sums[last, last] / total, Collinear);
        double[] slopes = [.. Enumerable.Range(1, predictors.Length).Select(p => sums[p, last] / sums[p, p])];
        return new(left, -(rows - size) / 2 * Math.Log(left), slopes);
    }

    private static void Eliminate(double[,] sums, int pivot)
    {
        for (int a = 0; a < sums.GetLength(0); a++)
        {
            double factor = a == pivot ? 0 : sums[a, pivot] / sums[pivot, pivot];
            for (int b = 0; b < sums.GetLength(1); b++)
            {
                sums[a, b] -= factor * sums[pivot, b];
            }
        }
    }

    private IEnumerable<int[]> Subsets()
    {
        for (int b = 1; b < columns.Length; b++)
        {
            for (int a = 0; a < b; a++)
            {
                yield return [a, b];
            }
        }

        for (int c = 2; c < Math.Min(columns.Length, MostForTriples); c++)
        {
            for (int b = 1; b < c; b++)
            {
                for (int a = 0; a < b; a++)
                {
                    yield return [a, b, c];
                }
            }
        }
    }

    private LeakColumn[]? Leak(int[] subset)
    {
        Fit FitOf(IEnumerable<int> chosen) => Regress(followUps, [.. chosen.Select(c => values[c])]);
        if (!Array.Exists(subset, c => columns[c].IsDefault) || FitOf(subset) is not { Evidence: >= LeastEvidence } fit)
        {
            return null;
        }

        bool NeedsAll() => subset.All(dropped => fit.Left <= MostLeft * FitOf(subset.Where(c => c != dropped)).Left);
        bool leaks = (1 - fit.Left >= Exact && NeedsAll()) || IsRoughDifference(subset, fit);
        return leaks
            ? [.. subset.Index().OrderBy(pair => fit.Slopes[pair.Index] < 0).Select(pair => columns[pair.Item])]
            : null;
    }

    private bool IsRoughDifference(int[] subset, Fit fit)
    {
        if (fit.Slopes is not [var first, var second] || Math.Abs(first + second) > SlopeTolerance * Math.Abs(first))
        {
            return false;
        }

        bool areAlike = 1 - Regress(values[subset[0]], values[subset[1]]).Left >= AlikeR2;
        return 1 - fit.Left >= (areAlike ? RoughIfAlike : Rough);
    }

    /// <param name="Left">1 − R².</param>
    /// <param name="Evidence">The log likelihood ratio against no relation, less the rows that the fit uses up.</param>
    /// <param name="Slopes">Per predictor.</param>
    private sealed record Fit(double Left, double Evidence, double[] Slopes);
}
