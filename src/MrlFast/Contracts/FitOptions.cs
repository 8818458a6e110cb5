namespace MrlFast;

/// <summary>The estimator of the effect.</summary>
public enum FitMethod
{
    /// <summary>Efficient weights, and an average over how much each main effect and interaction is shrunk.</summary>
    Adaptive,

    /// <summary>
    /// The published one: pairwise products of natural splines under one ridge penalty, chosen by cross-validation.
    /// </summary>
    Ridge,
}

/// <summary>What to do with a row that lacks a value that the fit needs.</summary>
public enum MissingValues
{
    /// <summary>Refuse the data.</summary>
    Error,

    /// <summary>Leave the row out, and report how many went.</summary>
    Drop,
}

/// <summary>How to read a cohort and fit it. The names are those of the command line's options.</summary>
public sealed record FitOptions
{
    /// <summary>The column of follow-up times, or with <see cref="Entry"/> of exit times.</summary>
    public string Time { get; init; } = "time";

    /// <summary>The column that says whether follow-up ended in the event.</summary>
    public string Event { get; init; } = "event";

    /// <summary>The column of treatments.</summary>
    public string Treatment { get; init; } = "treatment";

    /// <summary>The code that means the event, if the column is not 0/1, true/false or yes/no.</summary>
    public string? EventValue { get; init; }

    /// <summary>
    /// Event codes that end follow-up as competing events. The effect is then on the cause-specific hazard.
    /// </summary>
    public IReadOnlyList<string> Competing { get; init; } = [];

    /// <summary>The code that means treated, if the column is not 0/1, true/false or yes/no.</summary>
    public string? Treated { get; init; }

    /// <summary>The comparison arm. With <see cref="Treated"/>, rows of other arms are left out and counted.</summary>
    public string? Control { get; init; }

    /// <summary>The treatment is a number, and the effect is per unit of it.</summary>
    public bool Dose { get; init; }

    /// <summary>The confounders. Null means all other columns but identifiers.</summary>
    public IReadOnlyList<string>? Covariates { get; init; }

    /// <summary>
    /// What the effect may vary with, beside time. Null means the covariates, and an empty list none.
    /// </summary>
    public IReadOnlyList<string>? Modifiers { get; init; }

    /// <summary>Numeric columns that are categories.</summary>
    public IReadOnlyList<string> Factors { get; init; } = [];

    /// <summary>The column of delayed entry times, on the scale of <see cref="Time"/>.</summary>
    public string? Entry { get; init; }

    /// <summary>
    /// The time from which the effect is cumulated. Null means 0, or with <see cref="Entry"/> the earliest entry.
    /// </summary>
    public double? Start { get; init; }

    /// <summary>The column of sampling weights.</summary>
    public string? Weights { get; init; }

    /// <summary>Follow-up is censored at this time.</summary>
    public double? Horizon { get; init; }

    /// <summary>What to do with rows that have missing values.</summary>
    public MissingValues Missing { get; init; }

    /// <summary>The estimator.</summary>
    public FitMethod Method { get; init; }

    /// <summary>The effect does not change with time.</summary>
    public bool ConstantInTime { get; init; }

    /// <summary>Ridge's candidates for the number of spline functions of each variable. Null means 5 to 9.</summary>
    public IReadOnlyList<int>? Df { get; init; }

    /// <summary>Ridge's penalty η, 0 for none. Null means the best of 80 by cross-validation.</summary>
    public double? Penalty { get; init; }

    /// <summary>
    /// The most coefficients in the effect. Interactions are made coarser, and then fewer, to stay within it.
    /// </summary>
    public int MaxCoefficients { get; init; } = 1500;

    /// <summary>
    /// The learner of the nuisance functions. Null means splines, or direct where the design needs it.
    /// </summary>
    public NuisanceLearner? Nuisance { get; init; }

    /// <summary>The most subjects that train each fold's nuisance functions.</summary>
    public int NuisanceSample { get; init; } = 100_000;

    /// <summary>The most subjects on which each fold's hazard model chooses its terms.</summary>
    public int SelectionSample { get; init; } = 10_000;

    /// <summary>The number of folds, for cross-fitting and cross-validation.</summary>
    public int Folds { get; init; } = 5;

    /// <summary>Decides the folds and the samples.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Where the integrals and sums run.</summary>
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>The number of threads. Null means all cores. It does not change the result.</summary>
    public int? Threads { get; init; }

    /// <summary>Receives the stage and its progress, on any thread.</summary>
    public IProgress<FitProgress>? Progress { get; init; }

    /// <summary>
    /// Where to save the running sums, and from where to resume. The result has the same bits as an unbroken fit's.
    /// </summary>
    public CheckpointStore? Checkpoint { get; init; }

    internal Team Team { get; init; } = Team.Solo;
}

/// <summary>How far a fit has come.</summary>
/// <param name="Stage">What it is doing, in words.</param>
/// <param name="Fraction">The share of that stage that is done.</param>
public readonly record struct FitProgress(string Stage, double Fraction);
