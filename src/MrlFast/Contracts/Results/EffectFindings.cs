using System.Text.Json.Serialization;

namespace MrlFast;

/// <summary>
/// The cohort's average effect at one time. The bounds are a band that holds at all the listed times at once, at
/// <see cref="ModelSummary.BandLevel"/>.
/// </summary>
public sealed record AverageEffectPoint
{
    /// <summary>The time t.</summary>
    public double Time { get; init; }

    /// <summary>The mean of T(t, z) over the cohort's subjects.</summary>
    public Estimate CumulativeHazardDifference { get; init; }

    /// <summary>
    /// exp of minus that: the geometric mean of the subjects' survival ratios. Null with competing events.
    /// </summary>
    public Estimate? SurvivalRatio { get; init; }
}

/// <summary>P-values. One is null if the model leaves nothing to test.</summary>
public sealed record EffectTests
{
    /// <summary>For τ = 0 at all times and for all patients.</summary>
    public double? NoEffect { get; init; }

    /// <summary>For a τ that may differ between patients, but is constant in time.</summary>
    public double? NoChangeOverTime { get; init; }

    /// <summary>For a τ that may change with time, but is the same for all patients.</summary>
    public double? NoHeterogeneity { get; init; }

    /// <summary>For a hazard ratio that may differ between patients, but is constant in time.</summary>
    /// <remarks>Null on the difference scale.</remarks>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? NoRatioChangeOverTime { get; init; }

    /// <summary>For a hazard ratio that may change with time, but is the same for all patients.</summary>
    /// <remarks>Null on the difference scale.</remarks>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? NoRatioHeterogeneity { get; init; }
}

/// <summary>How much the fitted effect varies with one modifier, interactions included.</summary>
public sealed record ModifierImportance
{
    /// <summary>Its name.</summary>
    public string Modifier { get; init; } = "";

    /// <summary>The standard deviation of the hazard difference when it alone varies as in the cohort.</summary>
    public double Spread { get; init; }
}
