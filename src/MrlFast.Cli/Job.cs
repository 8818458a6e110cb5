using MrlFast.Mpi;

namespace MrlFast.Cli;

/// <summary>A command's place in an MPI job, or its being alone.</summary>
/// <param name="Team">The ranks.</param>
/// <param name="Terminal">Silent on all ranks but the first.</param>
/// <param name="Turn">Its place among the ranks on this machine, which picks its GPU.</param>
/// <param name="Threads">Its share of the cores.</param>
internal sealed record Job(Team Team, Terminal Terminal, int Turn, int Threads)
{
    /// <summary>Gives the launcher time to pass a message on before the job is ended.</summary>
    private const int GraceMilliseconds = 300;

    public bool Leads => Team.Rank == 0;

    /// <summary>Under MPI, an error on any rank prints that rank's message and ends them all.</summary>
    public static void Run(bool mpi, Terminal terminal, Action<Job> work)
    {
        if (!mpi)
        {
            work(new(Team.Solo, terminal, 0, Environment.ProcessorCount));
            return;
        }

        var team = new MpiTeam();
        try
        {
            // A launcher that pins ranks has already divided the cores.
            bool pinned =
                !OperatingSystem.IsLinux()
                || Environment.ProcessorCount
                    < Directory.GetDirectories("/sys/devices/system/cpu", "cpu*").Count(path => char.IsDigit(path[^1]));
            var own = team.Rank == 0 ? terminal : new(TextWriter.Null, TextWriter.Null, false, terminal.Cancellation);
            work(new(team, own, team.Turn, Math.Max(1, Environment.ProcessorCount / (pinned ? 1 : team.Neighbours))));
            team.Finish();
        }
        catch (Exception error)
        {
            using var message = new StringWriter();
            int code = CommandLine.Report(error, terminal with { Error = message });
            terminal.Error.Write($"rank {team.Rank}: {message}");
            Thread.Sleep(GraceMilliseconds);
            team.Abort(code);
            throw;
        }
    }
}
