using System.Runtime.CompilerServices;
using MrlFast.Equations.Linearised;
using MrlFast.Learners.Additive;

namespace MrlFast.Effects.Risks;

/// <summary>One kind of event's hazard exp(η + xθ), for a treatment x on the kernels' scale.</summary>
/// <param name="Control">η. Its covariance takes θ as known.</param>
/// <param name="Ratio">θ.</param>
internal sealed record LogHazards(EffectSurface Control, EffectSurface Ratio);

/// <summary>How a <see cref="HazardPair"/>'s surfaces make two hazards. A model file holds it as it stands.</summary>
/// <param name="Times">Ascending, with the effect's start among them. The hazards are linear between them.</param>
/// <param name="Propensity">The log odds of treatment, or the logit of the mean dose.</param>
/// <param name="Compared">The two treatments.</param>
/// <param name="DoseRange">The dose that one unit of the kernels' treatment stands for.</param>
/// <param name="ManyDoses">Whether the treatment has more than two values.</param>
/// <param name="RatioWeight">α, the share of the ratio's fit in the effect.</param>
/// <param name="DifferenceNoise">
/// σ, the typical error of the difference between the two hazards; or 0 for a stated scale.
/// </param>
/// <param name="GivesDifferences">Whether the hazard difference and what follows from it come from the pair.</param>
internal sealed record PairRecipe(
    double[] Times,
    AdditivePredictor Propensity,
    ComparedDoses Compared,
    double DoseRange,
    bool ManyDoses,
    double RatioWeight,
    double DifferenceNoise,
    bool GivesDifferences
)
{
    /// <summary>
    /// α at one point, where the ratio's fit has these hazards. The difference's fit is about as noisy everywhere, so
    /// it says little where the higher hazard λ is below that noise, and keeps only λ² / (λ² + σ²) of its share.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T WeightAt<T>(T control, T treated)
        where T : unmanaged, ILanes<T>
    {
        T relativeNoise = T.Of(DifferenceNoise) / T.Max(control, treated);
        return T.Of(1) - T.Of(1 - RatioWeight) / (T.Of(1) + relativeNoise * relativeNoise);
    }
}

/// <summary>Both arms' hazards for any patient, from which their risks follow.</summary>
internal sealed class HazardPair
{
    private readonly Dictionary<EffectSurface, Matrix> timeTables = [];

    /// <param name="recipe">How the surfaces combine.</param>
    /// <param name="difference">τ from the difference scale, per unit of treatment.</param>
    /// <param name="hazards">The event's.</param>
    /// <param name="competing">The competing events', if there are any.</param>
    public HazardPair(PairRecipe recipe, EffectSurface difference, LogHazards hazards, LogHazards? competing)
    {
        (Recipe, Difference, Event, Competing) = (recipe, difference, hazards, competing);
        Grid = new(recipe.Times, difference.Start);
        EffectSurface?[] surfaces = [difference, hazards.Control, hazards.Ratio, competing?.Control, competing?.Ratio];
        foreach (var surface in surfaces.OfType<EffectSurface>())
        {
            timeTables[surface] = TimeTable(surface);
        }
    }

    public PairRecipe Recipe { get; }

    public EffectSurface Difference { get; }

    public LogHazards Event { get; }

    public LogHazards? Competing { get; }

    public HazardGrid Grid { get; }

    /// <summary>The compared doses' difference, in the data's unit. It is 1 for two arms.</summary>
    public double DoseGap => (Recipe.Compared.Treated - Recipe.Compared.Control) * Recipe.DoseRange;

    /// <summary>A row for each of a surface's functions of time, and a column for each of the grid's times.</summary>
    public Matrix TimeTableOf(EffectSurface surface) => timeTables[surface];

    /// <summary>
    /// τ per unit of treatment, without its uncertainty: a row for each patient, and a column for each of the grid's
    /// times.
    /// </summary>
    public Matrix Differences(Matrix patients)
    {
        var logHazards = Values(Event.Control, patients);
        var logRatios = Values(Event.Ratio, patients);
        var differences = Values(Difference, patients);
        for (int i = 0; i < differences.Rows; i++)
        {
            for (int k = 0; k < differences.Columns; k++)
            {
                double control = Linearisation.Hazard(logHazards[i, k], logRatios[i, k], Recipe.Compared.Control);
                double treated = Linearisation.Hazard(logHazards[i, k], logRatios[i, k], Recipe.Compared.Treated);
                double weight = Lanes64.Sum(Recipe.WeightAt(Lanes64.Of(control), Lanes64.Of(treated)));
                differences[i, k] = double.Lerp(differences[i, k], (treated - control) / DoseGap, weight);
            }
        }

        return differences;
    }

    private Matrix Values(EffectSurface surface, Matrix patients) =>
        VectorKernels.Best.Product(surface.Function.TimeCoefficients(patients), timeTables[surface], transposeA: true);

    private Matrix TimeTable(EffectSurface surface)
    {
        var byTime = Matrix.Zeros(Recipe.Times.Length, surface.TimeFunctions.Length);
        for (int k = 0; k < byTime.Rows; k++)
        {
            surface.At(Recipe.Times[k]).Values.CopyTo(byTime.Row(k));
        }

        return byTime.Transposed();
    }
}
