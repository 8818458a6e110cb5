using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using MrlFast.Platform;

namespace MrlFast.Benchmarks.Stages;

/// <summary>The built-in solver beside OpenBLAS at q = 1,270, on one thread.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByParams)]
public class SolverBenchmarks
{
    private const int Size = 1270;

    private readonly LinearSolver library = SolverSearch.Run("libopenblas.so.0").Solver;
    private readonly double[] shifts = [.. Enumerable.Range(1, 80).Select(k => (double)k)];
    private readonly Matrix work = Matrix.Zeros(Size, Size);
    private Matrix system;

    [Params("80 penalties", "Cholesky", "Cholesky and inverse")]
    public string Task { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        var random = new Random(1);
        var root = new Matrix(
            [.. Enumerable.Range(0, 2 * Size * Size).Select(_ => random.NextDouble() - 0.5)],
            Size,
            2 * Size
        );
        system = VectorKernels.Best.Dots(root, root);
    }

    [Benchmark(Baseline = true)]
    public void OpenBlas() => Run(library);

    [Benchmark]
    public void BuiltIn() => Run(LinearSolver.Managed);

    private void Run(LinearSolver solver)
    {
        system.CopyTo(work);
        if (Task == "80 penalties")
        {
            solver.SolveShifted(work, system.Row(0), shifts);
        }
        else if (solver.TryFactor(work) && Task != "Cholesky")
        {
            solver.Invert(work);
        }
    }
}
