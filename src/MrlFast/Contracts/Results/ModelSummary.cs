using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace MrlFast;

/// <summary>What a fit saw, chose and found. It holds aggregates only.</summary>
public sealed record ModelSummary
{
    /// <summary>The <see cref="Nuisance"/> of a model from a stream.</summary>
    internal const string SuppliedNuisance = "supplied";

    /// <summary>The version of MrlFast that made the model.</summary>
    public string Version { get; init; } = "";

    /// <summary>A command line that repeats the fit.</summary>
    public string Command { get; init; } = "";

    /// <summary>The estimator.</summary>
    public FitMethod Method { get; init; }

    /// <summary>The nuisance learner's name.</summary>
    public string Nuisance { get; init; } = "";

    /// <summary>Where the sums ran.</summary>
    public string Backend { get; init; } = "";

    /// <summary>The library that solved the equations.</summary>
    public string Solver { get; init; } = "";

    /// <summary>The seed of the folds and samples.</summary>
    public long Seed { get; init; }

    /// <summary>The number of folds.</summary>
    public int Folds { get; init; }

    /// <summary>The level of the pointwise intervals, here and in predictions.</summary>
    public double Level
    {
        // An older file has no level, and the serialiser then gives 0.
        get => field == 0 ? Limits.UsualLevel : field;
        init;
    }

    /// <summary>The level of the simultaneous bands. It is the fit's, whatever <see cref="Level"/> becomes.</summary>
    public double BandLevel
    {
        get => field == 0 ? Limits.UsualLevel : field;
        init;
    }

    /// <summary>Those of Student's law in the predictions' intervals, if rows are not independent.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DegreesOfFreedom { get; init; }

    /// <summary>The name of the time column.</summary>
    public string Time { get; init; } = "";

    /// <summary>The unit of the times, if it was stated, or came with dates or durations.</summary>
    public TimeUnit? Unit { get; init; }

    /// <summary>What the time column held, if not plain numbers.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ValueKind? TimeKind { get; init; }

    /// <summary>The name of the column from which time is counted, if there is one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Origin { get; init; }

    /// <summary>The name of the event column.</summary>
    public string Event { get; init; } = "";

    /// <summary>The name of the treatment column.</summary>
    public string Treatment { get; init; } = "";

    /// <summary>Whether effects are per unit of a dose.</summary>
    public bool IsDose { get; init; }

    /// <summary>
    /// Whether there were competing events, so that effects are on the cause-specific hazard and say nothing of
    /// survival.
    /// </summary>
    public bool IsCauseSpecific { get; init; }

    /// <summary>The time from which effects are cumulated.</summary>
    public double Start { get; init; }

    /// <summary>The number of subjects that the fit used.</summary>
    public long Subjects { get; init; }

    /// <summary>Their number of events.</summary>
    public long Events { get; init; }

    /// <summary>Their number of competing events.</summary>
    public long CompetingEvents { get; init; }

    /// <summary>The rows that the fit used, if <see cref="FitOptions.Id"/> told them from the subjects.</summary>
    public long? Rows { get; init; }

    /// <summary>The number of clusters, if <see cref="FitOptions.Cluster"/> named any.</summary>
    public long? Clusters { get; init; }

    /// <summary>The number of rows that were left out. <see cref="Notices"/> says why.</summary>
    public long RowsLeftOut { get; init; }

    /// <summary>The control arm and then the treated arm. With a dose, one entry for the whole cohort.</summary>
    public IReadOnlyList<ArmSummary> Arms { get; init; } = [];

    /// <summary>The confounders, among them the modifiers.</summary>
    public IReadOnlyList<Covariate> Covariates { get; init; } = [];

    /// <summary>What the estimator settled on.</summary>
    public ModelChoice Choice { get; init; } = new();

    /// <summary>
    /// Null if the model gives no risks: for ridge, a stream, a dose without <see cref="FitOptions.Doses"/>, and a file
    /// of format 1.
    /// </summary>
    public ScaleSummary? Scale { get; init; }

    /// <summary>
    /// Whom <see cref="PopulationEffects"/> are for. Null for ridge, a stream and a file of format 1, and where the
    /// design gives none: <see cref="Notices"/> then says why.
    /// </summary>
    public PopulationSummary? Population { get; init; }

    /// <summary>The population's doubly robust risks with and without treatment, over time.</summary>
    /// <remarks>This list and the next are empty without a <see cref="Population"/>.</remarks>
    [AllowNull]
    public IReadOnlyList<PopulationEffect> PopulationEffects
    {
        get => field ?? [];
        init;
    }

    /// <summary>The effect in parts of the population: by each modifier, and then by predicted baseline risk.</summary>
    [AllowNull]
    public IReadOnlyList<SubgroupEffect> Subgroups
    {
        get => field ?? [];
        init;
    }

    /// <summary>Null without a <see cref="Population"/>, without covariates, or with under 50 events.</summary>
    public TargetingSummary? Targeting { get; init; }

    /// <summary>The cumulative effect averaged over the cohort's modifiers, while both arms are at risk.</summary>
    public IReadOnlyList<AverageEffectPoint> AverageEffects { get; init; } = [];

    /// <summary>The p-values of the null hypotheses.</summary>
    public EffectTests Tests { get; init; } = new();

