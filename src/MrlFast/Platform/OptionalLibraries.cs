using System.Runtime.InteropServices;

namespace MrlFast.Platform;

/// <summary>What to tell a user whose system lacks a native library that some fits need.</summary>
internal static class OptionalLibraries
{
    /// <summary>Any Unix but macOS counts as Linux.</summary>
    public static OSPlatform ThisSystem =>
        OperatingSystem.IsWindows() ? OSPlatform.Windows
        : OperatingSystem.IsMacOS() ? OSPlatform.OSX
        : OSPlatform.Linux;

    public static T On<T>(OSPlatform system, T linux, T windows, T macOS) =>
        system == OSPlatform.Windows ? windows
        : system == OSPlatform.OSX ? macOS
        : linux;

    /// <summary>The ways to mend a wrong <see cref="LinearSolver.Variable"/>.</summary>
    public static string LapackAdvice(OSPlatform system) =>
        On(
            system,
            linux: "Name MKL (libmkl_rt.so.3 or .2) or a threaded OpenBLAS (libopenblas.so.0)",
            windows: "Name MKL (mkl_rt.3.dll or mkl_rt.2.dll) or a threaded OpenBLAS (libopenblas.dll)",
            macOS: $"Name Accelerate ({SolverSearch.Accelerate}) or a threaded OpenBLAS (libopenblas.dylib)"
        ) + ", set it to 'managed', or unset it.";

    /// <summary>How to get an MPI library, as the start of a sentence.</summary>
    public static string MpiAdvice(OSPlatform system) =>
        On(
            system,
            linux: "Load your cluster's MPI module, install Open MPI or MPICH (on Debian, openmpi-bin or mpich)",
            windows: "Install Microsoft MPI or Intel MPI",
            macOS: "Install Open MPI or MPICH (brew install open-mpi)"
        );

    /// <summary>
    /// LightGBM's own library comes with MrlFast, so on x64 it is one of its dependencies that is missing.
    /// </summary>
    public static string LightGbmAdvice(OSPlatform system, Architecture architecture)
    {
        if (architecture != Architecture.X64)
        {
            string processor = architecture.ToString().ToUpperInvariant();
            return $"It comes with binaries for x64 only, and none for {processor}. Use --nuisance direct.";
        }

        string needed = On(
            system,
            linux: "GNU's OpenMP library, libgomp.so.1 (libgomp1 on Debian, libgomp on Red Hat)",
            windows: "the Microsoft Visual C++ Redistributable for x64 (vcomp140.dll, msvcp140.dll, vcruntime140.dll)",
            macOS: "LLVM's OpenMP library, libomp.dylib (brew install libomp)"
        );
        return $"It needs {needed}. Install that, or use --nuisance direct.";
    }

    /// <summary>The system's own words for why a library does not load, which name a missing dependency.</summary>
    public static string WhyNotLoaded(string path)
    {
        try
        {
            NativeLibrary.Load(path);
            return "it loads only at times";
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // On Unix the runtime puts a line of general advice before the system's words.
            return error.Message.Trim().Split('\n')[^1].TrimEnd('.');
        }
    }
}
