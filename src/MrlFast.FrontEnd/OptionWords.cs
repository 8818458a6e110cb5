using MrlFast.Kernels;
using MrlFast.Kernels.Gpu;
using MrlFast.Simulation;

namespace MrlFast.FrontEnd;

/// <summary>The words that front ends use for choices.</summary>
internal static class OptionWords
{
    public static T Choice<T>(string option, string word)
        where T : struct, Enum =>
        Enum.GetValues<T>()
            .Cast<T?>()
            .FirstOrDefault(value => word.Equals(value.ToString(), StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"{option} is {string.Join(" or ", Enum.GetNames<T>()).ToLowerInvariant()}, not '{word}'."
        );

    public static NuisanceLearner? Nuisance(string? word) =>
        word?.ToLowerInvariant() switch
        {
            null => null,
            "splines" => NuisanceLearner.Splines,
            "direct" => NuisanceLearner.Direct,
            "boosting" => Boosting.BoostedNuisance.Learner,
            ['o', 'r', 'a', 'c', 'l', 'e', ':', .. var name] => NuisanceLearner.Oracle(Scenario.Named(name)),
            _ => throw new InputException(
                $"--nuisance is splines, direct, boosting, or oracle:A to oracle:E, not '{word}'."
            ),
        };

    /// <param name="word">The backend's name.</param>
    /// <param name="turn">This process's place among those on its machine, which picks its device.</param>
    public static Backend Backend(string? word, int turn = 0) =>
        word?.ToLowerInvariant() switch
        {
            null or "auto" => GpuBackends.AutoFor(turn),
            "simd" => Kernels.Backend.Simd,
            ("gpu" or "cuda" or "opencl") and var device => GpuBackends.Choose(device, turn),
            "scalar" => Kernels.Backend.Scalar,
            _ => throw new InputException($"--backend is auto, simd, scalar, gpu, cuda or opencl, not '{word}'."),
        };
}
