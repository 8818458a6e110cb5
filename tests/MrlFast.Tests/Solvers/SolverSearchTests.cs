using System.Runtime.InteropServices;
using MrlFast.IO;
using MrlFast.Platform;
using MrlFast.Simulation;

namespace MrlFast.Tests.Solvers;

/// <summary>Which library a fit takes, and which it passes over or refuses.</summary>
public sealed class SolverSearchTests : IDisposable
{
    /// <summary>Without AVX-512, OpenBLAS comes before the built-in solver.</summary>
    private static readonly (string, string) Narrow = ("DOTNET_EnableAVX512", "0");

    private readonly Files files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("LINUX", "libmkl_rt.so.3", "libmkl_rt.so.2", "libopenblas.so.0")]
    [InlineData("WINDOWS", "mkl_rt.3.dll", "mkl_rt.2.dll", "libopenblas.dll")]
    [InlineData("OSX", "libmkl_rt.2.dylib", SolverSearch.Accelerate, "libopenblas.dylib")]
    public void Each_system_has_its_own_names_in_order(string system, string first, string second, string openBlas)
    {
        string[] wanted = [first, second, openBlas];
        Assert.Equal(wanted, SolverSearch.Names(OSPlatform.Create(system), withOpenBlas: true).Intersect(wanted));
        Assert.Equal(wanted[..2], SolverSearch.Names(OSPlatform.Create(system), withOpenBlas: false).Intersect(wanted));
    }

    [Fact]
    public void A_named_library_that_fails_the_check_is_an_error()
    {
        string wide = StandInLapack.Ilp64;
        string wrong = StandInLapack.Compiled("WRONG_INVERSE");
        Check.Refused(() => SolverSearch.Run(wide), "MRLFAST_LAPACK", wide, "ILP64", "'managed'");
        Check.Refused(() => SolverSearch.Run(wrong), wrong, "wrong answer");
        Check.Refused(() => SolverSearch.Run("libm.so.6"), "lacks the routine dpotrf_");
        Check.Refused(() => SolverSearch.Run(files.Write("cut.so", [1, 2, 3])), "cannot be loaded", "too short");
    }

    [Fact]
    public void A_serial_build_that_declares_locking_is_trusted() =>
        Assert.StartsWith("OpenBLAS 0.3.28", SolverSearch.Run(StandInLapack.Compiled("LOCKED_SERIAL")).Solver.Name);

    [Fact]
    [LongSuite]
    public void A_named_serial_build_is_an_error_and_no_model_is_written()
    {
        Fit((LinearSolver.Variable, StandInLapack.Serial)).Refused("MRLFAST_LAPACK", "serial build", "locking");
        Assert.False(File.Exists(files["model"]));
    }

    [Theory]
    [InlineData("ILP64")]
    [InlineData("serial build")]
    [LongSuite]
    public void An_unsound_OpenBLAS_is_passed_over_with_a_notice(string fault)
    {
        string library = fault == "ILP64" ? StandInLapack.Ilp64 : StandInLapack.Serial;
        var path = Install(library, "libopenblas.so.0", "libopenblas.so");
        Check.Mentions(Fit(path, Narrow).Succeeded().Error, "notice: libopenblas.so.0 was passed over", fault);
        var summary = ModelFile.Load(files["model"]).Summary;
        Assert.StartsWith("built-in", summary.Solver);
        Assert.Single(summary.Notices, notice => notice.Contains("passed over"));

        // The listing names the fault at any vector width.
        Check.Mentions(Devices(path), "none: the built-in", "libopenblas.so.0 was passed over", fault);
    }

    [Fact]
    [LongSuite]
    public void The_newest_MKL_is_found_and_an_unsound_one_gives_way_to_the_next()
    {
        string mkl = StandInLapack.Compiled("MKL");
        Check.Mentions(Devices(Install(mkl, "libmkl_rt.so.3")), "MKL 2026.0");

        Install(StandInLapack.Ilp64, "libmkl_rt.so.3");
        Check.Mentions(Devices(Install(mkl, "libmkl_rt.so.2")), "MKL 2026.0", "libmkl_rt.so.3 was passed over");
    }

    private static string Devices((string, string) libraryPath) =>
        Programs.Run([.. Programs.MrlFastCommand, "devices"], libraryPath).Succeeded().Output;

    /// <summary>Gives a library these names, and returns the variable under which a process finds them.</summary>
    private (string, string) Install(string library, params string[] names)
    {
        foreach (string name in names)
        {
            File.Delete(files[name]);
            File.CreateSymbolicLink(files[name], library);
        }

        return ("LD_LIBRARY_PATH", files.Folder);
    }

    private Outcome Fit(params (string, string)[] environment)
    {
        string data = files.Write("cohort.csv", Scenario.Named("A").Simulate(200, 1));
        return Programs.Run(
            [.. Programs.MrlFastCommand, "fit", data, "--method", "ridge", "-o", files["model"]],
            environment
        );
    }
}
