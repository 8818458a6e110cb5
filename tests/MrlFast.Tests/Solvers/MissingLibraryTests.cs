using System.Runtime.InteropServices;
using MrlFast.Platform;
using Processor = System.Runtime.InteropServices.Architecture;

namespace MrlFast.Tests.Solvers;

public class MissingLibraryTests
{
    private static readonly OSPlatform[] Systems = [OSPlatform.Linux, OSPlatform.Windows, OSPlatform.OSX];

    [Fact]
    public void Each_system_is_told_of_its_own_libraries_alone()
    {
        NamesOnlyItsOwn(OptionalLibraries.LapackAdvice, ["libmkl_rt.so", "mkl_rt.3.dll", "Accelerate"]);
        NamesOnlyItsOwn(OptionalLibraries.MpiAdvice, ["openmpi-bin", "Microsoft MPI", "brew install"]);
        NamesOnlyItsOwn(
            system => OptionalLibraries.LightGbmAdvice(system, Processor.X64),
            ["libgomp", "Visual C++", "libomp"]
        );
    }

    [Fact]
    public void On_ARM_there_is_nothing_to_install_for_LightGBM() => Assert.All(Systems, system =>
        {
            string advice = OptionalLibraries.LightGbmAdvice(system, Processor.Arm64);
            Check.Mentions(advice, "none for ARM64", "--nuisance direct");
            Assert.DoesNotContain("Install", advice);
        });

    [Fact]
    [LongSuite]
    public void Boosting_without_OpenMP_is_a_clear_error()
    {
        bool isLinuxX64 = OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture == Processor.X64;
        Assert.SkipUnless(isLinuxX64, "The library's name is that of Linux on x64");
        using var files = new Files();
        files.Write("libgomp.so.1", Array.Empty<byte>());
        string data = files.Write("cohort.csv", Simulation.Scenario.Named("A").Simulate(200, 1));
        Programs
            .Run(
                [.. Programs.MrlFastCommand, "fit", data, "--nuisance", "boosting", "-o", files["model"]],
                ("LD_LIBRARY_PATH", files.Folder)
            )
            .Refused("cannot load LightGBM", "libgomp.so.1");
    }

    private static void NamesOnlyItsOwn(Func<OSPlatform, string> advice, string[] wordsBySystem) =>
        Assert.All(Systems, (system, k) =>
            Assert.Equal([wordsBySystem[k]], wordsBySystem.Where(advice(system).Contains))
        );
}
