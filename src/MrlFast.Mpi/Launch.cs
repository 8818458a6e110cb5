using System.Globalization;
using System.Runtime.InteropServices;
using MrlFast.Platform;

namespace MrlFast.Mpi;

/// <summary>What the environment says about the launcher that started this process.</summary>
/// <param name="variable">Gives a variable's value, or null.</param>
internal sealed class Launch(Func<string, string?> variable)
{
    private const string OpenMpiTasks = "OMPI_COMM_WORLD_SIZE";

    /// <summary>
    /// Set by Hydra, the mpiexec of MPICH, Intel MPI and MVAPICH. It counts the ranks on this machine.
    /// </summary>
    private const string HydraTasks = "MPI_LOCALNRANKS";

    /// <summary>
    /// The variables that count the tasks, from the innermost launcher out. An mpiexec inherits the counts of the
    /// Slurm job around it, and a step of srun can have fewer tasks than its job.
    /// </summary>
    private static readonly string[] Counts =
    [
        OpenMpiTasks,
        "PMI_SIZE",
        "MV2_COMM_WORLD_SIZE",
        HydraTasks,
        "SLURM_STEP_NUM_TASKS",
        "SLURM_NTASKS",
        "SLURM_NPROCS",
    ];

    private enum Family
    {
        Mpich,
        OpenMpi,
        Microsoft,
    }

    public static Launch OfProcess { get; } = new(Environment.GetEnvironmentVariable);

    /// <summary>The number of tasks, and the variable that states it. Null if none does.</summary>
    public (string Variable, int Count)? Tasks
    {
        get
        {
            foreach (string name in Counts)
            {
                if (int.TryParse(variable(name), CultureInfo.InvariantCulture, out int count))
                {
                    return (name, count);
                }
            }

            return null;
        }
    }

    /// <summary>
    /// The libraries to try. An mpiexec's own kind comes first. Slurm's srun can start either kind, so next comes the
    /// one that a loaded module has put on the library path, and then Open MPI if the launcher speaks PMIx.
    /// </summary>
    public string[] Libraries(OSPlatform system)
    {
        Family? ofLauncher =
            variable(OpenMpiTasks) is not null ? Family.OpenMpi
            : variable(HydraTasks) is not null ? Family.Mpich
            : null;
        bool speaksPmix = variable("PMIX_RANK") is not null;
        return
        [
            .. Known(system)
                .OrderByDescending(library => library.Family == ofLauncher)
                .ThenBy(library => PlaceOnLibraryPath(library.Name))
                .ThenByDescending(library => speaksPmix && library.Family == Family.OpenMpi)
                .Select(library => library.Name),
        ];
    }

    /// <summary>Homebrew's folder on Apple silicon is not among those that macOS searches.</summary>
    private static (string Name, Family Family)[] Known(OSPlatform system) =>
        OptionalLibraries.On<(string, Family)[]>(
            system,
            linux:
            [
                ("libmpich.so.12", Family.Mpich),
                ("libmpi.so.12", Family.Mpich),
                ("libmpi_cray.so.12", Family.Mpich),
                ("libmpi.so.40", Family.OpenMpi),
            ],
            windows: [("msmpi.dll", Family.Microsoft), ("impi.dll", Family.Mpich)],
            macOS:
            [
                ("libmpi.12.dylib", Family.Mpich),
                ("/opt/homebrew/lib/libmpi.12.dylib", Family.Mpich),
                ("libmpi.40.dylib", Family.OpenMpi),
                ("/opt/homebrew/lib/libmpi.40.dylib", Family.OpenMpi),
            ]
        );

    private int PlaceOnLibraryPath(string name)
    {
        string[] folders = variable("LD_LIBRARY_PATH")?.Split(Path.PathSeparator) ?? [];
        int place = Array.FindIndex(folders, folder => File.Exists(Path.Join(folder, name)));
        return place < 0 ? folders.Length : place;
    }
}
