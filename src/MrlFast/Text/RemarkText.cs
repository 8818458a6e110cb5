using System.Diagnostics;
using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Findings;
using MrlFast.Populations;
using static MrlFast.CellText;
using static MrlFast.Text.Wording;

namespace MrlFast.Text;

/// <summary>Puts a fit's warnings and notices into words.</summary>
internal static class RemarkText
{
    public static string Of(Remark remark) =>
        remark switch
        {
            PopulationRemark ofPopulation => PopulationRemarkText.Of(ofPopulation),

            Separation(var column, var values) => $"No overlap: column {Quote(column.Name)} separates the arms at "
                + (column.IsCategorical ? "" : "values ")
                + $"{string.Join(" and ", values)}, so the data do not show "
                + "the effect there. Restrict the cohort to subjects who could get either treatment.",

            NoDosesToCompare =>
                "Risks and hazard ratios compare two doses, and none were stated, so the model has only the effect "
                    + "per unit. Fit a table with --doses, such as --doses 0,10, to get them.",

            SeparateDifference =>
                "The modifiers leave out a covariate. The hazard difference, its sum and the survival ratio are "
                    + "predicted from the modifiers alone, so they come from a fit on the difference scale, and need "
                    + "not agree with the risks and the hazard ratio.",

            UnsampledCompeting(var events) =>
                $"The sample that fits the hazards has none of the {Count(events, "competing event")}, so the risks "
                    + "take their hazard as 0. Raise --nuisance-sample to count them.",

            PoorOverlap(var share) =>
                $"Poor overlap: the covariates all but decide the treatment of {Percent(share)} of subjects. "
                    + "The data say little about the effect for them.",

            TooFewAtRisk(var timeName, var time, var arm) =>
                $"From {Printable(timeName)} {Number(time)} on, the {Name(arm)} has too few at risk "
                    + $"(under {NumbersAtRisk.FewestInCohort}). Later effects are extrapolations.",

            GapInRisk(var timeName, var time, var arm) =>
                $"After {Printable(timeName)} {Number(time)}, the {Name(arm)} has too few at risk for a while "
                    + $"(under {NumbersAtRisk.FewestInCohort}). The average effect ends there, and effects that are "
                    + "cumulated across the gap are extrapolations. Give a later --start to see those beyond it.",

            ThinStart(var timeName, var start, var better) =>
                $"Effects are cumulated from {Printable(timeName)} {Sentences.StartTime(start)}, but around then an "
                    + $"arm has too few at risk (under {NumbersAtRisk.FewestInCohort}), so every cumulative effect "
                    + $"is an extrapolation. {Sentences.FitAgainFrom(better)}",

            MovedStart(var timeName, var start) =>
                $"Effects are cumulated from {Printable(timeName)} {Sentences.StartTime(start)}, where both arms "
                    + "have enough at risk. At the earliest entry they do not. Give --start to choose another time.",

            DominantWeights(var arm, var subjects, var effective, var largestShare) =>
                $"A few weights dominate the {(arm is { } side ? Name(side) : "cohort")}: its "
                    + $"{Count(subjects, "subject")} have an effective sample size of "
                    + $"{Count((long)Math.Round(effective), "subject")}, and the largest weight is "
                    + $"{Percent(largestShare)} of their total. The estimates, intervals and tests rest on those few. "
                    + "Check the weights, or trim them.",

            CoarseTimes(var step, var share) =>
                $"Times are coarse: they move in steps of {Number(step)}, and about {Percent(share)} of those at "
                    + "risk have the event in one step. They are taken as recorded, which distorts the effect, most "
                    + "of all if they were rounded down. Use finer times, or the middle of each interval.",

            SpreadTimes(var step, var rule, var isAssumed) =>
                $"Times move in steps of {Number(step)}. They are taken as rounded {Direction(rule)}, and each is "
                    + "spread over the interval that it stands for."
                    + (isAssumed ? " If that is wrong, give --rounded down, nearest, up or no." : ""),

            SnappedTimes => "Some times differ only by floating-point error. "
                + $"All are read to {NearTies.Digits} significant digits, which makes those ties.",

            FewEvents(var events) => $"With only {Count(events, "event")}, the intervals and tests are rough.",

            UnequalStreamWeights => "A stream's intervals and tests take its weights to be settled at entry. "
                + "If they depend on the outcome, as in a case-cohort study, the intervals are too narrow: "
                + "fit a table instead.",

            ZeroFollowUps(var subjects) =>
                $"{Count(subjects, "subject")} had a follow-up of zero. An event there counts, with no time at risk.",

            AbandonedDevice(var message) =>
                $"The fit finished without a GPU that failed, and lost only time. {message}",

            PassedOverLibrary(var reason, var solver) =>
                $"{reason} The fit used the {solver} solver, which affects only its speed.",

            DirectRoute =>
                "The arms are censored at different rates. The fit allows for that, if the covariates explain who is "
                    + "censored.",

            RemainingImbalance({ UsesRicherFunctions: false } check) =>
                "The adjustment leaves confounding: nuisance functions that search for interactions move the average "
                    + $"effect by {Size(check.Shift)} standard errors, and the arms differ in risk by "
                    + $"{Size(check.Imbalance)}. "
                    + "Leave out --nuisance to use them.",

            RemainingImbalance(var check) =>
                $"The adjustment may leave a bias of about {Size(check.Imbalance)} standard errors, toward "
                    + $"{(check.Imbalance > 0 ? "harm" : "benefit")}: the covariates decide both treatment and "
                    + "risk in a way that was learnt only in part. Add any score or rule that decides treatment as a "
                    + "column, or raise --nuisance-sample.",

            FewClusters(var clusters, var effective) =>
                $"With {Count(clusters, "cluster")}, worth about {Number(Math.Round(effective))} of equal size, the "
                    + "intervals and tests are rough. They have been widened for it.",

            ChangingTreatment(var subjects) => $"{Count(subjects, "subject")} changed arm, and count in both. "
                + "The effect is that of being on treatment "
                + "now, given the current covariates. Its sum over time compares always with never only if "
                + "treatment does not change those covariates and has no lasting effect.",

            OverlappingRows(var subjects) =>
                $"The rows of {Count(subjects, "subject")} overlap in time. All are used, and the intervals allow for "
                    + "their dependence. If they are (start, stop] rows, name the start with --entry.",

            RepeatedEvents(var subjects, var events) => $"{Count(subjects, "subject")} had the event more than once. "
                + $"The fit uses all {Count(events, "event")}, "
                + "and the summary counts each subject's once. The effect is on the rate of events.",

            _ => throw new UnreachableException($"{remark.GetType().Name} has no wording."),
        };

    private static string Size(double errors) => Invariant($"{Math.Abs(errors):F1}");

    private static string Direction(TimeRounding rule) =>
        rule == TimeRounding.Nearest ? "to the nearest step" : DeclaredOption.Spell(rule)!;

    private static string Name(ComparedArm arm) =>
        arm switch
        {
            ComparedArm.Control => "control arm",
            ComparedArm.Treated => "treated arm",
            ComparedArm.LowDose => "low-dose half",
            ComparedArm.HighDose => "high-dose half",
            _ => throw new UnreachableException(),
        };
}
