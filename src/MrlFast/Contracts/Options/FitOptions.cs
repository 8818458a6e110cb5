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

    /// <summary>
    /// Keep a row that lacks a covariate, and adjust for that lack as for any other fact about the subject. It assumes
    /// that treatment depended only on what was recorded. Any other missing value is refused.
    /// </summary>
    Keep,
}

/// <summary>How to read a cohort and fit it. The names are those of the command line's options.</summary>
public sealed record FitOptions
{
    /// <summary>The column of follow-up times, or with <see cref="Entry"/> of exit times.</summary>
    [Option("Follow-up time, or with --entry the time of exit", Value = "COLUMN")]
    public string Time { get; init; } = "time";

    /// <summary>The column that says whether follow-up ended in the event.</summary>
    [Option("Whether follow-up ended in the event", Value = "COLUMN")]
    public string Event { get; init; } = "event";

    /// <summary>The column of treatments.</summary>
    [Option("The treatment", Value = "COLUMN")]
    public string Treatment { get; init; } = "treatment";

    /// <summary>The code that means the event, if the column is not 0/1, true/false or yes/no.</summary>
    [Option("The code of the event", Value = "V", Default = "1, true or yes")]
    public string? EventValue { get; init; }

    /// <summary>
    /// The codes that mean censored. Without <see cref="EventValue"/>, the event is then the one other code.
    /// </summary>
    [Option("Codes that mean censored", Value = "V,W", Default = "the one other code")]
    public IReadOnlyList<string> Censored { get; init; } = [];

    /// <summary>
    /// Event codes that end follow-up as competing events. The effect is then on the cause-specific hazard.
    /// </summary>
    [Option("Codes of competing events", Value = "V,W")]
    public IReadOnlyList<string> Competing { get; init; } = [];

    /// <summary>The code that means treated, if the column is not 0/1, true/false or yes/no.</summary>
    [Option("The code of the treated arm", Value = "V", Default = "1, true or yes")]
    public string? Treated { get; init; }

    /// <summary>The comparison arm. With <see cref="Treated"/>, rows of other arms are left out and counted.</summary>
    [Option("The comparison arm; other arms are left out", Value = "V", Default = "the one other value")]
    public string? Control { get; init; }

    /// <summary>The treatment is a number, and the effect is per unit of it.</summary>
    [Option("The treatment is a number, and the effect is per unit")]
    public bool Dose { get; init; }

    /// <summary>
    /// With <see cref="Dose"/>: the two whose risks and hazards are compared, the control's first. Without them a model
    /// of a dose has no risks, and is on the difference scale.
    /// </summary>
    [Option(
        "With --dose, the control and treated doses whose risks are compared",
        Value = "A,B",
        Min = -Limits.Magnitude,
        Max = Limits.Magnitude
    )]
    public IReadOnlyList<double>? Doses { get; init; }

    /// <summary>
    /// The confounders. Null means all other columns but identifiers, and refuses those that give the outcome away.
    /// </summary>
    [Option("Confounders", Value = "A,B", Default = "all other columns but identifiers")]
    public IReadOnlyList<string>? Covariates { get; init; }

    /// <summary>Columns to leave out of the default covariates.</summary>
    [Option("Columns to leave out of the default covariates", Value = "A,B")]
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>
    /// What the effect may vary with, beside time. Null means the covariates, and an empty list none.
    /// </summary>
    [Option("What the effect may vary with, beside time", Value = "A,B|none", Default = "the covariates")]
    public IReadOnlyList<string>? Modifiers { get; init; }

    /// <summary>Columns of numbers or dates that are categories. Codes such as 0389 are kept as written.</summary>
    [Option("Numeric columns that are categories", Value = "A,B")]
    public IReadOnlyList<string> Factors { get; init; } = [];

    /// <summary>The column of delayed entry times, on the scale of <see cref="Time"/>.</summary>
    [Option("Delayed entry, on the scale of --time", Value = "COLUMN")]
    public string? Entry { get; init; }

    /// <summary>
    /// The column with the date of time zero, or one date for all, when <see cref="Time"/> and <see cref="Entry"/> are
    /// dates. It is a covariate only if it is named as one.
    /// </summary>
    [Option("The date of time zero, when --time and --entry are dates", Value = "COLUMN")]
    public string? Origin { get; init; }

