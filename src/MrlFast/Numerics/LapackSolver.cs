using System.Runtime.InteropServices;
using System.Text;

namespace MrlFast.Numerics;

/// <summary>
/// One binding for MKL and OpenBLAS, through the Fortran symbols. Our row-major lower triangle is Fortran's upper one.
/// Each call ends with the hidden lengths of its character arguments.
/// </summary>
internal sealed unsafe class LapackSolver : LinearSolver
{
    private static readonly string[] Required = ["dpotrf_", "dpotri_", "dsyevd_"];

    private readonly nint library;
    private readonly Lock gate = new();
    private int activeCalls,
        hostThreads;

    private LapackSolver(nint library, string path)
    {
        this.library = library;
        Name = Describe() ?? $"LAPACK ({Path.GetFileName(path)})";
    }

    public override string Name { get; }

    public static LapackSolver? TryLoad(string path, out string problem)
    {
        if (!NativeLibrary.TryLoad(path, out nint library))
        {
            problem = "cannot be loaded";
            return null;
        }

        string? missing = Array.Find(Required, symbol => !NativeLibrary.TryGetExport(library, symbol, out _));
        problem = $"lacks the routine {missing}";
        return missing is null ? new(library, path) : null;
    }

    public override bool TryFactor(Matrix a) =>
        CallOnTriangle("dpotrf_", a) == 0 && Enumerable.Range(0, a.Rows).All(i => double.IsFinite(a[i, i]));

    public override void Invert(Matrix factor)
    {
        Check("dpotri_", CallOnTriangle("dpotri_", factor));
        factor.MirrorLower();
    }

    public override Matrix SolveShifted(Matrix a, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts)
    {
        using var scope = new OneThread(this);
        return Symbol("dsytrd_") != 0 && Symbol("dormtr_") != 0
            ? ThroughTridiagonal(a, b, shifts)
            : ThroughEigenvectors(a, b, shifts);
    }

    private static void Check(string routine, int info)
    {
        if (info != 0)
        {
            throw new ArithmeticException(
                $"LAPACK's {routine} failed with code {info}. Set {Variable}=managed to use the built-in solver."
            );
        }
    }

    private nint Symbol(string name) => NativeLibrary.TryGetExport(library, name, out nint address) ? address : 0;

    private string? Describe()
    {
        if (Symbol("MKL_Get_Version_String") is not 0 and var version)
        {
            byte* text = stackalloc byte[200];
            ((delegate* unmanaged<byte*, int, void>)version)(text, 199);
            string[] words = Encoding.ASCII.GetString(text, 199).Split([' ', '-', '\0']);
            return $"MKL {words.SkipWhile(word => word != "Version").Skip(1).FirstOrDefault()}".TrimEnd();
        }

        if (Symbol("openblas_get_config") is not 0 and var configuration)
        {
            string text = Marshal.PtrToStringAnsi(((delegate* unmanaged<nint>)configuration)()) ?? "OpenBLAS";
            string? core = Marshal.PtrToStringAnsi(((delegate* unmanaged<nint>)Symbol("openblas_get_corename"))());
            return $"{string.Join(' ', text.Split(' ').Take(2))} ({core})";
        }

        return null;
    }

    private int CallOnTriangle(string routine, Matrix a)
    {
        using var scope = new OneThread(this);
        byte upper = (byte)'U';
        int size = a.Rows,
            stride = Math.Max(1, a.Stride),
            info;
        fixed (double* data = a.Data)
        {
            ((delegate* unmanaged<byte*, int*, double*, int*, int*, nint, void>)Symbol(routine))(
                &upper,
                &size,
                data + a.Offset,
                &stride,
                &info,
                1
            );
        }

        return info;
    }

    private Matrix ThroughTridiagonal(Matrix a, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts)
    {
        byte upper = (byte)'U';
        int size = a.Rows,
            stride = a.Stride,
            info;
        double[] diagonal = new double[size],
            beside = new double[size],
            scales = new double[size];
        var work = Matrix.Packed(1, 64 * (size + shifts.Length + 66));
        int workLength = work.Columns;
        fixed (
            double* data = a.Data,
                d = diagonal,
                e = beside,
                tau = scales,
                w = work.Data
        )
        {
            (
                (delegate* unmanaged<
                    byte*,
                    int*,
                    double*,
                    int*,
                    double*,
                    double*,
                    double*,
                    double*,
                    int*,
                    int*,
                    nint,
                    void>)Symbol("dsytrd_")
            )(&upper, &size, data + a.Offset, &stride, d, e, tau, w + work.Offset, &workLength, &info, 1);
        }

        Check("dsytrd_", info);
        var rotated = Matrix.Zeros(1, size);
        b.CopyTo(rotated.Row(0));
        ApplyReflectors(a, scales, rotated, 'T', work);
        var solutions = SolveBanded(
            VectorKernels.Best,
            1,
            (row, offset) => offset == 0 ? diagonal[row] : beside[row - 1],
            rotated.Row(0),
            shifts
        );
        ApplyReflectors(a, scales, solutions, 'N', work);
        return solutions;
    }

