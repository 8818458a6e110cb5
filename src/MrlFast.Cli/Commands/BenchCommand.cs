using System.CommandLine;
using System.Text.Json;
using MrlFast.Text;

namespace MrlFast.Cli.Commands;

internal static class BenchCommand
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
    };

    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments(
            "bench",
            "Run one cohort on every backend that is present, and compare their speed and their sums."
        );
        var subjects = arguments.Number<int>(
            "--subjects",
            "N",
            "The cohort's size. A GPU needs some 300,000 to be kept busy [default: 20000]",
            "-n"
        );
        var backends = arguments.List("--backends", "simd,cuda", "Only these [default: all]");
        var threads = arguments.Number<int>("--threads", "N", "[default: all cores]");
        var json = arguments.Flag("--json", "Print JSON instead of a table");
        return arguments.Runs(() =>
        {
            BackendResult[] results =
            [
                .. BackendComparison.Run(
                    backends()?.Select(word => OptionWords.Backend(word)).ToArray() ?? Machine.Backends,
                    subjects() ?? 20_000,
                    threads(),
                    terminal.Cancellation
                ),
            ];
            terminal.Output.Write(json() ? JsonSerializer.Serialize(results, Json) + "\n" : Table(results));
        });
    }

    private static string Table(BackendResult[] results) =>
        "Subjects a second, for ridge's default search on scenario E\n"
        + Wording.Columns([
            ["backend", "time moments", "accumulation", "whole pass", "transfer, s", "largest difference from scalar"],
            .. results.Select(result =>
                new[]
                {
                    result.Backend,
                    Wording.Number(result.MomentsPerSecond),
                    Wording.Number(result.AccumulationPerSecond),
                    Wording.Number(result.TotalPerSecond),
                    Wording.Number(result.TransferSeconds),
                    result.LargestDifference is { } difference ? Wording.Number(difference) : "not run",
                }
            ),
        ]);
}
