using System.Runtime.InteropServices;

namespace MrlFast.IO.Reading.Statistical;

/// <summary>Finds ReadStat, the C library that parses the files of Stata, SAS and SPSS. It is optional.</summary>
internal static class ReadStatLibrary
{
    /// <summary>Names the library's file, and then no other is tried.</summary>
    public const string Variable = "MRLFAST_READSTAT";

    /// <summary>A function that versions before 1.1 lack. Their callbacks took other arguments.</summary>
    private const string RecentFunction = "readstat_set_row_offset";

    private static readonly Lazy<nint> Library = new(Load);

    public static bool IsPresent => Library.Value != 0;

    private static string? Chosen => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? path : null;

    /// <exception cref="InputException">The library is absent. The message says how to get it.</exception>
    public static void Require(string path, StatisticalFormat format)
    {
        string cause = Chosen is null
            ? "which is not installed"
            : $"and {Variable} names '{Chosen}', which cannot be loaded as version 1.1 or later";
        Limits.Require(
            IsPresent,
            $"'{path}' is {format.Description}. Reading it takes the ReadStat library, {cause}. On Debian or Ubuntu, "
                + "run `sudo apt install libreadstat1`. Elsewhere install or build it from "
                + $"https://github.com/WizardMac/ReadStat, and name its file in {Variable}. Or {format.Export}."
        );
    }

    public static nint Function(string name) => NativeLibrary.GetExport(Library.Value, name);

    private static string[] UsualNames() =>
        OperatingSystem.IsWindows() ? ["readstat.dll", "libreadstat-1.dll", "libreadstat.dll"]
        : OperatingSystem.IsMacOS()
            ?
            [
                "libreadstat.1.dylib",
                "libreadstat.dylib",
                "/opt/homebrew/lib/libreadstat.dylib",
                "/usr/local/lib/libreadstat.dylib",
            ]
        : ["libreadstat.so.1", "libreadstat.so", "/usr/local/lib/libreadstat.so.1"];

    private static nint Load()
    {
        foreach (string name in Chosen is { } chosen ? [chosen] : UsualNames())
        {
            if (
                NativeLibrary.TryLoad(name, out nint library)
                && NativeLibrary.TryGetExport(library, RecentFunction, out _)
            )
            {
                return library;
            }
        }

        return 0;
    }
}
