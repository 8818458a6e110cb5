using System.Runtime.InteropServices;

namespace MrlFast.Mpi;

/// <summary>
/// The ranks of an MPI job, through the MPICH ABI, which Intel MPI, MVAPICH and Cray share. MPI itself ends the job if
/// a call fails.
/// </summary>
internal sealed unsafe class MpiTeam : Team
{
    /// <summary>Names the library by path.</summary>
    public const string Variable = "MRLFAST_MPI";

    private const int World = 0x44000000,
        Byte = 0x4c00010d,
        Int = 0x4c000405,
        Double = 0x4c00080b,
        SumOperation = 0x58000003,
        Funneled = 1,
        LongestVersion = 8192;
    private const nint InPlace = -1;

    private static readonly string[] Libraries = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"],
        Vendors = ["MPICH", "Intel", "MVAPICH"];

    private readonly nint library;

    public MpiTeam()
    {
        string[] names = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named ? [named] : Libraries;
        library = names
            .Select(name => NativeLibrary.TryLoad(name, out nint handle) ? handle : 0)
            .FirstOrDefault(handle => handle != 0);
        string fix = $"Install MPICH or Intel MPI, or name its library in {Variable}.";
        Limits.Require(library != 0, $"--mpi found no MPI library: it tried {string.Join(", ", names)}. {fix}");
        Limits.Require(
            Array.Exists(Vendors, Version().Contains),
            $"--mpi needs a library with the MPICH ABI, which Open MPI and others lack. {fix}"
        );

        int provided,
            rank,
            size;
        ((delegate* unmanaged<void*, void*, int, int*, int>)Symbol("MPI_Init_thread"))(null, null, Funneled, &provided);
        ((delegate* unmanaged<int, int*, int>)Symbol("MPI_Comm_rank"))(World, &rank);
        ((delegate* unmanaged<int, int*, int>)Symbol("MPI_Comm_size"))(World, &size);
        (Rank, Size) = (rank, size);

        // Under another MPI's launcher, each process would fit the whole cohort alone.
        Limits.Require(
            size > 1 || Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is null or "1",
            "This job was started by Open MPI's mpiexec. Start it with MPICH's, such as mpiexec.mpich."
        );
        string[] hosts = Gather(Environment.MachineName);
        (Turn, Neighbours) = (
            hosts.Take(Rank).Count(host => host == hosts[Rank]),
            hosts.Count(host => host == hosts[Rank])
        );
    }

    public override int Rank { get; }

    public override int Size { get; }

    /// <summary>This rank's place among those on its machine.</summary>
    public int Turn { get; }

    /// <summary>The ranks on this machine, this one included.</summary>
    public int Neighbours { get; }

    /// <summary>The bytes that this rank has gathered, and that it has put into sums.</summary>
    public (long Gathered, long Summed) Traffic { get; private set; }

    public override byte[][] Gather(byte[] mine)
    {
        int length = mine.Length;
        int[] lengths = new int[Size],
            starts = new int[Size + 1];
        fixed (
            int* counts = lengths,
                places = starts
        )
        {
            ((delegate* unmanaged<void*, int, int, void*, int, int, int, int>)Symbol("MPI_Allgather"))(
                &length,
                1,
                Int,
                counts,
                1,
                Int,
                World
            );
            for (int rank = 0; rank < Size; rank++)
            {
                starts[rank + 1] = checked(starts[rank] + lengths[rank]);
            }

            var all = new byte[starts[Size] + 1];
            mine.CopyTo(all, starts[Rank]);
            fixed (byte* data = all)
            {
                ((delegate* unmanaged<nint, int, int, void*, int*, int*, int, int, int>)Symbol("MPI_Allgatherv"))(
                    InPlace,
                    0,
                    Byte,
                    data,
                    counts,
                    places,
                    Byte,
                    World
                );
            }

            Traffic = (Traffic.Gathered + starts[Size], Traffic.Summed);
            return [.. Enumerable.Range(0, Size).Select(rank => all[starts[rank]..starts[rank + 1]])];
        }
    }

    public override void Sum(Span<double> values)
    {
        fixed (double* data = values)
        {
            ((delegate* unmanaged<nint, void*, int, int, int, int, int>)Symbol("MPI_Allreduce"))(
                InPlace,
                data,
                values.Length,
                Double,
                SumOperation,
                World
            );
        }

        Traffic = (Traffic.Gathered, Traffic.Summed + (long)sizeof(double) * values.Length);
    }

    public void Finish() => ((delegate* unmanaged<int>)Symbol("MPI_Finalize"))();

    /// <summary>Ends every rank, wherever it is.</summary>
    public void Abort(int code) => ((delegate* unmanaged<int, int, int>)Symbol("MPI_Abort"))(World, code);

    private nint Symbol(string name) => NativeLibrary.GetExport(library, name);

    private string Version()
    {
        byte* text = stackalloc byte[LongestVersion];
        int length;
        return
            NativeLibrary.TryGetExport(library, "MPI_Get_library_version", out nint version)
            && ((delegate* unmanaged<byte*, int*, int>)version)(text, &length) == 0
            ? Marshal.PtrToStringUTF8((nint)text)!
            : "";
    }
}
