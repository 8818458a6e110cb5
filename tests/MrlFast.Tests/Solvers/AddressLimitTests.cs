using MrlFast.IO;
using MrlFast.Platform;
using MrlFast.Simulation;

namespace MrlFast.Tests.Solvers;

/// <summary>Fits under the limits that schedulers set.</summary>
[LongSuite]
public sealed class AddressLimitTests : IDisposable
{
    private const string TwoGigabytes = "-v 2000000";

    private readonly Files files = new();
    private readonly string data;

    public AddressLimitTests()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux enforces these limits");
        data = files.Write("cohort one.parquet", Scenario.Named("C").Simulate(300, 1));
    }

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData(TwoGigabytes)]
    [InlineData("-d 400000")]
    public void A_ridge_fit_under_a_tight_limit_finishes_on_the_built_in_solver(string limit)
    {
        // Without AVX-512, OpenBLAS would come first.
        string temporary = Directory.CreateDirectory(files["tmp"]).FullName;
        string notices = Fit(limit, "ridge", ("DOTNET_EnableAVX512", "0"), ("TMPDIR", temporary)).Succeeded().Error;
        Check.Mentions(notices, "No LAPACK library was tried", $"ulimit {limit}");
        Assert.StartsWith("built-in", ModelFile.Load(files["model"]).Summary.Solver);
        Assert.Empty(Directory.GetFileSystemEntries(temporary));
    }

    [Fact]
    public void On_many_cores_a_fit_under_a_tight_limit_gives_the_same_model()
    {
        // The packages compile in tiers, which takes one more thread.
        Fit(TwoGigabytes, "adaptive", ("DOTNET_PROCESSOR_COUNT", "64"), ("DOTNET_TieredCompilation", "1")).Succeeded();
        Programs.MrlFast("fit", data, "-o", files["unlimited"]).Succeeded();
        Check.Close(Predictions("unlimited"), Predictions("model"), 1e-8);
    }

    [Fact]
    public void A_named_library_under_a_tight_limit_is_an_error() =>
        Fit(TwoGigabytes, "ridge", (LinearSolver.Variable, StandInLapack.Threaded))
            .Refused("MRLFAST_LAPACK", "ulimit -v 2000000", "'managed'");

    [Fact]
    public void A_wide_limit_leaves_room_for_a_library()
    {
        Fit("-v 6000000", "ridge", (LinearSolver.Variable, StandInLapack.Threaded), ("OPENBLAS_NUM_THREADS", "1"))
            .Succeeded();
        Assert.StartsWith("OpenBLAS", ModelFile.Load(files["model"]).Summary.Solver);
    }

    [Fact]
    public void A_fit_that_runs_out_of_room_names_the_limit()
    {
        // The heap gets 16 MB.
        var outcome = Fit(TwoGigabytes, "ridge", ("DOTNET_GCHeapHardLimit", "1000000"));
        Assert.Equal(1, outcome.Code);
        Check.Mentions(outcome.Error, "Out of memory under `ulimit -v 2000000`");
        Assert.False(File.Exists(files["model"]));
    }

    private double[] Predictions(string model) =>
        ModelFile.Load(files[model]).Predict(TableFile.Open(data), [0.2]).Numbers();

    private Outcome Fit(string limit, string method, params (string, string)[] environment)
    {
        string[] fit = [.. Programs.MrlFastCommand, "fit", data, "--method", method, "-o", files["model"]];
        return Programs.Run(["sh", "-c", $"ulimit {limit} && exec \"$@\"", "sh", .. fit], environment);
    }
}
