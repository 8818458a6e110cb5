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

    private readonly int[] groupStarts;

    /// <param name="basis">b, in any order.</param>
    /// <param name="coefficients">β.</param>
    /// <param name="covariance">Of β.</param>
    /// <param name="start">The time from which the effect is cumulated.</param>
    public EffectSurface(EffectBasis basis, double[] coefficients, Matrix covariance, double start)
    {
        int[][] groups =
        [
            .. Enumerable.Range(0, basis.Size).GroupBy(c => basis.Columns[c].Time).Select(group => group.ToArray()),
        ];
        int[] order = [.. groups.SelectMany(group => group)];
        Basis = basis with { Columns = Array.ConvertAll(order, c => basis.Columns[c]) };
        (Coefficients, Covariance, Start) = (
            Array.ConvertAll(order, c => coefficients[c]),
            covariance.Select(order, order),
            start
        );
        TimeFunctions = Array.ConvertAll(groups, group => basis.Columns[group[0]].Time);
        groupStarts = new int[groups.Length + 1];
        for (int g = 0; g < groups.Length; g++)
        {
            groupStarts[g + 1] = groupStarts[g] + groups[g].Length;
        }
    }

    public EffectBasis Basis { get; }

    public double[] Coefficients { get; }

    public Matrix Covariance { get; }

    public double Start { get; }

    /// <summary>Per group.</summary>
    public Factor[] TimeFunctions { get; }

    /// <summary>The curve for each row of features, or of any combination of them, such as their mean.</summary>
    public EffectCurve[] Curves(Matrix features)
    {
        var kernels = VectorKernels.Best;
        int groups = TimeFunctions.Length;
        EffectCurve[] curves =
        [
            .. Enumerable
                .Range(0, features.Rows)
                .Select(_ => new EffectCurve(new double[groups], new(new double[groups * groups], groups, groups))),
        ];
        var images = Scratch.Rent(features.Rows, Basis.Size);
        for (int g = 0; g < groups; g++)
        {
            int first = groupStarts[g],
                size = groupStarts[g + 1] - first,
                rest = Basis.Size - first;
            images.Clear();
            kernels.AddProduct(
                images.ColumnRange(first, rest),
                features.ColumnRange(first, size),
                Covariance.Slice(first, size, first, rest)
            );
            for (int i = 0; i < features.Rows; i++)
            {
                curves[i].Means[g] = kernels.Dot(features.Row(i).Slice(first, size), Coefficients.AsSpan(first));
                for (int other = g; other < groups; other++)
                {
                    var columns = groupStarts[other]..groupStarts[other + 1];
                    curves[i].Covariance[g, other] = curves[i].Covariance[other, g] = kernels.Dot(
                        features.Row(i)[columns],
                        images.Row(i)[columns]
                    );
                }
            }
        }

        Scratch.Return(images);
        return curves;
    }

    /// <summary>Each group's function at <paramref name="time"/>, and its integral from <see cref="Start"/>.</summary>
    public TimePoint At(double time)
    {
        var point = new TimePoint(time, new double[TimeFunctions.Length], new double[TimeFunctions.Length]);
        Span<double> values = stackalloc double[Limits.Df],
            integrals = stackalloc double[Limits.Df];
        for (int g = 0, current = -1; g < TimeFunctions.Length; g++)
        {
            var (margin, function) = TimeFunctions[g];
            if (margin >= 0 && margin != current)
            {
                Basis.Margins[current = margin].Evaluate(time, values);
                Basis.Margins[margin].Integrate(Start, time, integrals);
            }

            (point.Values[g], point.Integrals[g]) =
                margin < 0 ? (1, time - Start) : (values[function], integrals[function]);
        }

        return point;
    }
}

internal sealed record TimePoint(double Time, double[] Values, double[] Integrals);

/// <summary>The coefficient of each function of time for one patient, and their covariance.</summary>
internal sealed record EffectCurve(double[] Means, Matrix Covariance)
{
    public static Estimate Ratio(Estimate cumulative) =>
        new(Survival(cumulative.Value), Survival(cumulative.Upper), Survival(cumulative.Lower));

    /// <summary>
    /// The combination with <paramref name="weights"/>, give or take <paramref name="reach"/> standard errors.
    /// </summary>
    public Estimate Combine(double[] weights, double reach = EffectSurface.Normal975)
    {
        var kernels = VectorKernels.Best;
        double value = kernels.Dot(weights, Means),
            error = Math.Sqrt(Math.Max(0, kernels.Dot(weights, kernels.Product(Covariance, weights))));
        return new(value, value - reach * error, value + reach * error);
    }

    public Effect At(TimePoint point, bool supported, bool causeSpecific)
    {
        var cumulative = Combine(point.Integrals);
        return new()
        {
            Time = point.Time,
            HazardDifference = Combine(point.Values),
            CumulativeHazardDifference = cumulative,
            SurvivalRatio = causeSpecific ? null : Ratio(cumulative),
            Supported = supported,
        };
    }

    /// <summary>Far outside the data the ratio saturates, so that it stays a number.</summary>
    private static double Survival(double cumulative) => Math.Exp(Math.Min(-cumulative, 700));
}
