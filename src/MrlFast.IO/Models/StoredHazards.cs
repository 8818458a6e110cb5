using MrlFast.Effects;
using MrlFast.Effects.Risks;

namespace MrlFast.IO.Models;

/// <summary>A <see cref="LogHazards"/> in a model file.</summary>
internal sealed record StoredLogHazards(StoredSurface Control, StoredSurface Ratio)
{
    public static StoredLogHazards Of(LogHazards hazards) =>
        new(StoredSurface.Of(hazards.Control), StoredSurface.Of(hazards.Ratio));

    public LogHazards ToHazards(double start) => new(Control.ToSurface(start), Ratio.ToSurface(start));
}

/// <summary>A <see cref="HazardPair"/> in a model file, without the difference, which the document holds.</summary>
internal sealed record StoredHazards(PairRecipe Recipe, StoredLogHazards Event, StoredLogHazards? Competing)
{
    public static StoredHazards Of(HazardPair pair) =>
        new(
            pair.Recipe,
            StoredLogHazards.Of(pair.Event),
            pair.Competing is null ? null : StoredLogHazards.Of(pair.Competing)
        );

    public HazardPair ToPair(EffectSurface difference) =>
        new(Recipe, difference, Event.ToHazards(difference.Start), Competing?.ToHazards(difference.Start));
}
