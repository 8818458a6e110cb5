using System.Reflection;
using MrlFast.Mpi;
using MrlFast.Platform;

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

    private static readonly Lazy<int> AffordableThreads = new(() =>
    {
        // A host that runs commands in its own process must not be replaced.
        if (AddressSpace.IsLimited && Assembly.GetEntryAssembly() == typeof(Job).Assembly)
        {
            LeanRestart.IfCramped();
        }

        return AddressSpace.Ration();
    });

    public bool Leads => Team.Rank == 0;

    /// <summary>
    /// Makes the most of a memory limit, if there is one. It may start the program again, so call it first.
    /// </summary>
    public static int Prepare() => AffordableThreads.Value;

    /// <summary>Under MPI, an error on any rank prints that rank's message and ends them all.</summary>
    public static void Run(bool mpi, Terminal terminal, Action<Job> work)
    {
        int affordable = Prepare();
        if (!mpi)
        {
            new Job(Team.Solo, terminal, 0, affordable).Do(work);
            return;
        }

        var team = new MpiTeam();
        try
        {
            int threads = Math.Clamp(Environment.ProcessorCount / team.Neighbours, 1, affordable);
            var own = team.Rank == 0 ? terminal : new(TextWriter.Null, TextWriter.Null, false, terminal.Cancellation);
            new Job(team, own, team.Turn, threads).Do(work);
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

    /// <summary>A thread that cannot start shows as a lack of memory inside another exception.</summary>
    private static bool LacksMemory(Exception error) =>
        error is not InsufficientMemoryException && error.GetBaseException() is OutOfMemoryException;

    private void Do(Action<Job> work)
    {
        try
        {
            work(this);
        }
        catch (Exception error) when (AddressSpace.IsLimited && LacksMemory(error))
        {
            throw new InsufficientMemoryException(
                $"Out of memory under `{AddressSpace.LimitCommand}`. Raise that limit, or lower --threads, "
                    + "--max-coefficients or --nuisance-sample.",
                error
            );
        }
    }
}
