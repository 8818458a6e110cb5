using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using MrlFast.Equations;

namespace MrlFast.Benchmarks.Stages;

/// <summary>
/// G at df 9 (q = 1,270), per subject on one thread. Our figures include the nuisance values and the time integrals.
/// </summary>
public unsafe class GramBenchmarks
{
    private const int Size = 1270,
        DenseRows = 4096;

    private readonly Matrix rows = Matrix.Packed(DenseRows, Size),
        gram = Matrix.Packed(Size, Size);
    private BlockAccumulator? local,
        dense,
        moments;
    private nint dsyrk;

    [GlobalSetup]
    public void Prepare()
    {
        nint library = NativeLibrary.Load("libopenblas.so.0");
        ((delegate* unmanaged<int, void>)NativeLibrary.GetExport(library, "openblas_set_num_threads"))(1);
        dsyrk = NativeLibrary.GetExport(library, "dsyrk_");
        Array.Fill(rows.Data, 0.5);
        local = PreparedCohort.Shared.Open([9], Backend.Simd, SumLayout.Local);
        dense = PreparedCohort.Shared.Open([9], Backend.Simd, SumLayout.Dense);
        moments = PreparedCohort.Shared.Open([9], Backend.Simd, SumLayout.Local, momentsOnly: true);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = DenseRows)]
    public void OpenBlasOneRowEach()
    {
        byte upper = (byte)'U',
            plain = (byte)'N';
        int size = Size,
            count = DenseRows;
        double one = 1;
        fixed (
            double* a = rows.Data,
                c = gram.Data
        )
        {
            (
                (delegate* unmanaged<
                    byte*,
                    byte*,
                    int*,
                    int*,
                    double*,
                    double*,
                    int*,
                    double*,
                    double*,
                    int*,
                    nint,
                    nint,
                    void>)dsyrk
            )(&upper, &plain, &size, &count, &one, a + rows.Offset, &size, &one, c + gram.Offset, &size, 1, 1);
        }
    }

    [Benchmark(OperationsPerInvoke = PreparedCohort.Subjects)]
    public void LocalTensors() => local!.Add(PreparedCohort.Shared.Profile.Uniform);

    [Benchmark(OperationsPerInvoke = PreparedCohort.Subjects)]
    public void DenseProducts() => dense!.Add(PreparedCohort.Shared.Profile.Uniform);

    [Benchmark(OperationsPerInvoke = PreparedCohort.Subjects)]
    public void TimeMomentsAlone() => moments!.Add(PreparedCohort.Shared.Profile.Uniform);
}
