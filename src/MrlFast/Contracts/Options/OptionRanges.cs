using System.Collections;

namespace MrlFast;

/// <summary>Refuses a value that its <see cref="OptionAttribute"/> or its enum does not allow.</summary>
internal static class OptionRanges
{
    public static void Check(DeclaredOption option, object? value)
    {
        if (!option.IsList || value is null)
        {
            CheckItem(option, value);
            return;
        }

        int count = 0;
        foreach (object item in (IEnumerable)value)
        {
            CheckItem(option, item);
            count++;
        }

        if (count == 0 && option.Declaration.NotEmpty)
        {
            throw new InputException($"{option.Flag} needs at least one value, such as {option.Declaration.Value}.");
        }
    }

    /// <summary>The refusal of a <paramref name="word"/> that names no member of an enum.</summary>
    public static InputException NoSuchChoice(string option, Type type, string word) =>
        new($"{option} is {string.Join(" or ", DeclaredOption.Choices(type))}, not '{word}'.");

    private static void CheckItem(DeclaredOption option, object? item)
    {
        if (item is Enum choice && !Enum.IsDefined(option.ItemType, choice))
        {
            throw NoSuchChoice(option.Flag, option.ItemType, choice.ToString());
        }

        if (item is int or long or double)
        {
            double number = ((IConvertible)item).ToDouble(null);
            if (double.IsNaN(number) || number < option.Declaration.Min || number > option.Declaration.Max)
            {
                throw new InputException(OutOfRange(option, item));
            }
        }
    }

    private static string OutOfRange(DeclaredOption option, object number)
    {
        if (option.Declaration.MustBe is { } words)
        {
            return $"{option.Flag} must be {words}.";
        }

        string rule = $"{option.Flag} must be {Bounds(option.Declaration.Min, option.Declaration.Max)}";
        if (option.Name == nameof(FitOptions.MaxCoefficients))
        {
            int side = (int)number;
            double gigabytes = 8e-9 * side * side;
            return Invariant($"{rule}. With {side}, each of the fit's matrices would need {gigabytes:G2} GB.");
        }

        return $"{rule}, not {DeclaredOption.Spell(number)}.";
    }

    private static string Bounds(double min, double max) =>
        (double.IsFinite(min), double.IsFinite(max)) switch
        {
            (true, true) => Invariant($"from {min} to {max}"),
            (true, false) => Invariant($"at least {min}"),
            (false, true) => Invariant($"at most {max}"),
            _ => "a number",
        };
}
