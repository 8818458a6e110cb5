using System.Text.Json;
using MrlFast.FrontEnd;

namespace MrlFast.Native;

/// <summary>
/// A fit's options as a JSON object, under the command line's names with underscores. Null keeps the default.
/// </summary>
internal static class JsonOptions
{
    public static FitOptions Parse(string? json)
    {
        var options = new FitOptions { Backend = OptionWords.Backend(null) };
        string key = "";
        try
        {
            using var document = JsonDocument.Parse(json ?? "{}");
            foreach (
                var property in document
                    .RootElement.EnumerateObject()
                    .Where(property => property.Value.ValueKind != JsonValueKind.Null)
            )
            {
                options = With(options, key = property.Name, property.Value);
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                key.Length == 0
                    ? $"The options are not a JSON object: {error.Message}"
                    : $"The option {key} has a value of the wrong type. See its documentation.",
                error
            );
        }

        return options;
    }

    private static FitOptions With(FitOptions o, string key, JsonElement value) =>
        key switch
        {
            "time" => o with { Time = Word(value) },
            "event" => o with { Event = Word(value) },
            "treatment" => o with { Treatment = Word(value) },
            "event_value" => o with { EventValue = Word(value) },
            "competing" => o with { Competing = Words(value) },
            "treated" => o with { Treated = Word(value) },
            "control" => o with { Control = Word(value) },
            "dose" => o with { Dose = value.GetBoolean() },
            "covariates" => o with { Covariates = Words(value) },
            "modifiers" => o with { Modifiers = Words(value) },
            "factors" => o with { Factors = Words(value) },
            "entry" => o with { Entry = Word(value) },
            "start" => o with { Start = value.GetDouble() },
            "weights" => o with { Weights = Word(value) },
            "horizon" => o with { Horizon = value.GetDouble() },
            "missing" => o with { Missing = OptionWords.Choice<MissingValues>(key, Word(value)) },
            "method" => o with { Method = OptionWords.Choice<FitMethod>(key, Word(value)) },
            "constant_in_time" => o with { ConstantInTime = value.GetBoolean() },
            "df" => o with { Df = [.. Items(value).Select(item => item.GetInt32())] },
            "penalty" => o with { Penalty = value.GetDouble() },
            "max_coefficients" => o with { MaxCoefficients = value.GetInt32() },
            "nuisance" => o with { Nuisance = OptionWords.Nuisance(Word(value)) },
            "nuisance_sample" => o with { NuisanceSample = value.GetInt32() },
            "selection_sample" => o with { SelectionSample = value.GetInt32() },
            "folds" => o with { Folds = value.GetInt32() },
            "seed" => o with { Seed = value.GetInt64() },
            "backend" => o with { Backend = OptionWords.Backend(Word(value)) },
            "checkpoint" => o with { Checkpoint = IO.Checkpoints.InFolder(Word(value)) },
            "threads" => o with { Threads = value.GetInt32() },
            _ => throw new InputException(
                $"There is no option '{key}'. The options are those of `mrlfast fit`, with underscores for hyphens."
            ),
        };

    private static string Word(JsonElement value) =>
        value.ValueKind is JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False
            ? value.GetRawText()
            : value.GetString() ?? throw new FormatException();

    /// <summary>One value stands for a list of one.</summary>
    private static JsonElement[] Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    private static string[] Words(JsonElement value) =>
        value.ValueKind == JsonValueKind.String && value.GetString() == "none"
            ? []
            : Array.ConvertAll(Items(value), Word);
}
