namespace MrlFast.Numerics;

/// <summary>
/// Factorisations of symmetric matrices, given by their lower triangles. Each call runs on the calling thread alone:
/// fits are parallel across systems, which keeps the bits the same for any number of threads.
/// </summary>
internal abstract class LinearSolver
{
    /// <summary>Names a LAPACK library by path, or <c>managed</c> for the built-in solver.</summary>
    public const string Variable = "MRLFAST_LAPACK";

    private static readonly string[] MklNames = ["libmkl_rt.so.2", "libmkl_rt.so", "mkl_rt.2.dll", "libmkl_rt.2.dylib"];

    private static readonly string[] OpenBlasNames =
    [
        "libopenblas.so.0",
        "libopenblas.so",
        "libopenblas.dll",
        "libopenblas.dylib",
    ];

    private static readonly Lazy<LinearSolver> Installed = new(() =>
        Find(Environment.GetEnvironmentVariable(Variable))
    );

    public static LinearSolver Managed { get; } = new ManagedSolver(VectorKernels.Best);

    /// <summary>
    /// The library that the environment names; else MKL; else OpenBLAS, without AVX-512; else <see cref="Managed"/>.
    /// </summary>
    public static LinearSolver Default => Installed.Value;

    public abstract string Name { get; }

    public static LinearSolver Find(string? choice)
    {
        if (string.IsNullOrEmpty(choice))
        {
            // With AVX-512 the built-in solver is faster than OpenBLAS at these sizes.
            string[] names = VectorKernels.Best.Bits == 512 ? MklNames : [.. MklNames, .. OpenBlasNames];
            return names.Select(name => LapackSolver.TryLoad(name, out _)).FirstOrDefault(solver => solver is not null)
                ?? Managed;
        }

        return choice.Equals("managed", StringComparison.OrdinalIgnoreCase)
            ? Managed
            : LapackSolver.TryLoad(choice, out string problem)
                ?? throw new InputException(
                    $"{Variable} names '{choice}', which {problem}. "
                        + "Name an MKL or OpenBLAS library, set it to 'managed', or unset it."
                );
    }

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
