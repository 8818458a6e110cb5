using MrlFast.Learners.Additive;

namespace MrlFast.Learners.Interactions;

/// <summary>
/// Finds the pairs of covariates that are worth an exact test. For each product x y of two functions it takes
/// (Σ g x y)² / Σ h x² y², with the rows' gradients g and curvatures h. That ignores what the fit already explains of
/// the product, so it errs low.
/// </summary>
internal sealed class PairScan
{
    /// <summary>The splines that a continuous covariate gives to a pair.</summary>
    private const int PairDf = 4;

    /// <summary>The scan costs the square of its functions. Beyond so many, a number gives only its line.</summary>
    private const int MostCurvedFunctions = 48;

    private const int MostFunctions = 400;

    /// <summary>The most functions in one pair.</summary>
    private const int LargestPair = 400;

    private readonly List<MainEffect> scanned = [];
    private readonly List<int> firstRows = [0];
    private readonly MainEffect[] effects;

    /// <param name="effects">From the strongest.</param>
    public PairScan(MainEffect[] effects)
    {
        foreach (var effect in effects)
        {
            var part = effect.Smoothest(firstRows[^1] < MostCurvedFunctions ? PairDf - 1 : 1);
            if (firstRows[^1] + part.Size <= MostFunctions)
            {
                scanned.Add(part);
                firstRows.Add(firstRows[^1] + part.Size);
            }
        }

        int[] covariates = [.. scanned.Select(part => part.Margin.Variable)];
        this.effects = [.. effects.Where(effect => covariates.Contains(effect.Margin.Variable))];
    }

    /// <summary>The number of pairs.</summary>
    public int Count => scanned.Count * (scanned.Count - 1) / 2;

    /// <summary>The pairs with at least this log Bayes factor, from the strongest.</summary>
    public IEnumerable<Pair> Above(double leastEvidence, Subjects rows, Residuals[] regressions, Workers workers)
    {
        var statistics = Array.ConvertAll(regressions, residuals => Statistics(rows, residuals, workers));
        var found = new List<(int First, int Second, double Evidence)>();
        for (int a = 0; a < scanned.Count; a++)
        {
            for (int b = 0; b < a; b++)
            {
                found.Add((a, b, statistics.Sum(table => Evidence(Block(table, a, b)))));
            }
        }

        return found
            .Where(pair => pair.Evidence > leastEvidence)
            .OrderByDescending(pair => pair.Evidence)
            .Select(pair => Of(effects[pair.First].Smoothest(PairDf), effects[pair.Second].Smoothest(PairDf)))
            .Where(pair => pair.Size <= LargestPair);
    }

    /// <summary>
    /// The one with fewer functions comes first, since a fitted pair takes a product for each of those.
    /// </summary>
    private static Pair Of(MainEffect a, MainEffect b) => a.Size <= b.Size ? new(a, b) : new(b, a);

    /// <summary>For d squared scores with the mean m, the best normal prior gains d (m − 1 − log m) / 2.</summary>
    private static double Evidence(double[] statistics)
    {
        static double Gain(double mean, int count) => mean > 1 ? count * (mean - 1 - Math.Log(mean)) / 2 : 0;
        return Math.Max(
            Gain(statistics.Average(), statistics.Length),
            Gain(statistics.Max(), 1) - Math.Log(statistics.Length)
        );
    }

    private double[] Block(Matrix table, int a, int b) =>
        table.Slice(firstRows[a], scanned[a].Size, firstRows[b], scanned[b].Size).ToArray();

    /// <summary>Below the diagonal, for each two functions.</summary>
    private Matrix Statistics(Subjects rows, Residuals residuals, Workers workers)
    {
        int size = firstRows[^1];
        Matrix Sum(double[] weights, bool squared) =>
            RowSlices
                .Sum(rows.Count, size, workers, (first, count, sums) =>
                {
                    var functions = Scratch.RentAligned(size, count);
                    foreach (var (k, effect) in scanned.Index())
                    {
                        effect.Write(
                            rows.Values.ColumnRange(first, count),
                            functions.RowRange(firstRows[k], effect.Size)
                        );
                    }

                    for (int j = 0; squared && j < size; j++)
                    {
                        VectorKernels.Best.Multiply(functions.Row(j), functions.Row(j), functions.Row(j));
                    }

                    RowSlices.AddWeighted(sums, functions, weights.AsSpan(first, count), weights.AsSpan(first, count));
                    Scratch.Return(functions);
                    return 0;
                })
                .Derivatives.Information;

        var statistics = Sum(residuals.Gradients, squared: false);
        var information = Sum(residuals.Curvatures, squared: true);
        for (int j = 0; j < size; j++)
        {
            for (int k = 0; k < j; k++)
            {
                statistics[j, k] *= statistics[j, k] / (information[j, k] + 1);
            }
        }

        return statistics;
    }
}
