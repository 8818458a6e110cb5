namespace MrlFast.Findings;

/// <summary>
/// Sums one covariate in the two arms as subjects stream past, for its <see cref="CovariateBalance"/>.
/// </summary>
internal sealed class BalanceSums
{
    private readonly Covariate covariate;
    private readonly int rows;

    // Per arm: with the sampling weights, and with the overlap weights too.
    private readonly ArmSums[] observed;
    private readonly ArmSums[] weighted;

    public BalanceSums(Covariate covariate)
    {
        this.covariate = covariate;
        rows = Math.Max(1, covariate.Levels.Count);
        observed = [new(rows), new(rows)];
        weighted = [new(rows), new(rows)];
    }

    /// <summary>
    /// A subject whose value only stands in for a missing one, as any <paramref name="gaps"/> say, is skipped.
    /// </summary>
    public void Add(
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> gaps,
        int[] arms,
        ReadOnlySpan<double> weights,
        double[] overlapWeights
    )
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!gaps.IsEmpty && gaps[i] > 0)
            {
                continue;
            }

            // A number is centred, so that its variance is not lost to cancellation.
            int row = covariate.IsCategorical ? (int)values[i] : 0;
            double value = covariate.IsCategorical ? 1 : values[i] - covariate.Mean;
            observed[arms[i]].Add(row, value, weights[i]);
            weighted[arms[i]].Add(row, value, overlapWeights[i]);
        }
    }

    public CovariateBalance Result() => new(covariate, [.. Enumerable.Range(0, rows).Select(Row)]);

    private BalanceRow Row(int row)
    {
        double pooledDeviation = Math.Sqrt((observed[0].Variance(row) + observed[1].Variance(row)) / 2);
        double difference = observed[1].Mean(row) - observed[0].Mean(row);
        double weightedDifference = weighted[1].Mean(row) - weighted[0].Mean(row);
        return new(
            [Moments(observed[0], row), Moments(observed[1], row)],
            difference / pooledDeviation,
            weightedDifference / pooledDeviation
        );
    }

    private ArmMoments Moments(ArmSums arm, int row)
    {
        double mean = covariate.IsCategorical ? arm.Mean(row) : covariate.Mean + arm.Mean(row);
        return new(arm.Counts[row], mean, Math.Sqrt(arm.Variance(row)));
    }

    /// <summary>Σ w, and per row Σ w x and Σ w x². A subject's x is 0 in all rows but its own.</summary>
    private sealed class ArmSums(int rows)
    {
        private readonly double[] sums = new double[rows];
        private readonly double[] squares = new double[rows];
        private double totalWeight;

        public long[] Counts { get; } = new long[rows];

        public void Add(int row, double value, double weight)
        {
            Counts[row]++;
            totalWeight += weight;
            sums[row] += weight * value;
            squares[row] += weight * value * value;
        }

        public double Mean(int row) => sums[row] / totalWeight;

        public double Variance(int row) => Math.Max(0, squares[row] / totalWeight - Mean(row) * Mean(row));
    }
}
