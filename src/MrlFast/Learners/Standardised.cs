using System.Numerics.Tensors;
using MrlFast.Numerics;

namespace MrlFast.Learners;

/// <summary>A feature as it enters a product or a network, with mean 0 and variance 1.</summary>
/// <param name="Feature">A row of the features.</param>
/// <param name="Level">The level whose indicator it is, or <see cref="Number"/> or <see cref="Distance"/>.</param>
/// <param name="Low">A number is held above this fence.</param>
/// <param name="High">And below this one.</param>
/// <param name="Median">What a distance is measured from.</param>
/// <param name="Mean">Before standardising.</param>
/// <param name="Scale">One over the standard deviation.</param>
internal sealed record Standardised(
    int Feature,
    int Level,
    double Low,
    double High,
    double Median,
    double Mean,
    double Scale
)
{
    /// <summary>The number itself.</summary>
    public const int Number = -1;

    /// <summary>Its distance from its median, which shows a risk that is high at both ends.</summary>
    public const int Distance = -2;

    /// <summary>The cost of a search grows with the square of these. Numbers and common levels come first.</summary>
    private const int Most = 256;

    /// <summary>A level enters only if it is this common, and so is the rest.</summary>
    private const double LeastShare = 0.01;

    /// <summary>A number whose variance is under this share of its squared mean is constant but for rounding.</summary>
    private const double LeastVariation = 1e-18;

    /// <summary>Each number and its distance, and each common level.</summary>
    /// <param name="features">A row for each feature, and a column for each subject.</param>
    /// <param name="levels">Per feature, its number of levels, or 0 for a number.</param>
    public static Standardised[] All(Matrix features, int[] levels)
    {
        var ranked = new List<(Standardised Input, double Rank)>();
        var values = new double[features.Columns];
        foreach (var raw in Enumerable.Range(0, levels.Length).SelectMany(k => Forms(k, levels[k], features)))
        {
            raw.Write(features, values);
            double mean = values.Average();
            (raw with { Mean = mean }).Write(features, values);
            double variance = VectorKernels.Best.Dot(values, values) / values.Length;
            if (variance > (raw.Level < 0 ? LeastVariation * mean * mean : LeastShare * (1 - LeastShare)))
            {
                // An indicator's variance is at most ¼.
                double rank = raw.Level switch
                {
                    Number => 1,
                    Distance => 0.1,
                    _ => variance,
                };
                ranked.Add((raw with { Mean = mean, Scale = 1 / Math.Sqrt(variance) }, rank));
            }
        }

        return
        [
            .. ranked.OrderByDescending(candidate => candidate.Rank).Take(Most).Select(candidate => candidate.Input),
        ];
    }

    public void Write(Matrix features, Span<double> target)
    {
        ReadOnlySpan<double> values = features.Row(Feature);
        target = target[..values.Length];
        if (Level >= 0)
        {
            WriteIndicator(values, target);
            return;
        }

        TensorPrimitives.MinNumber(values, High, target);
        TensorPrimitives.MaxNumber(target, Low, target);
        if (Level == Distance)
        {
            TensorPrimitives.Subtract(target, Median, target);
            TensorPrimitives.Abs(target, target);
        }

        TensorPrimitives.Subtract(target, Mean, target);
        TensorPrimitives.Multiply(target, Scale, target);
    }

    private static IEnumerable<Standardised> Forms(int feature, int levels, Matrix features)
    {
        if (levels > 0)
        {
            // Of two levels, one says all.
            return Enumerable
                .Range(0, levels)
                .Skip(levels == 2 ? 1 : 0)
                .Select(level => new Standardised(feature, level, 0, 1, 0, Mean: 0, Scale: 1));
        }

        double[] sorted = Quantiles.SortedSample(features.Row(feature));
        var (low, high) = Quantiles.Fences(sorted);
        var number = new Standardised(feature, Number, low, high, Quantiles.Of(sorted, 0.5), Mean: 0, Scale: 1);
        return low < number.Median && number.Median < high ? [number, number with { Level = Distance }] : [number];
    }

    private void WriteIndicator(ReadOnlySpan<double> values, Span<double> target)
    {
        ReadOnlySpan<double> codes = [-Mean * Scale, (1 - Mean) * Scale];
        double level = Level;
        for (int i = 0; i < values.Length; i++)
        {
            target[i] = codes[values[i] == level ? 1 : 0];
        }
    }
}
