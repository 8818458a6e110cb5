namespace MrlFast.Tests.Devices;

/// <summary>Runs programs against the stand-in CUDA driver in tests/cuda-stand-in.</summary>
internal static class StandIn
{
    public const string Name = "cuda (Stand-in)";

    public static string Script
    {
        get
        {
            bool hasTools = Programs.OnPath("cc") is not null && Programs.OnPath("python3") is not null;
            Check.Optional(
                OperatingSystem.IsLinux() && hasTools,
                "The stand-in CUDA driver needs Linux, cc and python3"
            );
            return Files.InRepository("tests/cuda-stand-in/run");
        }
    }

    public static Outcome MrlFast(string[] arguments, params (string, string)[] environment) =>
        Programs.Run([Script, .. Programs.MrlFastCommand, .. arguments], environment);

    /// <summary>
    /// Runs an explicit test in a process of its own, since a process keeps the first driver that it loads.
    /// </summary>
    public static Outcome Test(string method, params (string, string)[] environment) =>
        Programs.Run([Script, .. TestCommand(method)], environment);

    public static string[] TestCommand(string method) =>
        [Programs.MrlFastCommand[0], typeof(StandIn).Assembly.Location, "-explicit", "only", "-method", $"*.{method}"];

    public static Launch[] Launches(string log) =>
        [
            .. Lines(log, "launch")
                .Select(words => new Launch(
                    words[1]["Kernel_".Length..],
                    long.Parse(words[2], null),
                    long.Parse(words[3], null),
                    long.Parse(words[6], null)
                )),
        ];

    public static IEnumerable<string[]> Lines(string log, string kind) =>
        File.ReadLines(log).Select(line => line.Split(' ')).Where(words => words[0] == kind);

    public sealed record Launch(string Kernel, long Threads, long MostLoads, long Singles);
}
