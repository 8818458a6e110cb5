using System.Runtime.InteropServices;
using System.Text;

namespace MrlFast.Platform;

/// <summary>
/// Wins back address space under a tight <c>ulimit -v</c>. Before any of our code runs, glibc has reserved an arena for
/// each of the runtime's own threads, some 400 MB in all. Only a variable that is set as the process starts prevents
/// it.
/// </summary>
internal static unsafe class LeanRestart
{
    /// <summary>With more room than this, the arenas are not missed.</summary>
    private const long AmpleBytes = 1024 * AddressSpace.Megabyte;

    /// <summary>
    /// Replaces the process by the same command with one arena. It keeps its id and its streams, so a launcher sees no
    /// change. Only a program may call this, before it has read or written anything. It returns if there is no need,
    /// or if the system refuses.
    /// </summary>
    public static void IfCramped()
    {
        if (
            !AddressSpace.LimitsAddresses
            || AddressSpace.Free > AmpleBytes
            || Environment.GetEnvironmentVariable(AddressSpace.ArenaVariable) is not null
            || Environment.ProcessPath is not { } program
            || !AddressSpace.TrySetForLibraries(AddressSpace.ArenaVariable, "1")
        )
        {
            return;
        }

        var replaceProcess = (delegate* unmanaged<byte*, nint*, int>)AddressSpace.LibcFunction("execv");

        RemoveDiagnosticSocket();

        // The arguments as the system gave them, each ended by a zero.
        byte[] command = File.ReadAllBytes("/proc/self/cmdline");
        fixed (
            byte* text = command,
                path = Encoding.UTF8.GetBytes($"{program}\0")
        )
        {
            List<nint> arguments = [];
            for (int i = 0; i < command.Length; i++)
            {
                if (i == 0 || command[i - 1] == 0)
                {
                    arguments.Add((nint)(text + i));
                }
            }

            arguments.Add(0);
            fixed (nint* list = CollectionsMarshal.AsSpan(arguments))
            {
                _ = replaceProcess(path, list);
            }
        }
    }

    /// <summary>
    /// The runtime removes this file only when it ends in the usual way. Its name holds the process's id and start
    /// time, which is the twentieth field after the program's name.
    /// </summary>
    private static void RemoveDiagnosticSocket()
    {
        string status = File.ReadAllText("/proc/self/stat");
        string start = status[(status.LastIndexOf(')') + 2)..].Split(' ')[19];
        string socket = Path.Join(Path.GetTempPath(), $"dotnet-diagnostic-{Environment.ProcessId}-{start}-socket");
        if (File.Exists(socket))
        {
            File.Delete(socket);
        }
    }
}
