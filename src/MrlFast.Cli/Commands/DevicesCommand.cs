using System.CommandLine;

namespace MrlFast.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create(Terminal terminal) =>
        new Arguments(
            "devices",
            "List the CPU's vector width, the LAPACK library and the GPUs, and why any is unusable."
        ).Runs(() => terminal.Output.Write(Machine.Describe()));
}
