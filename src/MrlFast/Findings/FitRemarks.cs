namespace MrlFast.Findings;

/// <summary>One arm lacks some values of a covariate. Each entry names levels or a tail.</summary>
internal sealed record Separation(Covariate Column, IReadOnlyList<string> Values) : Remark;

/// <summary>The covariates together all but decide the treatment of a share of the subjects.</summary>
internal sealed record PoorOverlap(double Share) : Remark;

/// <summary>From a time on, an arm has too few subjects at risk.</summary>
internal sealed record TooFewAtRisk(string TimeName, double Time, ComparedArm Arm) : Remark;

/// <summary>After a time an arm has too few subjects at risk, though it has enough again later.</summary>
internal sealed record GapInRisk(string TimeName, double Time, ComparedArm Arm) : Remark;

/// <summary>Effects are cumulated from a time at which an arm has too few at risk. Another start would do.</summary>
internal sealed record ThinStart(string TimeName, double Start, double Better) : Remark;

/// <summary>Effects are cumulated from later than the earliest entry, at which an arm has too few at risk.</summary>
internal sealed record MovedStart(string TimeName, double Start) : Remark;

/// <summary>A few sampling weights dominate an arm.</summary>
/// <param name="Arm">Null with a dose, where the whole cohort is judged.</param>
/// <param name="Subjects">The arm's size.</param>
/// <param name="Effective">Its effective size.</param>
/// <param name="LargestShare">The largest weight, over the sum of the arm's weights.</param>
internal sealed record DominantWeights(ComparedArm? Arm, long Subjects, double Effective, double LargestShare) : Remark;

/// <summary>The times are recorded so roughly that they distort the effect.</summary>
/// <param name="Step">The usual distance between recorded event times.</param>
/// <param name="Share">Of those at risk, the share who have the event within one step.</param>
internal sealed record CoarseTimes(double Step, double Share) : Remark;

/// <summary>Rounded times were spread over the intervals that they stand for.</summary>
/// <param name="Step">The intervals' length.</param>
/// <param name="Rule">How they were rounded.</param>
/// <param name="IsAssumed">Whether the fit chose the rule.</param>
internal sealed record SpreadTimes(double Step, TimeRounding Rule, bool IsAssumed) : Remark;

/// <summary>Times that differ only by floating-point error were made equal.</summary>
internal sealed record SnappedTimes : Remark;

/// <summary>There are too few events for the normal approximation.</summary>
internal sealed record FewEvents(long Events) : Remark;

/// <summary>A stream has unequal weights, and no second pass in which to measure the variance that they add.</summary>
internal sealed record UnequalStreamWeights : Remark;

/// <summary>Some subjects leave at the time at which they enter.</summary>
internal sealed record ZeroFollowUps(long Subjects) : Remark;

/// <summary>Censoring differs between the arms, so the nuisance functions were learnt directly.</summary>
internal sealed record DirectRoute : Remark;

/// <summary>A GPU that the fit had chosen or tried failed, with this message, and the fit went on without it.</summary>
internal sealed record AbandonedDevice(string Message) : Remark;

/// <summary>A LAPACK library would have made the solves, but for the reason in this sentence.</summary>
internal sealed record PassedOverLibrary(string Reason, string Solver) : Remark;

/// <summary>The check of the adjustment found confounding that the fit has not removed.</summary>
internal sealed record RemainingImbalance(AdjustmentCheck Check) : Remark;

/// <summary>The variance comes from so few clusters that it is itself rough.</summary>
/// <param name="Clusters">Their number.</param>
/// <param name="Effective">The number of equal clusters that would say as much.</param>
internal sealed record FewClusters(long Clusters, double Effective) : Remark;

/// <summary>Some subjects have rows in both arms.</summary>
internal sealed record ChangingTreatment(long Subjects) : Remark;

/// <summary>Some subjects have rows that cover the same time.</summary>
internal sealed record OverlappingRows(long Subjects) : Remark;

/// <summary>Some subjects have the event more than once.</summary>
internal sealed record RepeatedEvents(long Subjects, long Events) : Remark;

/// <summary>A model of a dose has no risks, since no two doses were stated.</summary>
internal sealed record NoDosesToCompare : Remark;

/// <summary>
/// The ratio has fewer modifiers than there are covariates, so the difference comes from its own fit.
/// </summary>
internal sealed record SeparateDifference : Remark;

/// <summary>The cohort has competing events, but so few that the sample has none.</summary>
internal sealed record UnsampledCompeting(long Events) : Remark;

/// <summary>One side of the comparison: an arm, or the subjects on one side of the mean dose.</summary>
internal enum ComparedArm
{
    Control,
    Treated,
    LowDose,
    HighDose,
}
