using System.CommandLine;
using System.Text.Json;
using MrlFast.FrontEnd.Bench;
using MrlFast.Text;

namespace MrlFast.Cli.Commands;

internal static class BenchCommand
{
    private const int DefaultSubjects = 2000;
    private const double DefaultSeconds = 15;

    /// <summary>A timer counts to about 49 days.</summary>
    private const double MostSeconds = 1e6;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
    };

    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments(
            "bench",
            "Time single passes and a whole fit on every backend that is present, and compare their results."
        );
        var subjects = arguments.Number<int>(
            "--subjects",
            "N",
            $"The whole fit's cohort. A GPU can gain only from some hundred thousands [default: {DefaultSubjects}]",
            "-n"
        );
        var backends = arguments.List("--backends", "simd,cuda", "Only these [default: all]");
        var threads = arguments.Number<int>("--threads", "N", "[default: all cores]");
        var seconds = arguments.Number<double>(
            "--seconds",
            "S",
            $"Leave out what does not fit in this time [default: {DefaultSeconds}, or no limit with -n or --backends]"
        );
        var json = arguments.Flag("--json", "Print JSON, with the facts of the machine, instead of tables");
        return arguments.Runs(() =>
        {
            Limits.Require(
                seconds() is null or (> 0 and <= MostSeconds),
                "--seconds is above 0 and at most 1,000,000."
            );
            double? limit = seconds() ?? (subjects() is null && backends() is null ? DefaultSeconds : null);
            var comparison = new BackendComparison(
                subjects() ?? DefaultSubjects,
                threads(),
                limit is { } given ? TimeSpan.FromSeconds(given) : null,
                terminal.Cancellation
            );
            var results = comparison.Run(backends()?.Select(word => OptionWords.Backend(word)).ToArray());
            terminal.Output.Write(json() ? JsonSerializer.Serialize(results, Json) + "\n" : Tables(results));
            terminal.Tell("notice", results.Where(r => r.Note is not null).Select(r => $"{r.Backend}: {r.Note}"));
        });
    }

    private static string Tables(List<BackendResult> results)
    {
        string ridge = Table(
            results,
            ("time moments", result => result.MomentsPerSecond),
            ("accumulation", result => result.AccumulationPerSecond),
            ("whole pass", result => result.TotalPerSecond),
            ("transfer, s", result => result.TransferSeconds),
            ("largest difference from scalar", result => result.LargestDifference)
        );
        string adaptive = Table(
            results,
            ("curvature", result => result.CurvaturePerSecond),
            ("scores", result => result.ScoresPerSecond),
            ("whole fit, s", result => result.FitSeconds),
            ("standard errors from simd", result => result.FitDifference)
        );
        string cohort = CellText.Count(results.FirstOrDefault()?.Subjects ?? 0, "subject");
        return $"Subjects a second, for ridge's default search on scenario E\n{ridge}\n"
            + $"Subjects a second in the default method's passes, and its whole fit of {cohort}\n{adaptive}";
    }

    private static string Table(
        List<BackendResult> results,
        params (string Name, Func<BackendResult, double?> Of)[] columns
    )
    {
        string[] Row(BackendResult result) =>
            [
                result.Backend,
                .. columns.Select(column => column.Of(result) is { } value ? Wording.Number(value) : "not run"),
            ];
        return Wording.Columns([
            ["backend", .. columns.Select(column => column.Name)],
            .. results.Select(Row),
        ]);
    }
}
