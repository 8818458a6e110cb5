using System.Runtime.InteropServices;

namespace MrlFast.Platform;

/// <summary>The outcome of looking for a solver.</summary>
/// <param name="Solver">The first that passed <see cref="LapackCheck"/>, or else the built-in one.</param>
/// <param name="PassedOver">A sentence for each library that would have come before it.</param>
internal sealed record SolverSearch(LinearSolver Solver, IReadOnlyList<string> PassedOver)
{
    public const string Accelerate = "/System/Library/Frameworks/Accelerate.framework/Accelerate";

    private static readonly Lazy<SolverSearch> OfProcess = new(() => Run(Choice));

    /// <summary>The search that every fit in this process goes by.</summary>
    public static SolverSearch Default => OfProcess.Value;

    private static string? Choice => Environment.GetEnvironmentVariable(LinearSolver.Variable);

    /// <summary>With AVX-512 the built-in solver is faster than OpenBLAS at a fit's sizes.</summary>
    private static bool TriesOpenBlas => VectorKernels.Best.Bits < 512;

    /// <param name="choice">A library's path, <c>managed</c>, or nothing for the first sound library.</param>
    /// <exception cref="InputException">The chosen library cannot be used.</exception>
    public static SolverSearch Run(string? choice)
    {
        if (string.IsNullOrEmpty(choice))
        {
            return Among(Names(OptionalLibraries.ThisSystem, TriesOpenBlas));
        }

        bool builtIn = choice.Equals("managed", StringComparison.OrdinalIgnoreCase);
        return new(builtIn ? LinearSolver.Managed : Named(choice), []);
    }

    /// <summary>What a fit passes over, and the faults of an OpenBLAS that a fit has no need to load.</summary>
    public static IReadOnlyList<string> AllPassedOver() =>
        string.IsNullOrEmpty(Choice) && !TriesOpenBlas
            ? Among(Names(OptionalLibraries.ThisSystem, withOpenBlas: true)).PassedOver
            : Default.PassedOver;

    /// <summary>The libraries to try, best and newest first.</summary>
    public static string[] Names(OSPlatform system, bool withOpenBlas)
    {
        string[] ofVendors = OptionalLibraries.On<string[]>(
            system,
            linux: ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so"],
            windows: ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll"],
            macOS: ["libmkl_rt.2.dylib", "libmkl_rt.1.dylib", "libmkl_rt.dylib", Accelerate]
        );

        // Red Hat gives the plain name to the serial build, and adds a p to the threaded one.
        string[] openBlas = OptionalLibraries.On<string[]>(
            system,
            linux: ["libopenblasp.so.0", "libopenblas.so.0", "libopenblas.so"],
            windows: ["libopenblas.dll", "openblas.dll"],
            macOS: ["libopenblas.0.dylib", "libopenblas.dylib"]
        );
        return withOpenBlas ? [.. ofVendors, .. openBlas] : ofVendors;
    }

    private static SolverSearch Among(string[] names)
    {
        if (LapackCheck.ProblemOfRoom() is { } lackOfRoom)
        {
            return new(LinearSolver.Managed, [$"No LAPACK library was tried: one {lackOfRoom}."]);
        }

        List<string> passedOver = [];
        List<nint> tried = [];
        foreach (string name in names)
        {
            if (LapackLibrary.TryLoad(name) is not { } library || tried.Contains(library.Handle))
            {
                continue;
            }

            if (LapackCheck.Problem(library) is not { } problem)
            {
                return new(new LapackSolver(library), passedOver);
            }

            tried.Add(library.Handle);
            passedOver.Add($"{Path.GetFileName(name)} was passed over: it {problem}.");
        }

        return new(LinearSolver.Managed, passedOver);
    }

    private static LapackSolver Named(string path)
    {
        InputException Refusal(string problem, string advice) =>
            new($"{LinearSolver.Variable} names '{path}', which {problem}. {advice}");

        if (LapackCheck.ProblemOfRoom() is { } lackOfRoom)
        {
            throw Refusal(lackOfRoom, "Raise the limit, or set the variable to 'managed'.");
        }

        string advice = OptionalLibraries.LapackAdvice(OptionalLibraries.ThisSystem);
        var library = LapackLibrary.TryLoad(path)
            ?? throw Refusal($"cannot be loaded ({OptionalLibraries.WhyNotLoaded(path)})", advice);
        return LapackCheck.Problem(library) is { } problem ? throw Refusal(problem, advice) : new(library);
    }
}
