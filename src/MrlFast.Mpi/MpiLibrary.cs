using System.Runtime.InteropServices;
using MrlFast.Platform;

namespace MrlFast.Mpi;

/// <summary>
/// A loaded MPI library. Its handles are 32-bit numbers in the MPICH ABI, and addresses in Open MPI's. Both are passed
/// as native integers: in every 64-bit calling convention, each of eight arguments has a register or a slot of its own.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    /// <summary>Names the library by path.</summary>
    public const string Variable = "MRLFAST_MPI";

    /// <summary>MPICH's MPI_MAX_LIBRARY_VERSION_STRING, the largest of any library.</summary>
    private const int LongestVersion = 8192;

    /// <summary>Words in the versions of the libraries that share MPICH's handles. Cray's calls itself MPICH.</summary>
    private static readonly string[] MpichRelatives = ["MPICH", "Intel", "MVAPICH", "Microsoft MPI"];

    private readonly nint handle;

    private MpiLibrary(nint handle, string name, MpiHandles handles) =>
        (this.handle, Name, Handles) = (handle, name, handles);

    /// <summary>The name by which it was loaded.</summary>
    public string Name { get; }

    public MpiHandles Handles { get; }

    /// <summary>The library that <see cref="Variable"/> names, or else the first that suits the launcher.</summary>
    public static MpiLibrary Find(Launch launch)
    {
        var system = OptionalLibraries.ThisSystem;
        string? named = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? path : null;
        string[] names = named is null ? launch.Libraries(system) : [named];
        string? foreign = null;
        foreach (string name in names)
        {
            if (!NativeLibrary.TryLoad(name, out nint handle))
            {
                continue;
            }

            if (HandlesOf(handle) is { } handles)
            {
                return new(handle, name, handles);
            }

            foreign ??= name;
        }

        string tried = string.Join(", ", names);
        string problem =
            foreign is not null ? $"needs Open MPI or a library with the MPICH ABI, and '{foreign}' is neither"
            : named is not null ? $"found no MPI library: it tried {tried} ({OptionalLibraries.WhyNotLoaded(named)})"
            : $"found no MPI library: it tried {tried}";
        throw new InputException(
            $"--mpi {problem}. {OptionalLibraries.MpiAdvice(system)}, or name the library in {Variable}."
        );
    }

    public nint Function(string name) => NativeLibrary.GetExport(handle, name);

    private static MpiHandles? HandlesOf(nint library)
    {
        if (NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world))
        {
            return new(
                world,
                Byte: NativeLibrary.GetExport(library, "ompi_mpi_byte"),
                Int: NativeLibrary.GetExport(library, "ompi_mpi_int"),
                Double: NativeLibrary.GetExport(library, "ompi_mpi_double"),
                Sum: NativeLibrary.GetExport(library, "ompi_mpi_op_sum"),
                InPlace: 1
            );
        }

        return Array.Exists(MpichRelatives, Version(library).Contains)
            ? new(
                World: 0x44000000,
                Byte: 0x4c00010d,
                Int: 0x4c000405,
                Double: 0x4c00080b,
                Sum: 0x58000003,
                InPlace: -1
            )
            : null;
    }

    private static string Version(nint library)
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

/// <summary>MPI_COMM_WORLD, MPI_BYTE, MPI_INT, MPI_DOUBLE, MPI_SUM and MPI_IN_PLACE, as one ABI defines them.</summary>
internal sealed record MpiHandles(nint World, nint Byte, nint Int, nint Double, nint Sum, nint InPlace);
