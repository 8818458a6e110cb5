using System.Text.Json.Serialization;

namespace MrlFast;

/// <summary>An estimate with its interval, at <see cref="ModelSummary.Level"/>.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="Lower">The interval's lower end.</param>
/// <param name="Upper">The interval's upper end.</param>
public readonly record struct Estimate(double Value, double Lower, double Upper);

/// <summary>The treatment's effect at one time, for one patient. With a dose it is per unit.</summary>
public readonly record struct Effect
{
    /// <summary>The time t, in the data's unit.</summary>
    public double Time { get; init; }

    /// <summary>τ(t, z): the treated hazard minus the control hazard. Below 0, treatment protects.</summary>
    public Estimate HazardDifference { get; init; }

    /// <summary>T(t, z): the integral of τ from <see cref="ModelSummary.Start"/>.</summary>
    public Estimate CumulativeHazardDifference { get; init; }

    /// <summary>
    /// exp(−T): treated over control survival. Null with competing events, where it is no such ratio.
    /// </summary>
    public Estimate? SurvivalRatio { get; init; }

    /// <summary>
    /// Whether both arms had subjects at risk near these modifiers, all the way from <see cref="ModelSummary.Start"/>
    /// to this time. If not, the cumulative numbers are an extrapolation.
    /// </summary>
    public bool Supported { get; init; }

    /// <summary>
    /// The treated hazard over the control hazard at this time. This and the members after it compare the two
    /// <see cref="FitOptions.Doses"/> if there is a dose. They are null if the model has no
    /// <see cref="ModelSummary.Scale"/>, or if the patient lacks a usable value of any covariate.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimate? HazardRatio { get; init; }

    /// <summary>
    /// The chance of the event between <see cref="ModelSummary.Start"/> and this time, without treatment. With
    /// competing events it is the cumulative incidence.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimate? RiskControl { get; init; }

    /// <summary>The same chance with treatment.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimate? RiskTreated { get; init; }

    /// <summary>The treated risk minus the control risk. Below 0, treatment protects.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimate? RiskDifference { get; init; }

    /// <summary>
    /// The mean time without the event that treatment gains until this time: minus the integral of the risk difference.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Estimate? RmstDifference { get; init; }
}
