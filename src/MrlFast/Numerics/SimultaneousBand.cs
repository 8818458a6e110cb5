using System.Numerics.Tensors;

namespace MrlFast.Numerics;

/// <summary>The width of a band that holds a cumulative effect at several times at once.</summary>
internal static class SimultaneousBand
{
    /// <summary>With this many simulated paths, a 95% band's level has a standard error of about 0.003.</summary>
    private const int FewestPaths = 4000;

    /// <summary>A higher level takes more paths, so that as many leave its band, up to a limit on memory.</summary>
    private const int PathsOutside = 200;
    private const int MostPaths = 100_000;

    /// <summary>With fewer outside, the quantile is too rough, and Bonferroni's bound takes its place.</summary>
    private const int FewestOutside = 50;

    /// <summary>
    /// The level's quantile of maxₜ |e(t)| / sd e(t), where e is the normal error of the cumulative effect. It is never
    /// less than the critical value for one time.
    /// </summary>
    /// <param name="covariance">Of some coefficients.</param>
    /// <param name="points">Per time, their weights in the effect.</param>
    /// <param name="confidence">The level.</param>
    public static double CriticalValue(Matrix covariance, double[][] points, Confidence confidence)
    {
        double outside = 1 - confidence.Level;
        int paths = (int)Math.Clamp(Math.Round(PathsOutside / outside), FewestPaths, MostPaths);
        if (paths * outside < FewestOutside)
        {
            return new Confidence(1 - outside / Math.Max(1, points.Length)).Z;
        }

        var loadings = StandardisedLoadings(covariance, points);
        var errors = VectorKernels.Best.Dots(StandardNormals(paths, loadings.Columns), loadings);
        var largest = new double[paths];
        for (int path = 0; path < paths; path++)
        {
            largest[path] = Math.Abs(TensorPrimitives.MaxMagnitude<double>(errors.Row(path)));
        }

        return Math.Max(confidence.Z, Quantiles.Of(Quantiles.Sorted(largest), confidence.Level));
    }

    /// <summary>
    /// A row for each time: e(t) / sd e(t) as a combination of independent standard normals, one for each eigenvector
    /// of the covariance. A time without any error keeps a row of zeros.
    /// </summary>
    private static Matrix StandardisedLoadings(Matrix covariance, double[][] points)
    {
        var kernels = VectorKernels.Best;
        var (eigenvalues, eigenvectors) = SmallEigen.Decompose(covariance);
        var loadings = Matrix.Zeros(points.Length, eigenvalues.Length);
        for (int k = 0; k < points.Length; k++)
        {
            double[] row = kernels.Product(eigenvectors, points[k]);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] *= Math.Sqrt(Math.Max(eigenvalues[j], 0));
            }

            double variance = kernels.Dot(row, row);
            double scale = variance > 0 ? 1 / Math.Sqrt(variance) : 0;
            kernels.AddScaled(loadings.Row(k), scale, row);
        }

        return loadings;
    }

    /// <summary>The same draws for every fit, so that the band depends on the covariance alone.</summary>
    private static Matrix StandardNormals(int rows, int columns)
    {
        var draws = new Draws(seed: 0, stream: 0);
        var normals = new double[rows * columns];
        for (int i = 0; i < normals.Length; i++)
        {
            normals[i] = draws.Normal();
        }

        return new(normals, rows, columns);
    }
}
