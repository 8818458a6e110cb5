using System.Text.Json;
using MrlFast.Platform;

namespace MrlFast.FrontEnd;

/// <summary>
/// A fit's options as a JSON object, under the command line's names with underscores. Null keeps the default.
/// </summary>
internal static class JsonOptions
{
    private static readonly Lazy<int?> AffordableThreads = new(() =>
        AddressSpace.IsLimited ? AddressSpace.Ration() : null
    );

    public static FitOptions Parse(string? json)
    {
        var options = new FitOptions { Backend = OptionWords.Backend(null), Threads = AffordableThreads.Value };
        SetGiven(DeclaredOption.All, options, json ?? "{}");
        return options;
    }

    public static void SetGiven(IReadOnlyList<DeclaredOption> declared, object options, string json)
    {
        string? key = null;
        try
        {
            using var document = JsonDocument.Parse(json);
            foreach (var member in document.RootElement.EnumerateObject())
            {
                if (member.Value.ValueKind != JsonValueKind.Null)
                {
                    key = member.Name;
                    var option = Find(declared, key);
                    option.Set(options, option.IsList ? List(option, member.Value) : Item(option, member.Value));
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                key is null
                    ? $"The options are not a JSON object: {error.Message}"
                    : $"The option {key} has a value of the wrong type. See its documentation.",
                error
            );
        }
    }

    private static DeclaredOption Find(IReadOnlyList<DeclaredOption> declared, string key) =>
        declared.FirstOrDefault(option => option.JsonKey == key)
        ?? throw new InputException(
            $"There is no option '{key}'. Choose from {string.Join(", ", declared.Select(option => option.JsonKey))}."
        );

    /// <summary>One value stands for a list of one, and "none" for an empty list of names.</summary>
    private static Array List(DeclaredOption option, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Array)
        {
            return option.ListOf([.. value.EnumerateArray().Select(item => Item(option, item))]);
        }

        bool takesWords = option.ItemType == typeof(string) || option.ItemType.IsEnum;
        return option.ListOf(takesWords && Word(value) == "none" ? [] : [Item(option, value)]);
    }

    /// <summary>A bool or a number must be one in the JSON too. All else is read as on the command line.</summary>
    private static object Item(DeclaredOption option, JsonElement value) =>
        OptionWords.KindOf(option.ItemType) switch
        {
            TypeCode.Boolean => value.GetBoolean(),
            TypeCode.Int32 => value.GetInt32(),
            TypeCode.Int64 => value.GetInt64(),
            TypeCode.Double => value.GetDouble(),
            _ => OptionWords.Value(option.ItemType, option.JsonKey, Word(value)),
        };

    /// <summary>A code such as 1 or true may come without quotes.</summary>
    private static string Word(JsonElement value) =>
        value.ValueKind is JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False
            ? value.GetRawText()
            : value.GetString() ?? throw new FormatException();
}
