using System.Runtime.InteropServices;
using Processor = System.Runtime.InteropServices.Architecture;

namespace MrlFast.Tests.Solvers;

/// <summary>LAPACK libraries other than the usual one: Debian's other builds of OpenBLAS, and stand-ins.</summary>
internal static class StandInLapack
{
    private static readonly Lock Gate = new();

    /// <summary>Load it only in another process: it would answer to the usual library's name in this one.</summary>
    public static string Serial => OfDebian("openblas-serial/libopenblas.so.0", "libopenblas0-serial");

    public static string Ilp64 => OfDebian("openblas64-pthread/libopenblas64.so.0", "libopenblas64-0-pthread");

    public static string Threaded => OfDebian("openblas-pthread/libopenblas.so.0", "libopenblas0-pthread");

    /// <summary>
    /// Compiles stand-in-lapack.c with a macro, beside the tests' own assembly, and returns its path.
    /// </summary>
    public static string Compiled(string macro)
    {
        Check.Optional(Programs.OnPath("cc") is not null, "No C compiler is installed");
        string source = Files.InRepository("tests/MrlFast.Tests/Solvers/stand-in-lapack.c");
        string library = Path.Combine(AppContext.BaseDirectory, $"stand-in-{macro}.so");
        lock (Gate)
        {
            if (File.GetLastWriteTimeUtc(library) < File.GetLastWriteTimeUtc(source))
            {
                Programs
                    .Run([
                        "cc",
                        "-shared",
                        "-fPIC",
                        $"-D{macro}",
                        source,
                        "-Wl,--no-as-needed",
                        Threaded,
                        "-o",
                        library,
                    ])
                    .Succeeded();
            }
        }

        return library;
    }

    private static string OfDebian(string file, string package)
    {
        string processor = RuntimeInformation.ProcessArchitecture == Processor.Arm64 ? "aarch64" : "x86_64";
        string path = $"/usr/lib/{processor}-linux-gnu/{file}";
        Check.Optional(File.Exists(path), $"Debian's {package} is not installed");
        return path;
    }
}
