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
    /// <summary>A direction with less than this share of the largest variance is rounding error.</summary>
    private const double NegligibleVariance = 1e-12;

    /// <summary>
    /// Thinning the ties shrinks a cell, and so the ties that it may hold. A few rounds come near enough.
    /// </summary>
    private const int ThinningRounds = 4;

    /// <summary>The most quantiles that stand for the data in the splines' moments.</summary>
    private const int MomentPoints = 1000;

    /// <summary>At most <paramref name="df"/> functions. The values must not all be equal.</summary>
    public static SmoothMargin Continuous(int variable, ReadOnlySpan<double> sorted, int df, Tails tails = Tails.Flat)
    {
        double[] knots = Knots(sorted, df);
        var splines = new BSplines(knots, tails);
        var natural = splines.NaturalBasis();
        var (means, covariance) = Moments(splines, sorted);
        var (modes, roughness) = Modes(splines, natural, covariance);
        var transform = VectorKernels.Best.Dots(natural, modes);
        Centre(transform, means);
        return new(new Margin(variable, knots, tails, transform), RelativeRoughness(roughness));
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
            // Contrast j sets level j + 1 against all the levels before it, and has the squared length 2.
            double scale = Math.Sqrt(2.0 / ((j + 1) * (j + 2)));
            double mean = 0;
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

        return new(new Margin(variable, [], Tails.Flat, transform), new double[levels - 1]);
    }

    /// <summary>
    /// A row for each mode of any spline margin, from the linear one to the roughest: its weights on the margin's
    /// functions.
    /// </summary>
    public static Matrix Modes(Margin margin, ReadOnlySpan<double> sorted) =>
        Modes(margin.Splines!, margin.Transform, Moments(margin.Splines!, sorted).Covariance).Modes;

    /// <summary>The splines sum to 1, so taking a function's mean from each of its coefficients centres it.</summary>
    private static void Centre(Matrix transform, double[] splineMeans)
    {
        var functionMeans = VectorKernels.Best.Product(new Matrix(splineMeans, 1, splineMeans.Length), transform);
        for (int i = 0; i < transform.Rows; i++)
        {
            VectorKernels.Best.AddScaled(transform.Row(i), -1, functionMeans.Row(0));
        }
    }

    /// <summary>If rounding leaves the first curved mode without roughness, the modes' ranks stand in.</summary>
    private static double[] RelativeRoughness(double[] roughness)
    {
        var relative = new double[roughness.Length];
        for (int j = 1; j < relative.Length; j++)
        {
            relative[j] = roughness[1] > 0 ? roughness[j] / roughness[1] : j;
        }

        return relative;
    }

    /// <summary>
    /// Whitens the functions against the data, and then turns them to the eigenvectors of the roughness.
    /// </summary>
    /// <param name="splines">The B-splines.</param>
    /// <param name="functions">A row for each B-spline, and a column for each function.</param>
    /// <param name="covariance">Of the B-splines over the data.</param>
    private static (Matrix Modes, double[] Roughness) Modes(BSplines splines, Matrix functions, Matrix covariance)
    {
        var whitening = Whitening(QuadraticForm(covariance, functions));
        var whiteFunctions = VectorKernels.Best.Dots(functions, whitening);
        var (roughness, rotation) = SmallEigen.Decompose(QuadraticForm(Curvature(splines), whiteFunctions));
        var modes = VectorKernels.Best.Product(rotation, whitening);
        FixSigns(modes, functions);
        return (modes, roughness);
    }

    /// <summary>Fᵀ A F: a form A in the B-splines, as one in the functions F.</summary>
    private static Matrix QuadraticForm(Matrix form, Matrix functions) =>
        VectorKernels.Best.Product(functions, VectorKernels.Best.Product(form, functions), transposeA: true);

    /// <summary>
    /// W with W C Wᵀ = I, for a covariance C. It has no row for a direction in which C is negligible.
    /// </summary>
    private static Matrix Whitening(Matrix covariance)
    {
        var (variances, directions) = SmallEigen.Decompose(covariance);
        int kept = variances.Count(variance => variance > NegligibleVariance * variances[^1]);
        int dropped = variances.Length - kept;
        var whitening = directions.RowRange(dropped, kept);
        for (int i = 0; i < kept; i++)
        {
            double deviation = Math.Sqrt(variances[dropped + i]);
            foreach (ref double value in whitening.Row(i))
            {
                value /= deviation;
            }
        }

        return whitening;
    }

    /// <summary>
    /// Makes each mode rise at its upper end, so that rounding cannot choose its sign. The slope there has the sign of
    /// the difference between the last two B-splines' coefficients.
    /// </summary>
    private static void FixSigns(Matrix modes, Matrix functions)
    {
        var kernels = VectorKernels.Best;
        for (int i = 0; i < modes.Rows; i++)
        {
            var mode = modes.Row(i);
            double last = kernels.Dot(mode, functions.Row(functions.Rows - 1));
            double nextToLast = kernels.Dot(mode, functions.Row(functions.Rows - 2));
            if (last < nextToLast)
            {
                // m − 2m = −m.
                kernels.AddScaled(mode, -2, mode);
            }
        }
    }

    /// <summary>
    /// Quantiles that are values of the data. A heap of ties counts for one cell at most, so a variable that is mostly
    /// zeros keeps its knots.
    /// </summary>
    private static double[] Knots(ReadOnlySpan<double> sorted, int df)
    {
        var thinned = ThinTies(sorted, df);
        var (low, high) = Quantiles.Fences(sorted);
        var knots = new double[df + 1];
        for (int k = 0; k <= df; k++)
        {
            int rank = (int)((long)k * (thinned.Count - 1) / df);
            knots[k] = Math.Clamp(thinned[rank], low, high);
        }

        return Quantiles.Distinct(knots);
    }

    /// <summary>
    /// The sorted values, with no value repeated more often than fills one of <paramref name="df"/> cells.
    /// </summary>
    private static List<double> ThinTies(ReadOnlySpan<double> sorted, int df)
    {
        var thinned = new List<double>();
        int count = sorted.Length;
        for (int round = 0; round < ThinningRounds; round++)
        {
            int mostRepeats = Math.Max(1, count / df);
            thinned.Clear();
            for (int i = 0; i < sorted.Length; i++)
            {
                if (i < mostRepeats || sorted[i - mostRepeats] < sorted[i])
                {
                    thinned.Add(sorted[i]);
                }
            }

            count = thinned.Count;
            if (count == sorted.Length)
            {
                break;
            }
        }

        return thinned;
    }

    /// <summary>The B-splines' means and covariance over the data.</summary>
    private static (double[] Means, Matrix Covariance) Moments(BSplines splines, ReadOnlySpan<double> sorted)
    {
        // The knots are counted once more, so that no function can hide between the quantiles.
        double[] points = [.. EvenQuantiles(sorted), .. splines.Knots];
        var means = new double[splines.Count];
        var covariance = Matrix.Zeros(splines.Count, splines.Count);
        Span<double> values = stackalloc double[BSplines.Order];
        foreach (double point in points)
        {
            int first = splines.Evaluate(point, values);
            for (int j = 0; j < BSplines.Order; j++)
            {
                double share = values[j] / points.Length;
                means[first + j] += share;
                VectorKernels.Best.AddScaled(covariance.Row(first + j).Slice(first, BSplines.Order), share, values);
            }
        }

        for (int i = 0; i < means.Length; i++)
        {
            VectorKernels.Best.AddScaled(covariance.Row(i), -means[i], means);
        }

        return (means, covariance);
    }

    /// <summary>The middle value of each of up to <see cref="MomentPoints"/> equal shares of the data.</summary>
    private static double[] EvenQuantiles(ReadOnlySpan<double> sorted)
    {
        var quantiles = new double[Math.Min(MomentPoints, sorted.Length)];
        for (int i = 0; i < quantiles.Length; i++)
        {
            quantiles[i] = sorted[(int)((i + 0.5) * sorted.Length / quantiles.Length)];
        }

        return quantiles;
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
            int first = splines.Offset(cell);
            for (int i = 0; i < BSplines.Order; i++)
            {
                for (int j = 0; j < BSplines.Order; j++)
                {
                    curvature[first + i, first + j] += CurvatureProduct(splines.Piece(cell, i), splines.Piece(cell, j));
                }
            }
        }

        return curvature;
    }

    /// <summary>∫ a″ b″ from 0 to 1, for two cubics: a″ = 2 a₂ + 6 a₃ x.</summary>
    private static double CurvatureProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        4 * a[2] * b[2] + 6 * (a[2] * b[3] + a[3] * b[2]) + 12 * a[3] * b[3];
}
