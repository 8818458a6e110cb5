using System.Runtime.InteropServices;
using MrlFast.Platform;

namespace MrlFast.FrontEnd;

/// <summary>Explains why a native library that comes with MrlFast does not load.</summary>
internal static class CarriedLibraries
{
    /// <summary>Null if the error is of another kind.</summary>
    public static string? Explain(Exception error) => Explain(error, OptionalLibraries.ThisSystem);

    public static string? Explain(Exception error, OSPlatform system)
    {
        if (error.GetBaseException() is not DllNotFoundException { Message: var message })
        {
            return null;
        }

        string suffix = OptionalLibraries.On(system, linux: ".so", windows: ".dll", macOS: ".dylib");
        const string Repair = "Unpack or install MrlFast again, from the package for this system";
        if (message.Contains("ParquetSharpNative", StringComparison.Ordinal))
        {
            string needs = system == OSPlatform.Linux ? " It needs glibc and libstdc++.so.6." : "";
            return $"Parquet needs ParquetSharpNative{suffix}, which does not load.{needs} {Repair}, or use CSV.";
        }

        foreach (string library in new[] { "libSkiaSharp", "libHarfBuzzSharp" })
        {
            if (message.Contains(library, StringComparison.Ordinal))
            {
                string needs =
                    system == OSPlatform.Windows ? " It needs Windows' own d3d12.dll and D3DCompiler_47.dll." : "";
                return $"The figure needs {library}{suffix}, which does not load.{needs} {Repair}.";
            }
        }

        return null;
    }
}
