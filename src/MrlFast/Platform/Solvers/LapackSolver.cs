namespace MrlFast.Platform;

/// <summary>
/// One binding for MKL, OpenBLAS and Accelerate, through the Fortran symbols. Our row-major lower triangle is Fortran's
/// upper one. Each call ends with the hidden lengths of its character arguments.
/// </summary>
internal sealed unsafe class LapackSolver(LapackLibrary library) : LinearSolver
{
    public override string Name => library.Name;

    public override bool TryFactor(Matrix a)
    {
        int info = library.IsAccelerate ? FactorTransposed(a) : CallOnTriangle("dpotrf", a);
        return info == 0 && Enumerable.Range(0, a.Rows).All(i => double.IsFinite(a[i, i]));
    }

    public override void Invert(Matrix factor)
    {
        Check("dpotri", CallOnTriangle("dpotri", factor));
        factor.MirrorLower();
    }

    public override Matrix SolveShifted(Matrix a, ReadOnlySpan<double> b, ReadOnlySpan<double> shifts)
    {
        using var call = library.Enter();
        return library.Routine("dsytrd") != 0 && library.Routine("dormtr") != 0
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

    private static void Transpose(Matrix a)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            for (int j = 0; j < i; j++)
            {
                (a[i, j], a[j, i]) = (a[j, i], a[i, j]);
            }
        }
    }

    /// <summary>
    /// Accelerate's <c>dpotrf</c> has been reported to write past its own workspace for upper triangles of order 1,500
    /// and more, so it is given Fortran's lower one.
    /// </summary>
    private int FactorTransposed(Matrix a)
    {
        Transpose(a);
        int info = CallOnTriangle("dpotrf", a, 'L');
        Transpose(a);
        return info;
    }

    private int CallOnTriangle(string routine, Matrix a, char fortranTriangle = 'U')
    {
        using var call = library.Enter();
        byte triangle = (byte)fortranTriangle;
        int size = a.Rows,
            stride = Math.Max(1, a.Stride),
            info;
        fixed (double* data = a.Data)
        {
            ((delegate* unmanaged<byte*, int*, double*, int*, int*, nint, void>)library.Routine(routine))(
                &triangle,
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
                    void>)
                    library.Routine("dsytrd")
            )(&upper, &size, data + a.Offset, &stride, d, e, tau, w + work.Offset, &workLength, &info, 1);
        }

        Check("dsytrd", info);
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
                    void>)
                    library.Routine("dormtr")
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

        Check("dormtr", info);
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
                    void>)
                    library.Routine("dsyevd")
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

        Check("dsyevd", info);
        return VectorKernels.Best.Product(
            SolveBanded(VectorKernels.Best, 0, (row, _) => values[row], VectorKernels.Best.Product(a, b), shifts),
            a
        );
    }
}
