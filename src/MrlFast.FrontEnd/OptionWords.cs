using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using MrlFast.Kernels;
using MrlFast.Kernels.Gpu;
using MrlFast.Simulation;

namespace MrlFast.FrontEnd;

/// <summary>Turns the words that users give for options into values.</summary>
internal static partial class OptionWords
{
    /// <summary>The value of a <paramref name="type"/> that a <paramref name="word"/> stands for.</summary>
    /// <param name="type">A <see cref="DeclaredOption.ItemType"/>.</param>
    /// <param name="option">What a refusal calls the option.</param>
    /// <param name="word">As the user gave it.</param>
    /// <param name="turn">As for <see cref="Backend"/>.</param>
    public static object Value(Type type, string option, string word, int turn = 0) =>
        KindOf(type) switch
        {
            TypeCode.String => word,
            TypeCode.Boolean => Logical(option, word),
            TypeCode.Int32 => Number<int>(option, word),
            TypeCode.Int64 => Number<long>(option, word),
            TypeCode.Double => Number<double>(option, word),
            _ when type.IsEnum => Choice(type, option, word),
            _ when type == typeof(NuisanceLearner) => Nuisance(word),
            _ when type == typeof(Backend) => Backend(word, turn),
            _ when type == typeof(CheckpointStore) => IO.Checkpoints.InFolder(word),
            _ => throw new NotSupportedException($"{option} is a {type.Name}, for which there is no converter."),
        };

    /// <summary>The type's code, with an enum as an object and not as the number beneath it.</summary>
    public static TypeCode KindOf(Type type) => type.IsEnum ? TypeCode.Object : Type.GetTypeCode(type);

    /// <summary>
    /// Words with commas between them. The word "none" is the empty list. A comma is part of a word if it stands within
    /// quotes or after a backslash.
    /// </summary>
    public static string[] Items(string text)
    {
        if (text == "none")
        {
            return [];
        }

        var items = new List<string>();
        foreach (var parts in Item().Matches(text).Select(match => match.Groups))
        {
            string quote = parts["quote"].Value;
            string rest = parts["rest"].Value.Replace("\\,", ",").Trim();
            if (quote.Length > 0)
            {
                items.Add(parts["quoted"].Value.Replace(quote + quote, quote) + rest);
            }
            else if (rest.Length > 0)
            {
                items.Add(rest);
            }
        }

        return [.. items];
    }

    public static T Number<T>(string option, string word)
        where T : struct, INumber<T>
    {
        if (T.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && T.IsFinite(value))
        {
            return value;
        }

        string kind = typeof(T) == typeof(double) ? "number" : "whole number";
        throw new InputException($"{option} takes a {kind}, not '{word}'.");
    }

    /// <param name="word">The backend's name.</param>
    /// <param name="turn">This process's place among those on its machine, which picks its device.</param>
    public static Backend Backend(string? word, int turn = 0) =>
        word?.ToLowerInvariant() switch
        {
            null or "auto" => GpuBackends.AutoFor(turn),
            "simd" => Kernels.Backend.Simd,
            "scalar" => Kernels.Backend.Scalar,
            "gpu" or "cuda" or "opencl" => GpuBackends.Choose(word.ToLowerInvariant(), turn),
            _ => throw new InputException($"--backend is auto, simd, scalar, gpu, cuda or opencl, not '{word}'."),
        };

    /// <summary>
    /// One item of a list, and its comma. Quotes count only around the whole, or around the name in name=value, so
    /// that 5'11" needs none. A quote within them is doubled.
    /// </summary>
    [GeneratedRegex(
        """\G\s*((?<quote>["'])(?<quoted>(\k<quote>{2}|(?!\k<quote>).)*)\k<quote>(?=\s*(,|=|$)))?"""
            + """(?<rest>(\\,|[^,])*),?""",
        RegexOptions.Singleline
    )]
    private static partial Regex Item();

    private static NuisanceLearner Nuisance(string word) =>
        word.ToLowerInvariant() switch
        {
            "trees" => NuisanceLearner.Trees,
            "splines" => NuisanceLearner.Splines,
            "direct" => NuisanceLearner.Direct,
            "boosting" => Boosting.BoostedNuisance.Learner,
            ['o', 'r', 'a', 'c', 'l', 'e', ':', .. var name] => NuisanceLearner.Oracle(Scenario.Named(name)),
            _ => throw new InputException(
                $"--nuisance is trees, splines, direct, boosting, or oracle:A to oracle:E, not '{word}'."
            ),
        };

    private static bool Logical(string option, string word) =>
        bool.TryParse(word, out bool value)
            ? value
            : throw new InputException($"{option} is true or false, not '{word}'.");

    private static object Choice(Type type, string option, string word)
    {
        string[] choices = DeclaredOption.Choices(type);
        int chosen = Array.FindIndex(choices, choice => choice.Equals(word, StringComparison.OrdinalIgnoreCase));
        return chosen >= 0
            ? Enum.GetValues(type).GetValue(chosen)!
            : throw OptionRanges.NoSuchChoice(option, type, word);
    }
}