    /// <summary>
    /// Settles dates that could be read two ways: dmy, mdy or ymd, or a pattern such as dd/mm/yyyy. For an origin and
    /// times that are counts of days, the program that counted them: excel, sas, stata or r.
    /// </summary>
    [Option("Settles dates that could be read two ways", Value = "dmy|mdy|ymd|excel|sas|stata|r", Default = "found")]
    public string? DateFormat { get; init; }

    /// <summary>
    /// The time from which the effect is cumulated. Null means 0, or with <see cref="Entry"/> the earliest entry.
    /// If an arm has under ten at risk there, the adaptive method starts where both arms have enough.
    /// </summary>
    [Option(
        "The time from which effects are cumulated",
        Value = "T",
        Default = "0, or the earliest entry; for adaptive, later if an arm has too few at risk",
        Min = 0,
        Max = Limits.Magnitude,
        MustBe = "a time that is 0 or more"
    )]
    public double? Start { get; init; }

    /// <summary>The column of sampling weights.</summary>
    [Option("Sampling weights", Value = "COLUMN")]
    public string? Weights { get; init; }

    /// <summary>
    /// The column that says which rows are one subject's, as in (start, stop] data. The rows may come in any order.
    /// </summary>
    [Option("Rows of one subject, as in (start, stop] data", Value = "COLUMN")]
    public string? Id { get; init; }

    /// <summary>The column of groups, such as hospitals, within which subjects are not independent.</summary>
    [Option("Subjects who are not independent", Value = "COLUMN", Default = "the id")]
    public string? Cluster { get; init; }

    /// <summary>Follow-up is censored at this time.</summary>
    [Option(
        "Censor follow-up at this time",
        Value = "T",
        Min = double.Epsilon,
        Max = Limits.Magnitude,
        MustBe = "a positive time"
    )]
    public double? Horizon { get; init; }

    /// <summary>
    /// How coarse times were recorded. Each is then spread over the interval that it stands for. Null means no with
    /// ridge, and otherwise, where times are coarse: nearest for midpoints, down if some are 0, and else up.
    /// </summary>
    [Option("How coarse times were recorded", Default = "down if some are 0, else up; with ridge, no")]
    public TimeRounding? Rounded { get; init; }

    /// <summary>
    /// The unit of the times, to which dates and durations are converted. With it, findings are worded in years, and
    /// rates are per 1,000 person-years. Null means days for dates, a duration's own unit, and else none.
    /// </summary>
    [Option("The unit of the times, for dates and for the output's words", Default = "days for dates, else unnamed")]
    public TimeUnit? Unit { get; init; }

    /// <summary>
    /// The codes for a missing value, each for all columns or as "column=code". In a column of text they replace the
    /// usual words, so an empty list, or "column=", keeps NA as a level. Null means the usual words alone.
    /// </summary>
    [Option(
        "Codes for a missing value; in text they replace NA and the like",
        Value = "V,COLUMN=W|none",
        Default = "NA and the like"
    )]
    public IReadOnlyList<string>? Na { get; init; }

    /// <summary>What to do with rows that have missing values.</summary>
    [Option("Rows with missing values")]
    public MissingValues Missing { get; init; }

    /// <summary>The estimator.</summary>
    [Option("The estimator: ours, or the published one")]
    public FitMethod Method { get; init; }

    /// <summary>The scale on which the adaptive method models the effect.</summary>
    [Option("The scale on which adaptive models the effect")]
    public EffectScale Scale { get; init; }

    /// <summary>
    /// Whom the population's effect is for. Null means all, or with a notice the overlap if some could hardly have had
    /// one of the treatments.
    /// </summary>
    [Option("Whom the population's effect is for", Default = "all, or overlap where overlap is poor")]
    public Population? Population { get; init; }

    /// <summary>The times of the summary's tables. The latest is the headline's. Empty means round ones.</summary>
    [Option(
        "The times of the population's table; the latest is the headline's",
        Value = "T,U",
        Default = "round times, as the follow-up allows",
        Min = double.Epsilon,
        Max = Limits.Magnitude,
        MustBe = "a list of positive times"
    )]
    public IReadOnlyList<double> At { get; init; } = [];

    /// <summary>The level of all intervals and bands, the predictions' too. No estimate depends on it.</summary>
    [Option(
        "The level of intervals and bands",
        Value = "P",
        Min = Limits.LowestLevel,
        Max = Limits.HighestLevel,
        MustBe = "a share from 0.001 to 0.999999999, such as 0.9 for 90% intervals"
    )]
    public double Level { get; init; } = Limits.UsualLevel;