    private void ApplyReflectors(Matrix reflectors, double[] scales, Matrix vectors, char transpose, Matrix work)
    {
        byte left = (byte)'L',
            upper = (byte)'U',
            operation = (byte)transpose;
        int size = reflectors.Rows,
            stride = reflectors.Stride,
            count = vectors.Rows,
            vectorStride = vectors.Stride,
            workLength = work.Columns,
            info;
        fixed (
            double* a = reflectors.Data,
                tau = scales,
                c = vectors.Data,
                w = work.Data
        )
        {
            (
                (delegate* unmanaged<
                    byte*,
                    byte*,
                    byte*,
                    int*,
                    int*,
                    double*,
                    int*,
                    double*,
                    double*,
                    int*,
                    double*,
                    int*,
                    int*,
                    nint,
                    nint,
                    nint,
                    void>)Symbol("dormtr_")
            )(
                &left,
                &upper,
                &operation,
                &size,
                &count,
                a + reflectors.Offset,
                &stride,
                tau,
                c + vectors.Offset,
                &vectorStride,
                w + work.Offset,
                &workLength,
                &info,
                1,
                1,
                1
            );
        }

        Check("dormtr_", info);
    }

    /// <summary>
    /// The way for builds that export no <c>dsytrd</c>. It takes three times the work of the tridiagonal form.
    /// </summary>
    private Matrix ThroughEigenvectors(Matrix a, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts)
    {
        byte vectors = (byte)'V',
            upper = (byte)'U';
        int size = a.Rows,
            stride = a.Stride,
            workLength = 1 + 64 * size + 2 * size * size,
            indexLength = 3 + 5 * size,
            info;
        var values = new double[size];
        var work = Matrix.Packed(1, workLength);
        fixed (
            double* data = a.Data,
                eigenvalues = values,
                w = work.Data
        )
        fixed (int* indices = new int[indexLength])
        {
            (
                (delegate* unmanaged<
                    byte*,
                    byte*,
                    int*,
                    double*,
                    int*,
                    double*,
                    double*,
                    int*,
                    int*,
                    int*,
                    int*,
                    nint,
                    nint,
                    void>)Symbol("dsyevd_")
            )(
                &vectors,
                &upper,
                &size,
                data + a.Offset,
                &stride,
                eigenvalues,
                w + work.Offset,
                &workLength,
                indices,
                &indexLength,
                &info,
                1,
                1
            );
        }

        Check("dsyevd_", info);
        return VectorKernels.Best.Product(
            SolveBanded(VectorKernels.Best, 0, (row, _) => values[row], VectorKernels.Best.Product(a, b), shifts),
            a
        );
    }

    /// <summary>
    /// Holds the library to one thread. OpenBLAS has only a process-wide setting, which a host such as R shares, so it
    /// is put back.
    /// </summary>
    private readonly ref struct OneThread : IDisposable
    {
        private readonly LapackSolver solver;
        private readonly delegate* unmanaged<int, int> setMkl;
        private readonly delegate* unmanaged<int, void> setOpenBlas;
        private readonly int mklThreads;

        public OneThread(LapackSolver solver)
        {
            this.solver = solver;
            setMkl = (delegate* unmanaged<int, int>)solver.Symbol("MKL_Set_Num_Threads_Local");
            setOpenBlas = (delegate* unmanaged<int, void>)solver.Symbol("openblas_set_num_threads");
            mklThreads = setMkl is null ? 0 : setMkl(1);
            lock (solver.gate)
            {
                if (setOpenBlas is not null && solver.activeCalls++ == 0)
                {
                    solver.hostThreads = ((delegate* unmanaged<int>)solver.Symbol("openblas_get_num_threads"))();
                    setOpenBlas(1);
                }
            }
        }

        public void Dispose()
        {
            if (setMkl is not null)
            {
                _ = setMkl(mklThreads);
            }

            lock (solver.gate)
            {
                if (setOpenBlas is not null && --solver.activeCalls == 0)
                {
                    setOpenBlas(solver.hostThreads);
                }
            }
        }
    }
}
