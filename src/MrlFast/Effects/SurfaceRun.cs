using MrlFast.Basis;

namespace MrlFast.Effects;

/// <summary>
/// A surface for a run of patients, a column for each. A patient reduces to one coefficient for each function of time,
/// and their small covariance then serves any number of times. For the features f of a patient, group g has the
/// coefficient f[g]ᵀ β[g], and groups g and k have the covariance f[g]ᵀ Σ[g, k] f[k].
/// </summary>
internal sealed class SurfaceRun
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly EffectSurface surface;

    /// <summary>
    /// A row for each pair of groups g ≤ k in turn. It is doubled for g &lt; k. Null without intervals.
    /// </summary>
    private readonly Matrix? covariances;

    /// <param name="surface">The fit.</param>
    /// <param name="patients">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="withVariances">They cost q² for each patient, and the rest q.</param>
    /// <param name="bench">Holds the rows.</param>
    public SurfaceRun(EffectSurface surface, Matrix patients, bool withVariances, Workbench bench)
    {
        this.surface = surface;
        using var margins = new MarginRows(surface.Basis, patients);
        Means = bench.Zeros(Groups);
        margins.AddColumns(surface.Coefficients, surface.Function.TimeGroups, Means);
        if (withVariances)
        {
            covariances = bench.Zeros(Groups * (Groups + 1) / 2);
            WriteCovariances(margins, covariances.Value);
        }
    }

    /// <summary>A row for each function of time.</summary>
    public Matrix Means { get; }

    private int Groups => surface.TimeFunctions.Length;

    /// <summary>Adds wᵀm, for each patient's own weights w on the functions of time.</summary>
    public void AddValues(Matrix weights, Span<double> values)
    {
        for (int group = 0; group < Groups; group++)
        {
            kernels.AddScaledProduct(values, 1, weights.Row(group), Means.Row(group), []);
        }
    }

    /// <summary>Adds its variance, wᵀ Σ w.</summary>
    public void AddVariances(Matrix weights, Span<double> variances)
    {
        for (int group = 0, pair = 0; group < Groups; group++)
        {
            for (int other = group; other < Groups; other++)
            {
                kernels.AddScaledProduct(
                    variances,
                    1,
                    weights.Row(group),
                    weights.Row(other),
                    covariances!.Value.Row(pair++)
                );
            }
        }
    }

    private void WriteCovariances(MarginRows margins, Matrix target)
    {
        var split = surface.Split;
        int[] groupOf = split.Groups;
        int size = groupOf.Length;
        var features = Scratch.RentAligned(size + 1, target.Columns);
        var products = Scratch.RentAligned(BlockSizes.DiagonalBlock, target.Columns);
        foreach (int c in split.Loose)
        {
            int group = surface.Function.TimeGroups[c];
            margins.WriteColumn(c, features.Row(size));
            kernels.AddScaledProduct(
                target.Row(FirstPair(group)),
                surface.Covariance[c, c],
                features.Row(size),
                features.Row(size),
                []
            );
        }

        for (int k = 0; k < size; k++)
        {
            margins.WriteColumn(split.Coupled[k], features.Row(k));
        }

        for (int first = 0, end; first < size; first = end)
        {
            // Σ is symmetric, so the rows from a group's own on are enough.
            int group = groupOf[first];
            int firstPair = FirstPair(group);
            end = Array.LastIndexOf(groupOf, group) + 1;
            for (int top = first, height; top < size; top += height)
            {
                height = Math.Min(BlockSizes.DiagonalBlock, (top < end ? end : size) - top);
                var strip = products.RowRange(0, height);
                Multiply(strip, top, first..Math.Min(top, end), features);
                for (int row = 0; row < height; row++)
                {
                    var sums = target.Row(firstPair + groupOf[top + row] - group);
                    kernels.AddScaledProduct(sums, 2, strip.Row(row), features.Row(top + row), []);
                }

                // A block on the diagonal has no mirror image.
                if (top < end)
                {
                    Multiply(strip, top, top..(top + height), features);
                    for (int row = 0; row < height; row++)
                    {
                        kernels.AddScaledProduct(target.Row(firstPair), 1, strip.Row(row), features.Row(top + row), []);
                    }
                }
            }
        }

        Scratch.Return(products);
        Scratch.Return(features);
    }

    /// <summary>The row of a group's pair with itself.</summary>
    private int FirstPair(int group) => group * Groups - group * (group - 1) / 2;

    /// <summary>Writes Σ[rows from the top, columns] · f[columns].</summary>
    private void Multiply(Matrix strip, int top, Range columns, Matrix features)
    {
        var (first, count) = columns.GetOffsetAndLength(features.Rows);
        strip.Data.AsSpan(strip.Offset, strip.Rows * strip.Stride).Clear();
        kernels.AddProduct(
            strip,
            surface.Split.Matrix.Slice(top, strip.Rows, first, count),
            features.RowRange(first, count)
        );
    }
}
