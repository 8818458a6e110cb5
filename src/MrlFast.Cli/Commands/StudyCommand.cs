using System.CommandLine;
using MrlFast.FrontEnd.Studies;
using MrlFast.IO.Writing;
using MrlFast.Simulation;

namespace MrlFast.Cli.Commands;

internal static class StudyCommand
{
    public static Command Create(Terminal terminal)
    {
        var arguments = new Arguments(
            "study",
            "Run the paper's simulation study. Run it again with the same output to resume."
        );
        var scenarios = arguments.List("--scenarios", "A,B", "[default: A to E]");
        var sizes = arguments.Numbers<int>("--sizes", "500,1000", "Subjects in a cohort [default: 500,750,1000]");
        var repeats = arguments.Number<int>("--repeats", "N", "Cohorts of each scenario and size [default: 500]");
        var learners = arguments.List(
            "--learners",
            "ridge,adaptive",
            $"[default: {string.Join(',', StudyRepeat.Learners)}]"
        );
        var threads = arguments.Number<int>("--threads", "N", "[default: all cores]");
        var output = arguments.Output("OUT.csv", "A row for each repeat. The box plots go beside it, as OUT.png");
        var mpi = arguments.Flag("--mpi", "Divide the repeats among the ranks that mpiexec starts");
        return arguments.Runs(() => Job.Run(mpi(), terminal, job =>
            {
                Limits.Check(new() { Threads = threads() });
                var study = new Study(
                    [.. (scenarios()?.Select(Scenario.Named) ?? Scenario.All).Distinct()],
                    [.. (sizes() ?? [500, 750, 1000]).Distinct()],
                    repeats() ?? 500,
                    [.. (learners() ?? StudyRepeat.Learners).Distinct()]
                );
                string path = output([]),
                    figure = Path.ChangeExtension(path, ".png");
                Limits.Require(
                    !path.Equals(figure, StringComparison.OrdinalIgnoreCase),
                    "The output is a table, and the figure goes beside it. Give -o a name that ends in .csv."
                );
                AtomicFile.Check(figure, inputs: [path]);
                var file = job.Leads ? new StudyFile(path) : null;
                job.Terminal.WithProgress(progress =>
                    study.Run(file, job.Team, threads() ?? job.Threads, progress, terminal.Cancellation)
                );
                if (file is not null)
                {
                    terminal.Output.Write(study.Describe(file));
                    StudyFigure.Draw(study, file, figure);
                    terminal.Output.WriteLine($"Each repeat is in {path}, and the box plots are in {figure}.");
                }
            }));
    }
}
