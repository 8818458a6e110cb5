using MrlFast.Kernels.Vectors;

namespace MrlFast.Kernels.Contract;

/// <summary>How a block states ρ and λₘ.</summary>
internal enum NuisanceForm
{
    /// <summary>
    /// Per piece, <see cref="SubjectBlock.CurveRows"/> rows: the value at the piece's start and the slope of
    /// logit ρ, log λ₀ and log λ₁. Then λₘ = ρ λ₁ + (1 − ρ) λ₀.
    /// </summary>
    Curves,

    /// <summary>
    /// As <see cref="Curves"/>, but Λ₁ − Λ₀ is subtracted from the logit: the arm with more events thins out.
    /// </summary>
    DepletingCurves,

    /// <summary>
    /// Per span, <see cref="SubjectBlock.TableRows"/> rows: ρ, λₘ and v at each node of the subject's part of the span,
    /// and then at its end, where the jump of Λₘ stands for λₘ. Spans outside the follow-up hold any finite ρ and λₘ,
    /// and v ≥ 0.
    /// </summary>
    Table,
}

/// <summary>The most that a pass's blocks will hold.</summary>
internal readonly record struct BlockShape(int MostSubjects, int ValueRows, int NuisanceRows);

/// <summary>
/// Subjects of one fold, a column each, sorted by the span in which they exit. The columns from
/// <see cref="Count"/> up to <see cref="PaddedCount"/> have weight 0 and finite values.
/// </summary>
internal sealed class SubjectBlock(BlockShape shape, NuisanceForm form)
{
    public const int CurveRows = 6,
        TableRows = 3 * (TimeGrid.Nodes + 1);

    /// <summary>The rows of <see cref="Values"/>. The covariates follow them.</summary>
    public const int Entry = 0,
        Exit = 1,
        Event = 2,
        Treatment = 3,
        Weight = 4,
        FirstCovariate = 5;

    /// <summary>Keeps exp(−logit ρ) finite. ρ is within rounding of 0 or 1 there.</summary>
    public const double MaxLogit = 40;

    public Matrix Values { get; } = Matrix.Zeros(shape.ValueRows, Matrix.RoundUp(shape.MostSubjects, Matrix.Line));

    public Matrix Nuisance { get; } = Matrix.Zeros(shape.NuisanceRows, Matrix.RoundUp(shape.MostSubjects, Matrix.Line));

    /// <summary>The rows that were read from the cohort. Any later ones are computed from them.</summary>
    public int SourceRows { get; init; }

    public NuisanceForm Form => form;

    public int Fold { get; set; }

    public int Count { get; set; }

    public int PaddedCount => Matrix.RoundUp(Count, Matrix.Line);
}
