using System.CommandLine;
using MrlFast.IO;
using MrlFast.Simulation;

namespace MrlFast.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments("simulate", "Write a cohort from one of the paper's scenarios.");
        var scenario = arguments.Text("--scenario", "A|B|C|D|E", "The design [default: E]");
        var subjects = arguments.Number<long>("--subjects", "N", "The number of subjects [default: 1000]", "-n");
        var seed = arguments.Number<long>("--seed", "N", "[default: 1]");
        var output = arguments.Output("OUT.csv", "The file to write: CSV, or Parquet if it ends in .parquet");
        return arguments.Runs(() =>
            TableFile.Write(
                Scenario.Named(scenario() ?? "E").Simulate(subjects() ?? 1000, seed() ?? 1),
                output([]),
                terminal.Cancellation
            )
        );
    }
}
