using System.Runtime.InteropServices;
using System.Text.Json;
using MrlFast.IO;
using MrlFast.Kernels.Gpu;
using MrlFast.Kernels.Gpu.Devices;
using MrlFast.Simulation;

namespace MrlFast.Tests.Devices;

/// <summary>Drivers that are absent, oddly installed or failing, each in a process of its own.</summary>
[LongSuite]
public class DriverTests
{
    private static readonly string[] SmallFit =
    [
        "fit",
        Files.Fixture("scenario-c/cohort.csv"),
        "--method",
        "ridge",
        "--df",
        "3",
        "--modifiers",
        "none",
    ];

    [Fact]
    public void An_absent_backend_is_an_error_and_devices_says_why()
    {
        Assert.SkipWhen(GpuTests.Present(DeviceInfo.Cuda), "There is a CUDA device");
        using var files = new Files();
        Programs
            .MrlFast([.. SmallFit, "--backend", "cuda", "-o", files["model"]])
            .Refused("--backend cuda", "--backend simd");
        Assert.Matches(
            @"cpu .*-bit vectors\nlapack .*\n(.*\n)*cuda .*unusable: ",
            Programs.MrlFast("devices").Succeeded().Output
        );
    }

    [Fact]
    public void A_loader_with_no_driver_is_listed_as_absent_and_leaves_CUDA_alone()
    {
        GpuTests.OpenCl();
        using var files = new Files();
        var noDrivers = ("OCL_ICD_VENDORS", Directory.CreateDirectory(files["vendors"]).FullName);
        string listing = StandIn.MrlFast(["devices"], noDrivers).Succeeded().Output;
        Assert.Matches("cuda +Stand-in, GPU.*: usable.*\nopencl +unusable: an OpenCL driver is not installed", listing);
        StandIn.MrlFast([.. SmallFit, "--backend", "opencl", "-o", files["model"]], noDrivers).Refused("not installed");

        // The stand-in is tried, and is far too slow to win.
        var outcome = StandIn.MrlFast(LargeFit(files), noDrivers, ("STAND_IN_LOG", files["log"])).Succeeded();
        Assert.NotEmpty(StandIn.Launches(files["log"]));
        Assert.DoesNotContain("GPU", outcome.Error);
    }

    [Fact]
    public void A_CUDA_driver_that_does_not_start_leaves_OpenCL_alone()
    {
        GpuTests.OpenCl();
        string listing = StandIn.MrlFast(["devices"], ("STAND_IN_FAULT", "init:803")).Succeeded().Output;
        Assert.Matches("cuda +unusable: its driver does not start .the library does not match", listing);
        Assert.Matches("opencl .*: usable", listing);
    }

    /// <summary>The stand-in never has a libcuda.so. WSL 2 may refuse to lock pages, too.</summary>
    [Fact]
    public void The_numbered_library_is_enough_and_locked_pages_are_not_needed()
    {
        using var files = new Files();
        string[] fit = [.. SmallFit, "--backend", "gpu", "-o", files["model"]];
        StandIn.MrlFast(fit, ("STAND_IN_FAULT", "lock:2")).Succeeded();
        FittedOnStandIn(files["model"]);
    }

    /// <summary>
    /// In a private mount namespace the kernel's version names Microsoft, and the driver is only in /usr/lib/wsl/lib.
    /// </summary>
    [Fact]
    public void Under_WSL_2_the_driver_is_found_in_its_own_folder()
    {
        const string AsWsl = """
            mkdir -p "$0/lib/wsl/lib" && cp "$STAND_IN_FOLDER/libcuda.so.1" "$0/lib/wsl/lib" &&
            echo 'Linux version 5.15.153.1-microsoft-standard-WSL2' >"$0/version" &&
            mount --bind "$0/version" /proc/version &&
            mount -t overlay overlay -o "lowerdir=$0/lib:/usr/lib" /usr/lib &&
            exec env -u LD_LIBRARY_PATH "$@"
            """;
        using var files = new Files();
        string[] inWsl = [StandIn.Script, "unshare", "--map-root-user", "--mount", "sh", "-c", AsWsl, files.Folder];
        Check.Optional(Programs.Run([.. inWsl, "true"]).Code == 0, "A private mount namespace cannot be made");
        Programs
            .Run([.. inWsl, .. Programs.MrlFastCommand, .. SmallFit, "--backend", "cuda", "-o", files["model"]])
            .Succeeded();
        FittedOnStandIn(files["model"]);
    }

