using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Kernels.Vectors;
using MrlFast.Numerics;

namespace MrlFast.IO.Models;

/// <summary>
/// The JSON in a model file. Every name in it, down to the summary's, is part of the format: see docs/model-file.md.
/// </summary>
/// <param name="Summary">As the API gives it.</param>
/// <param name="Margins">The functions of single variables.</param>
/// <param name="Scores">The variables that are computed from the modifiers.</param>
/// <param name="Columns">Per basis function: the margin and the function of each factor, in turn.</param>
/// <param name="Coefficients">β.</param>
/// <param name="Covariance">The rows of its lower triangle, as little-endian doubles.</param>
/// <param name="Support">Where both arms had data.</param>
/// <param name="Coding">How to read the cohort again.</param>
internal sealed record ModelDocument(
    ModelSummary Summary,
    ModelDocument.StoredMargin[] Margins,
    Score[] Scores,
    int[][] Columns,
    double[] Coefficients,
    byte[] Covariance,
    SupportMap Support,
    CohortCoding Coding
)
{
    public static ModelDocument Of(EffectModel model)
    {
        var (basis, covariance) = (model.Surface.Basis, model.Surface.Covariance);
        var triangle = new byte[sizeof(double) * Start(basis.Size)];
        for (int i = 0; i < basis.Size; i++)
        {
            MemoryMarshal.AsBytes(covariance.Row(i)[..(i + 1)]).CopyTo(triangle.AsSpan(sizeof(double) * Start(i)));
        }

        return new(
            model.Summary,
            Array.ConvertAll(basis.Margins, margin => new StoredMargin(
                margin.Variable,
                margin.Knots,
                margin.Tails,
                margin.Size,
                margin.Transform.ToArray()
            )),
            basis.Scores,
            Array.ConvertAll(basis.Columns, column =>
                column.Factors.SelectMany<Factor, int>(factor => [factor.Margin, factor.Function]).ToArray()
            ),
            model.Surface.Coefficients,
            triangle,
            model.Support,
            model.Coding
        );
    }

    public EffectModel ToModel()
    {
        ModelChecks.Check(this);
        var margins = Array.ConvertAll(Margins, m => new Margin(
            m.Variable,
            m.Knots,
            m.Tails,
            new(m.Transform, m.Transform.Length / Math.Max(1, m.Size), m.Size)
        ));
        var columns = Array.ConvertAll(Columns, column =>
            BasisColumn.Of(margins, [.. column.Chunk(2).Select(pair => new Factor(pair[0], pair[1]))])
        );
        var covariance = Matrix.Zeros(columns.Length, columns.Length);
        for (int i = 0; i < columns.Length; i++)
        {
            MemoryMarshal.Cast<byte, double>(Covariance.AsSpan()).Slice(Start(i), i + 1).CopyTo(covariance.Row(i));
        }

        covariance.MirrorLower();
        return new(
            Summary,
            new(new(margins, columns) { Scores = Scores }, Coefficients, covariance, Summary.Start),
            Support,
            Coding
        );
    }

    private static int Start(int row) => checked(row * (row + 1) / 2);

    public sealed record StoredMargin(int Variable, double[] Knots, Tails Tails, int Size, double[] Transform);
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
    Converters = [typeof(LowerCaseEnum<FitMethod>), typeof(LowerCaseEnum<Tails>), typeof(FiniteDouble)]
)]
[JsonSerializable(typeof(ModelDocument))]
internal sealed partial class ModelJson : JsonSerializerContext;
