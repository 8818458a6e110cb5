namespace MrlFast.Numerics;

/// <summary>
/// A margin for penalised fits. Over the data its functions are centred, uncorrelated and of variance 1. For a
/// continuous variable the first is linear and each later one is rougher, so any leading run is itself a good basis.
/// Nothing in it depends on the variable's unit, and with flat tails no outlier has leverage.
/// </summary>
/// <param name="Margin">The functions.</param>
/// <param name="Roughness">
/// Per function, relative to the smoothest curved one. It is 0 for the linear one and for a factor's.
/// </param>
internal sealed record SmoothMargin(Margin Margin, double[] Roughness)
{
    /// <summary>At most <paramref name="df"/> functions. The values must not all be equal.</summary>
    public static SmoothMargin Continuous(int variable, ReadOnlySpan<double> sorted, int df, Tails tails = Tails.Flat)
    {
        double[] knots = Knots(sorted, df);
        var splines = new BSplines(knots, tails);
        var natural = splines.NaturalBasis();
        var (means, covariance) = Moments(splines, sorted);
        var (modes, roughness) = Modes(splines, natural, covariance);
        var transform = VectorKernels.Best.Dots(natural, modes);
        var centres = VectorKernels.Best.Product(new Matrix(means, 1, means.Length), transform);
        for (int i = 0; i < transform.Rows; i++)
        {
            VectorKernels.Best.AddScaled(transform.Row(i), -1, centres.Row(0));
        }

        int size = roughness.Length;
        double[] relative = new double[size];
        for (int j = 1; j < size; j++)
        {
            relative[j] = roughness[1] > 0 ? roughness[j] / roughness[1] : j;
        }

        return new(new(variable, knots, tails, transform), relative);
    }

    /// <summary>
    /// Contrasts under which independent coefficients treat all levels alike, whatever their order.
    /// Two levels give one function, and a rare level gets no more scale than a common one.
    /// </summary>
    public static SmoothMargin Categorical(int variable, ReadOnlySpan<double> shares)
    {
        int levels = shares.Length;
        var transform = Matrix.Zeros(levels, levels - 1);
        for (int j = 0; j < levels - 1; j++)
        {
            double scale = Math.Sqrt(2.0 / ((j + 1) * (j + 2))),
                mean = 0;
            for (int level = 0; level <= j + 1; level++)
            {
                transform[level, j] = level <= j ? -scale : (j + 1) * scale;
                mean += shares[level] * transform[level, j];
            }

            for (int level = 0; level < levels; level++)
            {
                transform[level, j] -= mean;
            }
        }

        return new(new(variable, [], Tails.Flat, transform), new double[levels - 1]);
    }

    /// <summary>
    /// A row for each mode of any spline margin, from the linear one to the roughest: its weights on the margin's
    /// functions.
    /// </summary>
    public static Matrix Modes(Margin margin, ReadOnlySpan<double> sorted) =>
        Modes(margin.Splines!, margin.Transform, Moments(margin.Splines!, sorted).Covariance).Modes;

    /// <summary>
    /// Whitens the functions against the data, and then turns them to the eigenvectors of the roughness.
    /// </summary>
    private static (Matrix Modes, double[] Roughness) Modes(BSplines splines, Matrix functions, Matrix covariance)
    {
        var kernels = VectorKernels.Best;
        var (variances, whitening) = SmallEigen.Decompose(
            kernels.Product(functions, kernels.Product(covariance, functions), transposeA: true)
        );
        int size = variances.Count(variance => variance > 1e-12 * variances[^1]),
            dropped = variances.Length - size;
        whitening = whitening.RowRange(dropped, size);
        for (int i = 0; i < size; i++)
        {
            foreach (ref double value in whitening.Row(i))
            {
                value /= Math.Sqrt(variances[dropped + i]);
            }
        }

        var white = kernels.Dots(functions, whitening);
        var (roughness, rotation) = SmallEigen.Decompose(
            kernels.Product(white, kernels.Product(Curvature(splines), white), transposeA: true)
        );
        var modes = kernels.Product(rotation, whitening);

        // Each rises at its upper end, so that rounding cannot choose its sign.
        for (int i = 0; i < size; i++)
        {
            double rise =
                kernels.Dot(modes.Row(i), functions.Row(functions.Rows - 1))
                - kernels.Dot(modes.Row(i), functions.Row(functions.Rows - 2));
            kernels.AddScaled(modes.Row(i), rise < 0 ? -2 : 0, modes.Row(i));
        }

        return (modes, roughness);
    }

    /// <summary>
    /// Quantiles that are values of the data. A heap of ties counts for one cell at most, so a variable that is mostly
    /// zeros keeps its knots.
    /// </summary>
    private static double[] Knots(ReadOnlySpan<double> sorted, int df)
    {
        var (low, high) = Quantiles.Fences(sorted);
        var thinned = new List<double>();
        int heap = Math.Max(1, sorted.Length / df);
        for (int round = 0; round < 4; round++, heap = Math.Max(1, thinned.Count / df))
        {
            thinned.Clear();
            for (int i = 0; i < sorted.Length; i++)
            {
                if (i < heap || sorted[i - heap] < sorted[i])
                {
                    thinned.Add(Math.Clamp(sorted[i], low, high));
                }
            }

            if (thinned.Count == sorted.Length)
            {
                break;
            }
        }

        var knots = new double[df + 1];
        for (int k = 0; k <= df; k++)
        {
            knots[k] = thinned[(int)((long)k * (thinned.Count - 1) / df)];
        }

        return Quantiles.Distinct(knots);
    }

    private static (double[] Means, Matrix Covariance) Moments(BSplines splines, ReadOnlySpan<double> sorted)
    {
        const int Points = 1000;
        var means = new double[splines.Count];
        var covariance = Matrix.Zeros(splines.Count, splines.Count);
        Span<double> values = stackalloc double[BSplines.Order];

        // The knots are counted once more, so that no function can hide between the points.
        int points = Math.Min(Points, sorted.Length),
            total = points + splines.Knots.Length;
        for (int i = 0; i < total; i++)
        {
            int first = splines.Evaluate(
                i < points ? sorted[(int)((i + 0.5) * sorted.Length / points)] : splines.Knots[i - points],
                values
            );
            for (int j = 0; j < BSplines.Order; j++)
            {
                means[first + j] += values[j] / total;
                VectorKernels.Best.AddScaled(
                    covariance.Row(first + j).Slice(first, BSplines.Order),
                    values[j] / total,
                    values
                );
            }
        }

        for (int i = 0; i < means.Length; i++)
        {
            VectorKernels.Best.AddScaled(covariance.Row(i), -means[i], means);
        }

        return (means, covariance);
    }

    /// <summary>
    /// ∫ f″² with each cell stretched to length 1: a skewed variable may bend as freely where its values crowd as in
    /// its tail.
    /// </summary>
    private static Matrix Curvature(BSplines splines)
    {
        var curvature = Matrix.Zeros(splines.Count, splines.Count);
        for (int cell = 1; cell < splines.Cells - 1; cell++)
        {
            for (int i = 0; i < BSplines.Order; i++)
            {
                for (int j = 0; j < BSplines.Order; j++)
                {
                    ReadOnlySpan<double> a = splines.Piece(cell, i),
                        b = splines.Piece(cell, j);
                    curvature[splines.Offset(cell) + i, splines.Offset(cell) + j] +=
                        4 * a[2] * b[2] + 6 * (a[2] * b[3] + a[3] * b[2]) + 12 * a[3] * b[3];
                }
            }
        }

        return curvature;
    }
}
