namespace MrlFast.Equations;

/// <summary>The kinds of pass in which a device's speed may differ many times over.</summary>
internal enum PassKind
{
    Doubles,
    Singles,
    Scores,
}

/// <summary>
/// Where one fit's passes run. A named backend runs them all. One that chooses takes a GPU for each kind of pass that
/// it wins in a trial, and gives up a GPU that fails.
/// </summary>
/// <param name="asked">The options' backend.</param>
/// <param name="subjects">This rank's.</param>
internal sealed class BackendChoice(Backend asked, long subjects)
{
    private readonly Dictionary<PassKind, Backend> chosen = [];
    private readonly Dictionary<string, string> failures = [];

    /// <summary>For the summary: the GPU if it runs any kind of pass.</summary>
    public Backend Used =>
        chosen.Values.FirstOrDefault(backend => backend != asked.Fallback) ?? asked.Fallback ?? asked;

    /// <summary>The message of each GPU that was given up.</summary>
    public IEnumerable<string> Failures => failures.Values;

    public Backend For(PassKind kind, Trial trial)
    {
        if (asked.Fallback is not { } cpu)
        {
            return asked;
        }

        if (!chosen.TryGetValue(kind, out var backend))
        {
            chosen[kind] = backend = Race(cpu, trial);
        }

        return backend;
    }

    /// <summary>Gives up a backend, if the error is a GPU's failure and there is a backend to fall back on.</summary>
    public bool GivesUp(Backend backend, Exception error)
    {
        bool isFailure = error is BackendUnavailableException or InsufficientMemoryException;
        if (!isFailure || asked.Fallback is not { } cpu || backend == cpu)
        {
            return false;
        }

        failures[backend.Name] = error.Message;
        foreach (var lost in chosen.Where(choice => choice.Value.Name == backend.Name).ToList())
        {
            chosen.Remove(lost.Key);
        }

        return true;
    }

    /// <summary>The first GPU that works is the only one to race.</summary>
    private Backend Race(Backend cpu, Trial trial)
    {
        foreach (var gpu in asked.Rivals(subjects).Where(gpu => !failures.ContainsKey(gpu.Name)))
        {
            try
            {
                return asked.Prefers(gpu, trial) ? gpu : cpu;
            }
            catch (Exception error) when (GivesUp(gpu, error))
            {
                // Another driver's GPU may still work.
            }
        }

        return cpu;
    }
}