    /// <summary>The effect does not change with time.</summary>
    [Option("The effect does not change with time")]
    public bool ConstantInTime { get; init; }

    /// <summary>Ridge's candidates for the number of spline functions of each variable. Null means 5 to 9.</summary>
    [Option(
        "Ridge's candidate spline sizes",
        Value = "5,6,7",
        Default = "5 to 9",
        Min = 1,
        Max = Limits.Df,
        NotEmpty = true
    )]
    public IReadOnlyList<int>? Df { get; init; }

    /// <summary>Ridge's penalty η, 0 for none. Null means the best of 80 by cross-validation.</summary>
    [Option(
        "Ridge's penalty, 0 for none",
        Value = "ETA",
        Default = "cross-validated",
        Min = 0,
        Max = Limits.Magnitude,
        MustBe = "a number that is 0 or more"
    )]
    public double? Penalty { get; init; }

    /// <summary>
    /// The most coefficients in the effect. Interactions are made coarser, and then fewer, to stay within it.
    /// </summary>
    [Option("The most coefficients in the effect", Value = "Q", Min = 1, Max = Limits.Coefficients)]
    public int MaxCoefficients { get; init; } = 1500;

    /// <summary>
    /// The learner of the nuisance functions. Null means trees; or with ridge splines, or direct where the design needs
    /// it.
    /// </summary>
    [Option(
        "The learner of the nuisance functions",
        Value = "trees|splines|direct|boosting|oracle:E",
        Default = "trees; with ridge, splines or direct as the data need"
    )]
    public NuisanceLearner? Nuisance { get; init; }

    /// <summary>The most subjects that train each fold's nuisance functions.</summary>
    [Option("The most subjects that train them", Value = "N", Min = 100)]
    public int NuisanceSample { get; init; } = 100_000;

    /// <summary>The most subjects on which each fold's hazard model chooses its terms.</summary>
    [Option("The most subjects that choose the hazard's terms", Value = "N", Min = 100)]
    public int SelectionSample { get; init; } = 10_000;

    /// <summary>
    /// Takes every sum over the whole cohort. Otherwise a cohort of over 150,000 takes its curvature from a sample,
    /// which is several times faster and moves predictions by a small part of a standard error.
    /// </summary>
    [Option("Take every sum over the whole cohort, which is slower")]
    public bool Exact { get; init; }

    /// <summary>The number of folds, for cross-fitting and cross-validation.</summary>
    [Option("Folds for cross-fitting and cross-validation", Value = "K", Min = 2, Max = Limits.Folds)]
    public int Folds { get; init; } = 5;

    /// <summary>Decides the folds and the samples.</summary>
    [Option("Decides the folds and samples", Value = "N")]
    public long Seed { get; init; } = 1;

    /// <summary>Where the integrals and sums run.</summary>
    [Option("Where the sums run", Value = "auto|simd|scalar|gpu|cuda|opencl", Default = "auto", Recorded = false)]
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>The number of threads. Null means all cores. It does not change the result.</summary>
    [Option(
        "They do not change the result",
        Value = "N",
        Default = "all cores",
        Min = 1,
        Max = Limits.Threads,
        Recorded = false
    )]
    public int? Threads { get; init; }

    /// <summary>Parses the files again in each pass, and keeps no temporary copy of their rows.</summary>
    [Option("Keep no temporary copy of the rows, and parse them in each pass", Recorded = false)]
    public bool NoSpool { get; init; }

    /// <summary>Receives the stage and its progress, on any thread.</summary>
    public IProgress<FitProgress>? Progress { get; init; }

    /// <summary>
    /// Where to save the running sums, and from where to resume. The result has the same bits as an unbroken fit's.
    /// </summary>
    [Option("Save the running sums here, and resume from them", Value = "DIR", Recorded = false)]
    public CheckpointStore? Checkpoint { get; init; }

    internal Team Team { get; init; } = Team.Solo;

    /// <summary>
    /// Set for a cohort with near ties. Times are then snapped as they are read, and those up to this to 0.
    /// </summary>
    internal double? NegligibleTime { get; init; }
}

/// <summary>How far a fit has come.</summary>
/// <param name="Stage">What it is doing, in words.</param>
/// <param name="Fraction">The share of that stage that is done.</param>
public readonly record struct FitProgress(string Stage, double Fraction);
