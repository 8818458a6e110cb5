namespace MrlFast.Cohorts;

/// <summary>What is kept of the sampling weights ω of some rows. It adds over parts of a cohort.</summary>
/// <param name="Rows">Their number.</param>
/// <param name="Sum">Σω.</param>
/// <param name="SumOfSquares">Σω².</param>
/// <param name="Largest">The largest ω.</param>
internal readonly record struct WeightSums(long Rows, double Sum, double SumOfSquares, double Largest)
{
    public static WeightSums Of(double weight) => new(1, weight, weight * weight, weight);

    public static WeightSums operator +(WeightSums a, WeightSums b) =>
        new(a.Rows + b.Rows, a.Sum + b.Sum, a.SumOfSquares + b.SumOfSquares, Math.Max(a.Largest, b.Largest));
}