    [Fact]
    public void A_host_that_has_set_ILGPUs_resolver_still_finds_the_device() =>
        Check.Mentions(StandIn.Test(nameof(Find_CUDA_after_setting_a_resolver)).Succeeded().Output, StandIn.Name);

    [Fact(Explicit = true)]
    [Trait("Suite", "Child")]
    public void Find_CUDA_after_setting_a_resolver()
    {
        NativeLibrary.SetDllImportResolver(typeof(ILGPU.Context).Assembly, (_, _, _) => 0);
        Assert.Equal(StandIn.Name, GpuBackends.Cuda().Name);
        Console.WriteLine(GpuBackends.Cuda().Name);
    }

    [Theory]
    [InlineData("context:46", "busy")]
    [InlineData("compile:218", "does not compile")]
    [InlineData("1:700", "illegal memory access")]
    [InlineData("20:702", "timed out")]
    public void A_named_device_that_fails_gives_a_clear_error_and_no_model(string fault, string cause)
    {
        using var files = new Files();
        StandIn
            .MrlFast([.. SmallFit, "--backend", "cuda", "-o", files["model"]], ("STAND_IN_FAULT", fault))
            .Refused(StandIn.Name, cause, "--backend simd");
        Assert.Empty(Directory.GetFiles(files.Folder));
    }

    [Fact]
    public void Auto_finishes_on_SIMD_with_a_notice_when_the_device_times_out()
    {
        using var files = new Files();
        var outcome = StandIn.MrlFast(LargeFit(files), ("STAND_IN_FAULT", "3:702")).Succeeded();
        Assert.Matches(@"notice: The fit finished without a GPU.*Stand-in.*timed out", outcome.Error);
        Assert.Equal(Backend.Simd.Name, ModelFile.Load(files["model"]).Summary.Backend);
    }

    [Fact]
    public void Bench_notes_a_device_that_fails_and_goes_on()
    {
        using var files = new Files();
        var noDrivers = ("OCL_ICD_VENDORS", files.Folder);
        var outcome = StandIn.MrlFast(["bench", "-n", "300", "--json"], noDrivers, ("STAND_IN_FAULT", "context:46"));
        var results = JsonDocument.Parse(outcome.Succeeded().Output).RootElement;
        Assert.True(results[1].GetProperty("fit_seconds").GetDouble() > 0);
        Assert.Contains("busy", results[2].GetProperty("note").GetString());
        Assert.Equal("Stand-in", results[2].GetProperty("device").GetProperty("name").GetString());
    }

    [Fact]
    public void A_run_on_the_CPU_does_not_load_ILGPU()
    {
        Assert.SkipWhen(CudaDriver.Problem() is null || OpenClDriver.HasGpu, "There is a GPU to try");
        using var files = new Files();
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory))
        {
            if (!Path.GetFileName(file).StartsWith("ILGPU", StringComparison.Ordinal))
            {
                File.Copy(file, files[Path.GetFileName(file)]);
            }
        }

        Programs.Run([Programs.MrlFastCommand[0], files["MrlFast.Cli.dll"], .. LargeFit(files)]).Succeeded();
        Assert.Equal(Backend.Simd.Name, ModelFile.Load(files["model"]).Summary.Backend);
    }

    /// <summary>The default method and backend, on the smallest cohort for which a GPU is tried.</summary>
    private static string[] LargeFit(Files files)
    {
        string cohort = files.Write("cohort.csv", Scenario.Named("A").Simulate(AutoBackend.FewestSubjects, 1));
        return ["fit", cohort, "--nuisance-sample", "5000", "--max-coefficients", "100", "-o", files["model"]];
    }

    private static void FittedOnStandIn(string path)
    {
        using var files = new Files();
        Programs.MrlFast([.. SmallFit, "--backend", "simd", "-o", files["model"]]).Succeeded();
        var patients = TableFile.Open(SmallFit[1]);
        var model = ModelFile.Load(path);
        Assert.Equal(StandIn.Name, model.Summary.Backend);
        Check.Close(
            ModelFile.Load(files["model"]).Predict(patients).Numbers(),
            model.Predict(patients).Numbers(),
            1e-9
        );
    }
}
