using System.Runtime.InteropServices;
using MrlFast.Mpi;
using MrlFast.Simulation;

namespace MrlFast.Tests.Cli;

/// <summary>How a job tells which launcher started it, and whether its library agrees.</summary>
public sealed class LaunchTests : IDisposable
{
    private static readonly (string, string) EightTasks = ("SLURM_NTASKS", "8");

    private readonly Files files = new();

    /// <summary>For jobs that are refused before they read their data.</summary>
    private string[] FitOfNothing => ["fit", files.Write("empty.csv", ["time,event,treatment"]), "-o", files["model"]];

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("", null)]
    [InlineData("SLURM_NTASKS=8", 8)]
    [InlineData("SLURM_NTASKS=many", null)]
    [InlineData("SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=1", 1)]
    [InlineData("SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=2 PMI_SIZE=1", 1)]
    [InlineData("PMI_SIZE=4 MPI_LOCALNRANKS=1", 4)]
    [InlineData("SLURM_NTASKS=1 PMI_SIZE=1 OMPI_COMM_WORLD_SIZE=3", 3)]
    public void The_innermost_launcher_counts_the_tasks(string environment, int? tasks) =>
        Assert.Equal(tasks, Under(environment).Tasks?.Count);

    [Theory]
    [InlineData("LINUX", "", "libmpich.so.12")]
    [InlineData("LINUX", "OMPI_COMM_WORLD_SIZE=2", "libmpi.so.40")]
    [InlineData("LINUX", "SLURM_NTASKS=2 PMI_SIZE=2", "libmpich.so.12")]
    [InlineData("LINUX", "SLURM_NTASKS=2 PMIX_RANK=0", "libmpi.so.40")]
    [InlineData("LINUX", "PMIX_RANK=0 MPI_LOCALNRANKS=2", "libmpich.so.12")]
    [InlineData("WINDOWS", "PMI_SIZE=2", "msmpi.dll")]
    [InlineData("WINDOWS", "PMI_SIZE=2 MPI_LOCALNRANKS=2", "impi.dll")]
    [InlineData("OSX", "OMPI_COMM_WORLD_SIZE=2", "libmpi.40.dylib")]
    public void The_launchers_own_library_comes_first(string system, string environment, string library) =>
        Assert.Equal(library, Under(environment).Libraries(OSPlatform.Create(system))[0]);

    [Theory]
    [InlineData("libmpi.so.40", "PMI_SIZE=2", "libmpi.so.40")]
    [InlineData("libmpi.so.12", "PMIX_RANK=0", "libmpi.so.12")]
    [InlineData("libmpi.so.12", "OMPI_COMM_WORLD_SIZE=2", "libmpi.so.40")]
    public void A_loaded_module_decides_unless_an_mpiexec_does(string ofModule, string environment, string library)
    {
        files.Write(ofModule, Array.Empty<byte>());
        Assert.Equal(library, Under(environment, files.Folder).Libraries(OSPlatform.Linux)[0]);
    }

    [Theory]
    [InlineData("MPICH", "fit")]
    [InlineData("Open MPI", "study")]
    [LongSuite]
    public void Tasks_that_the_library_cannot_see_are_refused(string kind, string command)
    {
        string library = Launcher.Named(kind).Library;
        string[] arguments = command == "fit" ? FitOfNothing : ["study", "-o", files["model"]];
        Programs
            .Run(
                [.. Programs.MrlFastCommand, .. arguments, "--mpi"],
                [.. Launcher.Local, EightTasks, (MpiLibrary.Variable, library)]
            )
            .Refused("SLURM_NTASKS says that there are 8 tasks", library, "srun --mpi=");
        Assert.False(File.Exists(files["model"]));
    }

    [Theory]
    [InlineData("MPICH", "Open MPI", "PMI_SIZE")]
    [InlineData("Open MPI", "MPICH", "OMPI_COMM_WORLD_SIZE")]
    [LongSuite]
    public void One_kinds_library_under_the_others_launcher_is_refused(string launcher, string library, string variable)
    {
        var job = Launcher
            .Named(launcher)
            .Start(2, [.. FitOfNothing, "--mpi"], (MpiLibrary.Variable, Launcher.Named(library).Library));
        Programs.Finish(job).Refused($"{variable} says that there are 2 tasks");
    }

    [Theory]
    [InlineData(null)]
    [InlineData("MPICH")]
    [InlineData("Open MPI")]
    [LongSuite]
    public void One_process_may_run_inside_a_job_of_several_tasks(string? launcher)
    {
        string data = files.Write("cohort.csv", Scenario.Named("A").Simulate(100, 1));
        string[] fit = ["fit", data, "--method", "ridge", "--modifiers", "none", "-o", files["model"]];
        var process = launcher is null
            ? Programs.Start([.. Programs.MrlFastCommand, .. fit], EightTasks)
            : Launcher.Named(launcher).Start(1, [.. fit, "--mpi"], EightTasks);
        Programs.Finish(process).Succeeded();
        Assert.True(File.Exists(files["model"]));
    }

    [Theory]
    [InlineData("no-such-mpi.so", "found no MPI library")]
    [InlineData("libm.so.6", "MPICH ABI")]
    public void A_missing_or_foreign_library_is_a_clear_error(string library, string words)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The libraries' names are Linux's");
        Programs
            .Run([.. Programs.MrlFastCommand, .. FitOfNothing, "--mpi"], (MpiLibrary.Variable, library))
            .Refused(words, library, "MRLFAST_MPI");
    }

    private static Launch Under(string assignments, string? libraryPath = null)
    {
        var variables = assignments
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(assignment => assignment.Split('='))
            .ToDictionary(parts => parts[0], string? (parts) => parts[1]);
        variables["LD_LIBRARY_PATH"] = libraryPath;
        return new(variables.GetValueOrDefault);
    }
}
