namespace MrlFast.Effects;

/// <summary>All that a prediction needs.</summary>
/// <param name="Summary">Names the columns and their levels.</param>
/// <param name="Surface">The effect and its uncertainty.</param>
/// <param name="Support">Where both arms had data.</param>
internal sealed record FittedEffect(ModelSummary Summary, EffectSurface Surface, SupportMap Support);
