using MrlFast.Basis;

namespace MrlFast.Effects;

/// <summary>
/// τ(t, z) = βᵀb and its uncertainty. Columns are grouped by their function of time, so a patient reduces to one
/// coefficient for each group, and their small covariance then serves any number of times.
/// </summary>
internal sealed class EffectSurface
{
    /// <summary>The 97.5th percentile of the standard normal.</summary>
    public const double Normal975 = 1.959963984540054;

    /// <summary>The first column of each group, and then the number of columns.</summary>
    private readonly int[] groupStarts;

    /// <param name="basis">b, in any order.</param>
    /// <param name="coefficients">β.</param>
    /// <param name="covariance">Of β.</param>
    /// <param name="start">The time from which the effect is cumulated.</param>
    public EffectSurface(EffectBasis basis, double[] coefficients, Matrix covariance, double start)
    {
        var byTimeFunction = Enumerable.Range(0, basis.Size).GroupBy(c => basis.Columns[c].Time);
        int[][] groups = [.. byTimeFunction.Select(group => group.ToArray())];
        int[] order = [.. groups.SelectMany(group => group)];

        Basis = basis with { Columns = Array.ConvertAll(order, c => basis.Columns[c]) };
        Coefficients = Array.ConvertAll(order, c => coefficients[c]);
        Covariance = covariance.Select(order, order);
        Start = start;
        Function = new(Basis, Coefficients);
        TimeFunctions = Array.ConvertAll(groups, group => basis.Columns[group[0]].Time);
        groupStarts = new int[groups.Length + 1];
        for (int g = 0; g < groups.Length; g++)
        {
            groupStarts[g + 1] = groupStarts[g] + groups[g].Length;
        }
    }

    public EffectBasis Basis { get; }

    public double[] Coefficients { get; }

    /// <summary>βᵀb alone. Its functions of time are in the order of <see cref="TimeFunctions"/>.</summary>
    public Expansion Function { get; }

    public Matrix Covariance { get; }

    public double Start { get; }

    /// <summary>The function of time that each group's columns share.</summary>
    public Factor[] TimeFunctions { get; }

    /// <summary>
    /// The curve for each row f of features, or of any combination of them, such as their mean. Group g has the
    /// coefficient f[g]ᵀ β[g], and groups g and k have the covariance f[g]ᵀ Σ[g, k] f[k].
    /// </summary>
    public EffectCurve[] Curves(Matrix features)
    {
        int groups = TimeFunctions.Length;
        var curves = new EffectCurve[features.Rows];
        for (int i = 0; i < curves.Length; i++)
        {
            curves[i] = new(new double[groups], new Matrix(new double[groups * groups], groups, groups));
        }

        var products = Scratch.Rent(features.Rows, Basis.Size);
        for (int group = 0; group < groups; group++)
        {
            MultiplyByCovariance(group, features, products);
            for (int i = 0; i < curves.Length; i++)
            {
                FillGroup(curves[i], group, features.Row(i), products.Row(i));
            }
        }

        Scratch.Return(products);
        return curves;
    }

    /// <summary>Each group's function at <paramref name="time"/>, and its integral from <see cref="Start"/>.</summary>
    public TimePoint At(double time)
    {
        var point = new TimePoint(time, new double[TimeFunctions.Length], new double[TimeFunctions.Length]);

        // A margin gives all its functions at once, so they are kept for the groups that follow.
        Span<double> values = stackalloc double[Limits.Df];
        Span<double> integrals = stackalloc double[Limits.Df];
        int keptMargin = -1;
        for (int group = 0; group < TimeFunctions.Length; group++)
        {
            var factor = TimeFunctions[group];
            if (factor.IsOne)
            {
                point.Values[group] = 1;
                point.Integrals[group] = time - Start;
                continue;
            }

            if (factor.Margin != keptMargin)
            {
                keptMargin = factor.Margin;
                Basis.Margins[keptMargin].Evaluate(time, values);
                Basis.Margins[keptMargin].Integrate(Start, time, integrals);
            }

            point.Values[group] = values[factor.Function];
            point.Integrals[group] = integrals[factor.Function];
        }

        return point;
    }

    private Range ColumnsOf(int group) => groupStarts[group]..groupStarts[group + 1];

    /// <summary>Writes f[g]ᵀ Σ[g, k] for every row. Σ is symmetric, so the groups k from g on are enough.</summary>
    private void MultiplyByCovariance(int group, Matrix features, Matrix products)
    {
        int first = groupStarts[group];
        int size = groupStarts[group + 1] - first;
        int rest = Basis.Size - first;
        products.Clear();
        VectorKernels.Best.AddProduct(
            products.ColumnRange(first, rest),
            features.ColumnRange(first, size),
            Covariance.Slice(first, size, first, rest)
        );
    }

    /// <summary>Sets one group's coefficient in a curve, and its covariances with itself and later groups.</summary>
    private void FillGroup(EffectCurve curve, int group, Span<double> features, Span<double> products)
    {
        var kernels = VectorKernels.Best;
        curve.Means[group] = kernels.Dot(features[ColumnsOf(group)], Coefficients.AsSpan(ColumnsOf(group)));
        for (int other = group; other < TimeFunctions.Length; other++)
        {
            var columns = ColumnsOf(other);
            double covariance = kernels.Dot(features[columns], products[columns]);
            curve.Covariance[group, other] = covariance;
            curve.Covariance[other, group] = covariance;
        }
    }
}
