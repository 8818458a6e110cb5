using System.CommandLine;
using MrlFast.IO;

namespace MrlFast.Cli.Commands;

internal static class FitCommand
{
    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments("fit", "Fit the effect of a treatment, and save the model.");
        var data = arguments.Files(
            "DATA",
            "CSV, Parquet, Excel, Stata, SAS or SPSS files, folders or patterns, with a row for each subject"
        );
        var output = arguments.Output("MODEL", "The model file to write");
        var options = FitArguments.Declare(arguments);
        var open = arguments.Reader();
        var timings = arguments.Flag("--timings", "Print the time that each stage took");
        var mpi = arguments.Flag("--mpi", "Share the fit among the ranks that mpiexec starts");
        return arguments.Runs(() => Job.Run(mpi(), terminal, job =>
            {
                var (chosen, path) = (options(job), job.Leads ? output(data()) : "");
                chosen = timings() ? chosen with { Backend = chosen.Backend.Timed() } : chosen;
                ModelFile.WarmUp();
                var cohort = open(data());
                var model = Fit(job.Terminal, cohort, WholeNames.Restore(chosen, cohort.Columns));
                terminal.Cancellation.ThrowIfCancellationRequested();
                job.Team.Wait();
                if (job.Leads)
                {
                    ModelFile.Save(model, path);
                    Announce(terminal, model, path);
                    terminal.Tell(
                        "time",
                        model
                            .Timings.Where(stage => timings() && stage.Value > TimeSpan.Zero)
                            .Select(stage =>
                                FormattableString.Invariant($"{stage.Value.TotalSeconds, 7:F2} s  {stage.Key}")
                            )
                    );
                    terminal.Tell(
                        "traffic",
                        timings() && job.Team is Mpi.MpiTeam { Traffic: var (gathered, summed) }
                            ? [$"{gathered} bytes gathered, and {summed} bytes summed"]
                            : []
                    );
                }
            }));
    }

    public static EffectModel Fit(Terminal terminal, Table cohort, FitOptions options) =>
        terminal.WithProgress(progress =>
            MartingaleRLearner.Fit(cohort, options with { Progress = progress }, terminal.Cancellation)
        );

    private static void Announce(Terminal terminal, EffectModel model, string path)
    {
        terminal.Tell("notice", model.Summary.Notices);
        terminal.Tell("warning", model.Summary.Warnings);
        terminal.Output.WriteLine(
            $"Fitted {CellText.Count(model.Summary.Subjects, "subject")} with "
                + $"{CellText.Count(model.Summary.Events, "event")}. Read the result with: mrlfast summary {path}"
        );
    }
}
