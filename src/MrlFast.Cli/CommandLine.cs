using System.CommandLine;
using MrlFast.Cli.Commands;

namespace MrlFast.Cli;

/// <summary>The commands, and the exit code for each way that one can end.</summary>
internal static class CommandLine
{
    public const int Failed = 1,
        WrongInput = 2,
        Cancelled = 130;

    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new Command(
            "mrlfast",
            "Estimates how a treatment changes the hazard, over time and from patient to patient."
        )
        {
            new System.CommandLine.Help.HelpOption(),
            new Option<bool>("--version") { Description = "Show the version" },
            DemoCommand.Create(terminal),
            FitCommand.Create(terminal),
            PredictCommand.Create(terminal),
            SummaryCommand.Create(terminal),
            ReportCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            StudyCommand.Create(terminal),
            BenchCommand.Create(terminal),
            DevicesCommand.Create(terminal),
        };
        try
        {
            if (arguments is ["--version"])
            {
                terminal.Output.WriteLine(ModelAssembly.Version);
                return 0;
            }

            var parsed = root.Parse(
                arguments.Length > 0 ? arguments : ["--help"],
                new() { ResponseFileTokenReplacer = null }
            );
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                string command = parsed.CommandResult.Command == root ? "" : $" {parsed.CommandResult.Command.Name}";
                throw new InputException(
                    $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See `mrlfast{command} --help`."
                );
            }

            int code = parsed.Invoke(
                new()
                {
                    EnableDefaultExceptionHandler = false,
                    Output = terminal.Output,
                    Error = terminal.Error,
                }
            );
            return arguments.Length > 0 ? code : WrongInput;
        }
        catch (Exception error)
        {
            return Report(error, terminal);
        }
    }

    public static int Report(Exception error, Terminal terminal)
    {
        var (code, message) = error switch
        {
            OperationCanceledException => (Cancelled, "Cancelled."),
            InputException or Kernels.BackendUnavailableException => (WrongInput, $"error: {error.Message}"),
            InsufficientMemoryException => (Failed, $"error: {error.Message}"),
            OutOfMemoryException => (
                Failed,
                "error: Out of memory. Lower --max-coefficients, --nuisance-sample or --threads."
            ),
            _ when CarriedLibraries.Explain(error) is { } cause => (Failed, $"error: {cause}"),
            IOException or UnauthorizedAccessException or ArithmeticException => (Failed, $"error: {error.Message}"),
            _ => (Failed, $"error: MrlFast failed unexpectedly. Please report this.\n{error}"),
        };
        terminal.Error.WriteLine(message);
        return code;
    }
}
