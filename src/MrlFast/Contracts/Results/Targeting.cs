namespace MrlFast;

/// <summary>The doubly robust effect in part of the population, at <see cref="PopulationSummary.Time"/>.</summary>
public sealed record SubgroupEffect
{
    /// <summary>The modifier that defines the part. Null if a prediction does.</summary>
    public string? Modifier { get; init; }

    /// <summary>The part in words, such as a level or "50 to under 60".</summary>
    public string Label { get; init; } = "";

    /// <summary>Its controls, without sampling weights.</summary>
    public long ControlSubjects { get; init; }

    /// <summary>Its treated subjects, without sampling weights.</summary>
    public long TreatedSubjects { get; init; }

    /// <summary>
    /// The risk without treatment. This and the next three are null if it has too few subjects or events.
    /// </summary>
    public double? RiskControl { get; init; }

    /// <summary>The risk with treatment.</summary>
    public double? RiskTreated { get; init; }

    /// <summary>
    /// The treated risk minus the control risk. The interval does not allow for the number of subgroups.
    /// </summary>
    public Estimate? RiskDifference { get; init; }

    /// <summary>The mean of its subjects' out-of-fold predictions of that difference, for a fifth.</summary>
    public double? PredictedRiskDifference { get; init; }
}

/// <summary>
/// Whether the predictions find those who benefit most, at <see cref="PopulationSummary.Time"/>. Each subject's
/// prediction comes from a fit to other folds.
/// </summary>
public sealed record TargetingSummary
{
    /// <summary>The population in fifths, from the most predicted benefit to the least.</summary>
    public IReadOnlyList<SubgroupEffect> Fifths { get; init; } = [];

    /// <summary>The targeting curve. It ends at 0, where everyone is treated.</summary>
    public IReadOnlyList<TargetingPoint> Curve { get; init; } = [];

    /// <summary>The area under the curve: the rank-weighted average treatment effect, RATE.</summary>
    public Estimate Area { get; init; }

    /// <summary>The one-sided p-value for an area of 0, which says that the ranking is no better than chance.</summary>
    public double PValue { get; init; }
}

/// <summary>One point of the targeting curve.</summary>
public sealed record TargetingPoint
{
    /// <summary>The share of the population that is treated, from those with the most predicted benefit.</summary>
    public double Share { get; init; }

    /// <summary>How much more their risk falls than the whole population's does. Above 0, targeting helps.</summary>
    public Estimate Gain { get; init; }
}
