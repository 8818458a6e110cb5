namespace MrlFast.Platform;

/// <summary>
/// Factorisations of symmetric matrices, given by their lower triangles. Each call runs on the calling thread alone:
/// fits are parallel across systems, which keeps the bits the same for any number of threads.
/// </summary>
internal abstract class LinearSolver
{
    /// <summary>Names a LAPACK library by path, or <c>managed</c> for the built-in solver.</summary>
    public const string Variable = "MRLFAST_LAPACK";

    public static LinearSolver Managed { get; } = new ManagedSolver(VectorKernels.Best);

    /// <summary>The library that the environment names, else the best sound one, else <see cref="Managed"/>.</summary>
    public static LinearSolver Default => SolverSearch.Default.Solver;

    public abstract string Name { get; }

    /// <summary>Solves L y = b.</summary>
    public static double[] Forward(Matrix factor, ReadOnlySpan<double> b)
    {
        var y = new double[factor.Rows];
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = (b[i] - VectorKernels.Best.Dot(y.AsSpan(0, i), factor.Row(i))) / factor[i, i];
        }

        return y;
    }

    /// <summary>Solves L Lᵀ x = b.</summary>
    public static double[] Solve(Matrix factor, ReadOnlySpan<double> b) => Backward(factor, Forward(factor, b));

    /// <summary>Solves Lᵀ x = y.</summary>
    public static double[] Backward(Matrix factor, ReadOnlySpan<double> y)
    {
        double[] x = y.ToArray();
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= factor[i, i];
            VectorKernels.Best.AddScaled(x.AsSpan(0, i), -x[i], factor.Row(i));
        }

        return x;
    }

    /// <summary>
    /// Replaces the lower triangle by its Cholesky factor L. False if the matrix is not positive definite.
    /// </summary>
    public abstract bool TryFactor(Matrix a);

    /// <summary>Replaces L by the whole of (L Lᵀ)⁻¹.</summary>
    public abstract void Invert(Matrix factor);

    /// <summary>
    /// Row k of the result solves (a + shifts[k] · I) x = b. One factorisation, which destroys a, serves them all.
    /// </summary>
    public abstract Matrix SolveShifted(Matrix a, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts);

    /// <summary><see cref="SolveShifted"/> for a band matrix.</summary>
    /// <param name="kernels">The arithmetic.</param>
    /// <param name="width">The diagonals below the main one.</param>
    /// <param name="entry">Gives an entry, from its row and its distance to the left of the diagonal.</param>
    /// <param name="b">The right side.</param>
    /// <param name="shifts">Added to the diagonal.</param>
    protected static Matrix SolveBanded(
        VectorKernels kernels,
        int width,
        Func<int, int, double> entry,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> shifts
    )
    {
        var band = Matrix.Packed(b.Length, width + 1);
        for (int j = 0; j < b.Length; j++)
        {
            for (int below = 0; below <= Math.Min(width, b.Length - 1 - j); below++)
            {
                band[j, below] = entry(j + below, below);
            }
        }

        return kernels.SolveBanded(band, b, shifts);
    }
}
