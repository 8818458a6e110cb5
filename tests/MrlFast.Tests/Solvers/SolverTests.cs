using MathNet.Numerics.LinearAlgebra.Double;
using MrlFast.Platform;
using MrlFast.Tests.Accumulation;
using Matrix = MrlFast.Kernels.Vectors.Matrix;

namespace MrlFast.Tests.Solvers;

/// <summary>Each solver against Math.NET's plain managed one.</summary>
public class SolverTests
{
    public static TheoryData<string> Solvers =>
        ["built-in 128", "built-in 256", "built-in 512", "OpenBLAS", "MKL", "Accelerate"];

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Factors_solves_and_inverts(string name)
    {
        var solver = Named(name);
        foreach (int size in new[] { 1, 2, 7, 32, 33, 130 })
        {
            var (a, b) = System(size, size + 3);
            var reference = new DenseMatrix(size, size, a.ToArray());
            Assert.True(solver.TryFactor(a));
            Check.Close(reference.Solve(new DenseVector(b)).ToArray(), LinearSolver.Solve(a, b), 1e-9);
            solver.Invert(a);
            Check.Close(new Matrix(reference.Inverse().ToRowMajorArray(), size, size), a, 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Solves_a_path_of_shifts_even_for_a_singular_matrix(string name)
    {
        var solver = Named(name);
        double[] shifts = [1e-3, 0.01, 0.1, 0.5, 1, 2, 5, 20, 100];
        foreach (var (size, rank) in new[] { (1, 1), (2, 2), (3, 0), (9, 4), (65, 70), (140, 60) })
        {
            var (a, b) = System(size, rank);
            var reference = new DenseMatrix(size, size, a.ToArray());
            var path = solver.SolveShifted(a, b, shifts);
            Assert.All(shifts, (shift, k) =>
                Check.Close(
                    (reference + shift * DenseMatrix.CreateIdentity(size)).Solve(new DenseVector(b)).ToArray(),
                    path.Row(k).ToArray(),
                    1e-10 / shift
                )
            );
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Refuses_a_matrix_that_is_not_positive_definite(string name)
    {
        Assert.False(Named(name).TryFactor(new([1, 2, 2, 1], 2, 2)));
        Assert.False(Named(name).TryFactor(new([1, 0, 0, double.NaN], 2, 2)));
    }

    [Theory]
    [InlineData("OpenBLAS")]
    [InlineData("MKL")]
    [LongSuite]
    public void The_environment_names_the_library_and_the_summary_says_which_ran(string name)
    {
        Named(name);
        using var files = new Files();
        foreach (string library in new[] { Library(name), "managed" })
        {
            string model = files[library == "managed" ? "managed" : "library"];
            Programs
                .Run(
                    [.. Programs.MrlFastCommand, "fit", Files.Fixture("scenario-c/cohort.csv"), "-o", model],
                    (LinearSolver.Variable, library)
                )
                .Succeeded();
            Assert.Contains(
                library == "managed" ? "solver built-in" : $"solver {name}",
                Programs.MrlFast("summary", model).Output
            );
        }

        var points = MrlFast.IO.TableFile.Open(Files.Fixture("scenario-c/expected.csv"));
        Check.Close(
            MrlFast.IO.ModelFile.Load(files["managed"]).Predict(points).Numbers(),
            MrlFast.IO.ModelFile.Load(files["library"]).Predict(points).Numbers(),
            1e-8
        );
    }

    [Fact]
    public void A_named_library_that_is_absent_is_an_error() =>
        Check.Refused(() => SolverSearch.Run("no-such-lapack.so"), "MRLFAST_LAPACK", "no-such-lapack.so");

    private static string Library(string name) =>
        name switch
        {
            "MKL" => Environment.GetEnvironmentVariable("MRLFAST_TEST_MKL") ?? "libmkl_rt.so.2",
            "Accelerate" => OperatingSystem.IsMacOS() ? SolverSearch.Accelerate : StandInLapack.Compiled("ACCELERATE"),
            _ => "libopenblas.so.0",
        };

    private static LinearSolver Named(string name)
    {
        if (name.Split(' ') is [_, var bits])
        {
            return new ManagedSolver(VectorKernels.Of(int.Parse(bits, null)));
        }

        Check.Optional(LapackLibrary.TryLoad(Library(name)) is not null, $"{name} is not installed");
        var solver = SolverSearch.Run(Library(name)).Solver;
        Assert.StartsWith(name, solver.Name);
        return solver;
    }

    private static (Matrix A, double[] B) System(int size, int rank)
    {
        var random = new Random(size);
        var root = VectorKernelTests.RandomMatrix(random, size, rank);
        return (VectorKernels.Best.Dots(root, root), VectorKernelTests.RandomMatrix(random, 1, size).ToArray());
    }
}
