namespace MrlFast;

/// <summary>Whom the population's effect is for.</summary>
public enum Population
{
    /// <summary>Every subject.</summary>
    All,

    /// <summary>Those who were treated.</summary>
    Treated,

    /// <summary>Those who could have had either treatment.</summary>
    Overlap,
}

/// <summary>The people in <see cref="ModelSummary.PopulationEffects"/>, and the time of the headline.</summary>
public sealed record PopulationSummary
{
    /// <summary>Which population it is.</summary>
    public Population Kind { get; init; }

    /// <summary>Its number of subjects, without sampling weights.</summary>
    public long Subjects { get; init; }

    /// <summary>The controls who inform its risks. They lie outside a population of the treated.</summary>
    public long ControlSubjects { get; init; }

    /// <summary>The treated subjects who inform its risks.</summary>
    public long TreatedSubjects { get; init; }

    /// <summary>The time of the headline, the subgroups and the targeting. It is one of <see cref="Times"/>.</summary>
    public double Time { get; init; }

    /// <summary>The few times of the tables. Each is the time of one of the population's effects.</summary>
    public IReadOnlyList<double> Times { get; init; } = [];

    /// <summary>Subjects with a lower chance of treatment are left out. It is 0 if none are.</summary>
    public double LowestPropensity { get; init; }

    /// <summary>Subjects with a higher chance of treatment are left out. It is 1 if none are.</summary>
    public double HighestPropensity { get; init; }

    /// <summary>The values of covariates that are left out, because only one arm has them.</summary>
    public IReadOnlyList<Exclusion> Exclusions { get; init; } = [];

    /// <summary>
    /// Whether it holds people who could hardly have had one of the treatments, as it may if all were asked for. Its
    /// risks then rest on the hazard model, and the summary gives no headline.
    /// </summary>
    public bool LacksOverlap { get; init; }

    /// <summary>
    /// The least risk ratio that an unmeasured confounder would need, with both the treatment and the event, to explain
    /// away the risk ratio at <see cref="Time"/>. Null if there is no such ratio.
    /// </summary>
    public double? EValue { get; init; }

    /// <summary>The same for the end of its interval that is nearer to 1. It is 1 if the interval holds 1.</summary>
    public double? EValueOfInterval { get; init; }
}

/// <summary>Values of one covariate that only one arm has.</summary>
public sealed record Exclusion
{
    /// <summary>Its name.</summary>
    public string Covariate { get; init; } = "";

    /// <summary>The values in words, such as "under 1".</summary>
    public string Values { get; init; } = "";

    /// <summary>Whether everyone with them was treated. If not, no one was.</summary>
    public bool AllTreated { get; init; }
}

/// <summary>
/// What would happen to the population by one time, if none were treated and if all were. The intervals are for this
/// time alone, and the bands hold at all the listed times at once. The summary gives the level of each.
/// </summary>
public sealed record PopulationEffect
{
    /// <summary>The time t.</summary>
    public double Time { get; init; }

    /// <summary>The chance of the event without treatment. With competing events, its cumulative incidence.</summary>
    public Estimate RiskControl { get; init; }

    /// <summary>The same with treatment.</summary>
    public Estimate RiskTreated { get; init; }

    /// <summary>The treated risk minus the control risk. Below 0, treatment protects.</summary>
    public Estimate RiskDifference { get; init; }

    /// <summary>The treated risk over the control risk. Null if the one is 0, or the other could be.</summary>
    public Estimate? RiskRatio { get; init; }

    /// <summary>The mean time without the event that treatment gains until this time.</summary>
    public Estimate RmstDifference { get; init; }

    /// <summary>Null if the risks are equal.</summary>
    public NumberNeeded? NumberNeededToTreat { get; init; }

    /// <summary>The control risk with its band.</summary>
    public Estimate RiskControlBand { get; init; }

    /// <summary>The treated risk with its band.</summary>
    public Estimate RiskTreatedBand { get; init; }

    /// <summary>The risk difference with its band.</summary>
    public Estimate RiskDifferenceBand { get; init; }
}

/// <summary>How many must be treated to prevent one event, or to cause one: 1 / |risk difference|.</summary>
public sealed record NumberNeeded
{
    /// <summary>Whether it is the number that causes an event.</summary>
    public bool Harms { get; init; }

    /// <summary>The estimate.</summary>
    public double Value { get; init; }

    /// <summary>The interval's lower end.</summary>
    public double Lower { get; init; }

    /// <summary>Its upper end. Null if there is none, because the risk difference's interval holds 0.</summary>
    public double? Upper { get; init; }
}