    /// <summary>The modifiers, from the one that the effect varies with most.</summary>
    public IReadOnlyList<ModifierImportance> Ranking { get; init; } = [];

    /// <summary>
    /// The effect at a few times for the typical subject, and then for subjects who differ from it in one of the
    /// leading modifiers.
    /// </summary>
    public IReadOnlyList<TypicalEffect> TypicalEffects { get; init; } = [];

    /// <summary>How well the arms overlap.</summary>
    public OverlapSummary Overlap { get; init; } = new();

    /// <summary>
    /// Null for ridge with its own nuisance functions, and for those that come from outside the engine.
    /// </summary>
    public AdjustmentCheck? Adjustment { get; init; }

    /// <summary>What was settled about the data.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>Reasons to doubt part of the result.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>One arm's totals, without sampling weights.</summary>
public sealed record ArmSummary
{
    /// <summary>Its code in the data, or the range of a dose.</summary>
    public string Label { get; init; } = "";

    /// <summary>Its number of subjects.</summary>
    public long Subjects { get; init; }

    /// <summary>Its number of events.</summary>
    public long Events { get; init; }

    /// <summary>Its total follow-up.</summary>
    public double PersonTime { get; init; }
}

/// <summary>The shape of the fitted effect.</summary>
public sealed record ModelChoice
{
    /// <summary>The number of basis functions, q.</summary>
    public int Coefficients { get; init; }

    /// <summary>The spline functions of each continuous variable.</summary>
    public int Df { get; init; }

    /// <summary>
    /// The most that a variable has in an interaction. The budget on coefficients may hold it below <see cref="Df"/>.
    /// </summary>
    public int InteractionDf { get; init; }

    /// <summary>The pairs of variables whose interaction did not fit in the budget.</summary>
    public int PairsLeftOut { get; init; }

    /// <summary>The coefficients that the data determine rather than the penalty, for the adaptive method.</summary>
    public double? EffectiveCoefficients { get; init; }

    /// <summary>How the coefficients divide among the adaptive method's kinds of term.</summary>
    public IReadOnlyList<TermShare> Terms { get; init; } = [];

    /// <summary>Ridge's penalty η.</summary>
    public double? Penalty { get; init; }

    /// <summary>Ridge's best result for each df.</summary>
    public IReadOnlyList<CandidateScore> Candidates { get; init; } = [];
}

/// <summary>One kind of term in the adaptive method.</summary>
public sealed record TermShare
{
    /// <summary>Constant, linear, curved, two-way or three-way.</summary>
    public string Kind { get; init; } = "";

    /// <summary>Its basis functions.</summary>
    public int Coefficients { get; init; }

    /// <summary>Those of them that the data determine.</summary>
    public double EffectiveCoefficients { get; init; }
}

/// <summary>One df in ridge's cross-validation.</summary>
public sealed record CandidateScore
{
    /// <summary>The spline functions of each continuous variable.</summary>
    public int Df { get; init; }

    /// <summary>The number of basis functions.</summary>
    public int Coefficients { get; init; }

    /// <summary>The best penalty η.</summary>
    public double Penalty { get; init; }

    /// <summary>The held-out loss per subject. Lower is better. It is 0 if there was nothing to choose.</summary>
    public double Loss { get; init; }
}

/// <summary>The effect for a made-up subject.</summary>
public sealed record TypicalEffect
{
    /// <summary>
    /// The modifier that differs from the typical subject, who has the medians and the commonest levels. Null for that
    /// subject.
    /// </summary>
    public string? Modifier { get; init; }

    /// <summary>That modifier's value.</summary>
    public string? Value { get; init; }

    /// <summary>The subject's effect at a few times.</summary>
    public IReadOnlyList<Effect> Effects { get; init; } = [];
}

/// <summary>Whether both arms are there to compare. With a dose, the arms are those below and above its mean.</summary>
public sealed record OverlapSummary
{
    /// <summary>The times at which subjects at risk were counted.</summary>
    public IReadOnlyList<double> Times { get; init; } = [];

    /// <summary>The number of controls at risk at each time.</summary>
    public IReadOnlyList<long> ControlAtRisk { get; init; } = [];

    /// <summary>The number of treated subjects at risk at each time.</summary>
    public IReadOnlyList<long> TreatedAtRisk { get; init; } = [];

    /// <summary>A sample's controls, by their cross-fitted propensity at entry, in equal bins from 0 to 1.</summary>
    public IReadOnlyList<long> ControlPropensities { get; init; } = [];

    /// <summary>The same for its treated subjects.</summary>
    public IReadOnlyList<long> TreatedPropensities { get; init; } = [];

    /// <summary>The time from which an arm has fewer than ten at risk. Null if both last to the end.</summary>
    public double? TooFewFrom { get; init; }

    /// <summary>
    /// Whether the adaptive method found that part of the cohort could hardly have had one of the treatments, as a
    /// warning then says. An average over the whole cohort is no headline then.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsPoor { get; init; }

    /// <summary>The number of subjects whose propensity was held within 0.001 and 0.999.</summary>
    public long BoundedPropensities { get; init; }

    /// <summary>The number of subjects whose hazard was held to its bound.</summary>
    public long BoundedHazards { get; init; }
}
