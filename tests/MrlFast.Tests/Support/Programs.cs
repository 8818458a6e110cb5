using System.Diagnostics;
using MrlFast.Cli;

namespace MrlFast.Tests.Support;

internal sealed record Outcome(int Code, string Output, string Error)
{
    public Outcome Succeeded()
    {
        Assert.True(Code == 0, $"Exit code {Code}: {Error}");
        return this;
    }

    public void Refused(params string[] words)
    {
        Assert.True(Code == 2, $"Exit code {Code}: {Error}");
        Assert.DoesNotContain("   at ", Error);
        Check.Mentions(Error, words);
    }
}

/// <summary>Runs the command line in this process, and other programs in their own.</summary>
internal static class Programs
{
    public static string[] MrlFastCommand => [OnPath("dotnet") ?? "dotnet", typeof(CommandLine).Assembly.Location];

    public static Outcome MrlFast(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        return new(CommandLine.Run(arguments, new(output, error, false, default)), output.ToString(), error.ToString());
    }

    public static string? OnPath(string name) =>
        Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{name}.exe" : name))
            .FirstOrDefault(File.Exists);

    public static Process Start(string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            RedirectStandardInput = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start)!;
    }

    public static Outcome Run(string[] command, params (string Name, string Value)[] environment) =>
        Finish(Start(command, environment));

    public static Outcome Finish(Process process)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync(),
                error = process.StandardError.ReadToEndAsync();
            if (!process.WaitForExit(TimeSpan.FromMinutes(8)))
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"{process.StartInfo.FileName} hangs.");
            }

            return new(process.ExitCode, output.Result, error.Result);
        }
    }

    public static void RequireR(params string[] packages) =>
        Check.Optional(
            OnPath("Rscript") is not null
                && Run([
                    "Rscript",
                    "-e",
                    string.Join(';', packages.Select(package => $"library({package})").Append("0")),
                ]).Code == 0,
            $"R with {string.Join(", ", packages)} is not installed"
        );
}
