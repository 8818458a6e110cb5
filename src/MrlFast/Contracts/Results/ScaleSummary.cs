namespace MrlFast;

/// <summary>The scale on which the adaptive method models the effect.</summary>
public enum EffectScale
{
    /// <summary>
    /// Both, weighed by the data. It is the difference if the modifiers leave out a covariate, or if the effect is
    /// constant in time.
    /// </summary>
    Auto,

    /// <summary>The treatment adds to the hazard.</summary>
    Difference,

    /// <summary>The treatment multiplies the hazard.</summary>
    Ratio,
}

/// <summary>How a model that gives risks has modelled the effect.</summary>
public sealed record ScaleSummary
{
    /// <summary>The scale. It is auto only if both were weighed.</summary>
    public EffectScale Used { get; init; }

    /// <summary>The share of the ratio's fit in the effect, from 0 to 1. The difference's fit has the rest.</summary>
    public double RatioWeight { get; init; }

    /// <summary>With a dose, the two whose risks are compared: the control's, and then the treated one.</summary>
    public IReadOnlyList<double>? Doses { get; init; }
}
