using System.Globalization;
using System.Numerics;

namespace MrlFast.Platform;

/// <summary>
/// Whether a library can be trusted. Each problem is a phrase that follows the library's name, and null means none.
/// </summary>
internal static unsafe class LapackCheck
{
    /// <summary>
    /// Past the sizes at which LAPACK turns to its blocked routines, and solved in a few milliseconds.
    /// </summary>
    private const int TrialSize = 150;

    /// <summary>The trial's condition number is under 20, so a sound library is within 1e-14.</summary>
    private const double Tolerance = 1e-10;

    /// <summary>MKL's code for one kind of processor, which is more than OpenBLAS's for all kinds.</summary>
    private const long CodeBytes = 512 * AddressSpace.Megabyte;

    private static readonly string[] Required = ["dpotrf", "dpotri", "dsyevd"];

    /// <summary>
    /// Must be asked before a library is loaded. OpenBLAS then starts a thread for each core, and one that gets no
    /// buffer spins and keeps the process from ending.
    /// </summary>
    public static string? ProblemOfRoom()
    {
        if (!AddressSpace.IsLimited)
        {
            return null;
        }

        long needed = CodeBytes + LibraryThreads() * (LapackLibrary.BufferBytes + AddressSpace.StackBytes);
        long free = AddressSpace.Free;
        return free >= needed
            ? null
            : Invariant($"may reserve {needed / AddressSpace.Megabyte} MB of address space, more than ")
                + $"`{AddressSpace.LimitCommand}` leaves";
    }

    public static string? Problem(LapackLibrary library)
    {
        if (Array.Find(Required, name => library.Routine(name) == 0) is { } missing)
        {
            return $"lacks the routine {missing}_";
        }

        if (HasWideIntegers(library))
        {
            return "takes 64-bit integers (ILP64) where MrlFast passes 32-bit ones";
        }

        if (library.IsUnlockedSerial)
        {
            return "is a serial build of OpenBLAS that declares no locking, so threads cannot share it";
        }

        return SolvesTrial(new LapackSolver(library)) ? null : "gives a wrong answer to a trial system";
    }

    /// <summary>
    /// OpenBLAS's count: the cores that the process may run on, whatever its quota, unless told fewer.
    /// </summary>
    private static int LibraryThreads()
    {
        int cores = Environment.ProcessorCount;
        if (OperatingSystem.IsLinux())
        {
            using var process = System.Diagnostics.Process.GetCurrentProcess();
            cores = Math.Max(cores, BitOperations.PopCount((ulong)process.ProcessorAffinity));
        }

        string? told = Environment.GetEnvironmentVariable("OPENBLAS_NUM_THREADS");
        return int.TryParse(told, CultureInfo.InvariantCulture, out int threads) && threads > 0
            ? Math.Min(threads, cores)
            : cores;
    }

    /// <summary>
    /// Factors a 1 × 1 matrix with 64-bit arguments, which read the same at either width on a little-endian machine.
    /// The status starts with all bits set, and only a library with wide integers clears the upper half.
    /// </summary>
    private static bool HasWideIntegers(LapackLibrary library)
    {
        using var call = library.Enter();
        byte upper = (byte)'U';
        double entry = 1;
        long size = 1;
        long status = -1;
        var factor = (delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void>)library.Routine("dpotrf");
        factor(&upper, &size, &entry, &size, &status, 1);
        return status >> 32 != -1;
    }

    /// <summary>Recovers a known x from b = A x, by each of the three operations that a fit uses.</summary>
    private static bool SolvesTrial(LapackSolver solver)
    {
        const double Shift = 0.5;
        var known = new double[TrialSize];
        for (int i = 0; i < TrialSize; i++)
        {
            known[i] = Math.Cos(i);
        }

        bool IsKnown(ReadOnlySpan<double> found)
        {
            double error = 0;
            for (int i = 0; i < TrialSize; i++)
            {
                error = Math.Max(error, Math.Abs(found[i] - known[i]));
            }

            return error < Tolerance;
        }

        var system = Trial(Shift);
        double[] rightSide = VectorKernels.Best.Product(system, known);
        try
        {
            if (!solver.TryFactor(system) || !IsKnown(LinearSolver.Solve(system, rightSide)))
            {
                return false;
            }

            solver.Invert(system);
            return IsKnown(VectorKernels.Best.Product(system, rightSide))
                && IsKnown(solver.SolveShifted(Trial(0), rightSide, [Shift]).Row(0));
        }
        catch (ArithmeticException)
        {
            return false;
        }
    }

    /// <summary>1 / (1 + |i − j|), which is dense and positive definite, with a shift on the diagonal.</summary>
    private static Matrix Trial(double shift)
    {
        var matrix = Matrix.Zeros(TrialSize, TrialSize);
        for (int i = 0; i < TrialSize; i++)
        {
            for (int j = 0; j < TrialSize; j++)
            {
                matrix[i, j] = i == j ? 1 + shift : 1.0 / (1 + Math.Abs(i - j));
            }
        }

        return matrix;
    }
}
