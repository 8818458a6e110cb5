using System.Diagnostics;

namespace MrlFast.Mpi;

/// <summary>The ranks of an MPI job. MPI itself ends the job if a call fails.</summary>
internal sealed unsafe class MpiTeam : Team
{
    /// <summary>MPI_THREAD_FUNNELED in both ABIs: only the main thread calls MPI.</summary>
    private const int Funneled = 1;

    private readonly MpiLibrary library;
    private readonly MpiHandles handles;

    public MpiTeam()
    {
        library = MpiLibrary.Find(Launch.OfProcess);
        handles = library.Handles;

        // A library that starts alone may set a launcher's variables for itself.
        var launched = Launch.OfProcess.Tasks;
        int provided;
        var start = (delegate* unmanaged<void*, void*, int, int*, int>)library.Function("MPI_Init_thread");
        start(null, null, Funneled, &provided);
        (Rank, Size) = (Ask("MPI_Comm_rank"), Ask("MPI_Comm_size"));
        if (Size == 1 && launched is (var variable, > 1 and var tasks))
        {
            Finish();
            throw new InputException(
                $"{variable} says that there are {tasks} tasks, but the MPI library {library.Name} sees only this one, "
                    + "so each would do all the work and write the same file. Start the job with that library's own "
                    + "mpiexec or with the right plugin (srun --mpi=pmix for Open MPI, --mpi=pmi2 for MPICH), or name "
                    + $"the launcher's library in {MpiLibrary.Variable}. For one process, leave out --mpi."
            );
        }

        string[] hosts = Gather(Environment.MachineName);
        string[] seats = Gather($"{Environment.MachineName} {AllowedCores()}");
        Turn = hosts.Take(Rank).Count(host => host == hosts[Rank]);
        Neighbours = seats.Count(seat => seat == seats[Rank]);
    }

    public override int Rank { get; }

    public override int Size { get; }

    /// <summary>This rank's place among those on its machine.</summary>
    public int Turn { get; }

    /// <summary>
    /// The ranks that run on the same cores, this one included. A launcher may bind each rank to cores of its own,
    /// several to one socket, or none at all.
    /// </summary>
    public int Neighbours { get; }

    /// <summary>The bytes that this rank has gathered, and that it has put into sums.</summary>
    public (long Gathered, long Summed) Traffic { get; private set; }

    public override byte[][] Gather(byte[] mine)
    {
        var gatherEqual = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, int>)
            library.Function("MPI_Allgather");
        var gatherUnequal = (delegate* unmanaged<nint, int, nint, void*, int*, int*, nint, nint, int>)
            library.Function("MPI_Allgatherv");
        int length = mine.Length;
        int[] lengths = new int[Size],
            starts = new int[Size + 1];
        fixed (
            int* counts = lengths,
                places = starts
        )
        {
            gatherEqual(&length, 1, handles.Int, counts, 1, handles.Int, handles.World);
            for (int rank = 0; rank < Size; rank++)
            {
                starts[rank + 1] = checked(starts[rank] + lengths[rank]);
            }

            var all = new byte[starts[Size] + 1];
            mine.CopyTo(all, starts[Rank]);
            fixed (byte* data = all)
            {
                gatherUnequal(handles.InPlace, 0, handles.Byte, data, counts, places, handles.Byte, handles.World);
            }

            Traffic = (Traffic.Gathered + starts[Size], Traffic.Summed);
            return [.. Enumerable.Range(0, Size).Select(rank => all[starts[rank]..starts[rank + 1]])];
        }
    }

    public override void Sum(Span<double> values)
    {
        var reduce = (delegate* unmanaged<nint, void*, int, nint, nint, nint, int>)library.Function("MPI_Allreduce");
        fixed (double* data = values)
        {
            reduce(handles.InPlace, data, values.Length, handles.Double, handles.Sum, handles.World);
        }

        Traffic = (Traffic.Gathered, Traffic.Summed + (long)sizeof(double) * values.Length);
    }

    public void Finish() => ((delegate* unmanaged<int>)library.Function("MPI_Finalize"))();

    /// <summary>Ends every rank, wherever it is.</summary>
    public void Abort(int code) =>
        ((delegate* unmanaged<nint, int, int>)library.Function("MPI_Abort"))(handles.World, code);

    /// <summary>Text that is equal for two processes of a machine if they may run on the same cores.</summary>
    private static string? AllowedCores()
    {
        if (OperatingSystem.IsWindows())
        {
            using var process = Process.GetCurrentProcess();
            return $"{process.ProcessorAffinity}";
        }

        const string LinuxFacts = "/proc/self/status";
        var lines = File.Exists(LinuxFacts) ? File.ReadLines(LinuxFacts) : [];
        return lines.FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal));
    }

    private int Ask(string function)
    {
        int answer;
        ((delegate* unmanaged<nint, int*, int>)library.Function(function))(handles.World, &answer);
        return answer;
    }
}
