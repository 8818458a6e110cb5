using MrlFast.Platform;

namespace MrlFast.Learners;

/// <summary>A log-likelihood near some coefficients: a step δ gains δᵀ U − δᵀ I δ / 2.</summary>
/// <param name="Score">U.</param>
/// <param name="Information">I.</param>
internal sealed record Quadratic(double[] Score, Matrix Information)
{
    /// <summary>
    /// The share of the largest information that is added to the diagonal, so that it can be factored.
    /// </summary>
    private const double Jitter = 1e-11;

    public int Size => Score.Length;

    public static Quadratic Zeros(int size) => new(new double[size], Matrix.Zeros(size, size));

    public static int[] Range(int first, int count) => [.. Enumerable.Range(first, count)];

    public void Add(Quadratic other)
    {
        VectorKernels.Best.AddScaled(Score, 1, other.Score);
        VectorKernels.Best.AddScaled(Information, 1, other.Information);
    }

    public Quadratic Select(int[] chosen) =>
        new(Array.ConvertAll(chosen, j => Score[j]), Information.Select(chosen, chosen));

    /// <summary>With normal priors about 0 on coefficients that now have these values, or are 0.</summary>
    public Quadratic Penalised(double[] precisions, double[]? coefficients = null)
    {
        var penalised = new Quadratic([.. Score], Information.Copy());
        for (int j = 0; j < Size; j++)
        {
            penalised.Information[j, j] += precisions[j];
            penalised.Score[j] -= precisions[j] * (coefficients?[j] ?? 0);
        }

        return penalised;
    }

    /// <summary>The information's Cholesky factor.</summary>
    public Matrix Factor()
    {
        var factor = Information.Copy();
        double largest = Enumerable.Range(0, Size).Select(j => factor[j, j]).DefaultIfEmpty().Max();
        for (int j = 0; j < Size; j++)
        {
            factor[j, j] += Jitter * largest;
        }

        return LinearSolver.Managed.TryFactor(factor)
            ? factor
            : throw new ArithmeticException("A working model's information is not positive definite.");
    }

    /// <summary>Newton's step, I⁻¹ U.</summary>
    public double[] Step() => LinearSolver.Solve(Factor(), Score);

    /// <summary>I⁻¹.</summary>
    public Matrix Covariance()
    {
        var covariance = Factor();
        LinearSolver.Managed.Invert(covariance);
        return covariance;
    }

    /// <summary>
    /// The profile likelihood, in which the <paramref name="free"/> coefficients f follow the others to their best
    /// values: U − I.f Iff⁻¹ Uf, and I − I.f Iff⁻¹ If. Their own entries become 0.
    /// </summary>
    public Quadratic Profile(int[] free)
    {
        var kernels = VectorKernels.Best;
        var own = Select(free);
        var factor = own.Factor();
        var whitened = Information.Select(Range(0, Size), free);
        for (int j = 0; j < Size; j++)
        {
            LinearSolver.Forward(factor, whitened.Row(j)).CopyTo(whitened.Row(j));
        }

        var profile = new Quadratic([.. Score], Information.Copy());
        kernels.AddScaled(profile.Score, -1, kernels.Product(whitened, LinearSolver.Forward(factor, own.Score)));
        kernels.AddDots(profile.Information, whitened, whitened, scale: -1);
        return profile;
    }
}
