using System.Text.Json;
using System.Text.Json.Serialization;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Effects;
using MrlFast.Numerics;
using MrlFast.Populations;

namespace MrlFast.IO.Models;

/// <summary>
/// The JSON in a model file. Every name in it, down to the summary's, is part of the format: see docs/model-file.md.
/// </summary>
/// <param name="Summary">As the API gives it.</param>
/// <param name="Margins">With the next four, the <see cref="Difference"/>.</param>
/// <param name="Scores">Of the difference.</param>
/// <param name="Columns">Of the difference.</param>
/// <param name="Coefficients">Of the difference.</param>
/// <param name="Covariance">Of the difference.</param>
/// <param name="Support">Where both arms had data.</param>
/// <param name="Coding">How to read the cohort again, and the patients.</param>
/// <param name="Hazards">What the risks need. Format 1 has none.</param>
/// <param name="PopulationErrors">What gives the population's intervals at another level. Since format 3.</param>
internal sealed record ModelDocument(
    ModelSummary Summary,
    StoredMargin[] Margins,
    Score[] Scores,
    int[][] Columns,
    double[] Coefficients,
    byte[] Covariance,
    SupportMap Support,
    CohortCoding Coding,
    StoredHazards? Hazards = null,
    PopulationErrors? PopulationErrors = null
)
{
    /// <summary>The fit on the difference scale.</summary>
    [JsonIgnore]
    public StoredSurface Difference => new(Margins, Scores, Columns, Coefficients, Covariance);

    public static ModelDocument Of(EffectModel model)
    {
        var (margins, scores, columns, coefficients, covariance) = StoredSurface.Of(model.Surface);
        var hazards = model.Fitted.Hazards is { } pair ? StoredHazards.Of(pair) : null;
        return new(
            model.Summary,
            margins,
            scores,
            columns,
            coefficients,
            covariance,
            model.Support,
            model.Coding,
            hazards,
            model.Errors
        );
    }

    public EffectModel ToModel()
    {
        ModelChecks.Check(this);
        var difference = Difference.ToSurface(Summary.Start);
        return new(new(Summary, difference, Support, Hazards?.ToPair(difference)), Coding)
        {
            Errors = PopulationErrors,
        };
    }
}

/// <summary>Enumerations are stored as their names in lower case.</summary>
internal sealed class LowerCaseEnum<T>()
    : JsonStringEnumConverter<T>(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false)
    where T : struct, Enum;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    Converters = [
        typeof(LowerCaseEnum<FitMethod>),
        typeof(LowerCaseEnum<EffectScale>),
        typeof(LowerCaseEnum<Population>),
        typeof(LowerCaseEnum<TimeUnit>),
        typeof(LowerCaseEnum<ValueKind>),
        typeof(LowerCaseEnum<DateOrder>),
        typeof(LowerCaseEnum<Tails>),
        typeof(FiniteDouble),
    ]
)]
[JsonSerializable(typeof(ModelDocument))]
internal sealed partial class ModelJson : JsonSerializerContext;
