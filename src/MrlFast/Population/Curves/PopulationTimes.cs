using MrlFast.Effects;
using MrlFast.Learners.Hazards;
using MrlFast.Nuisance;
using MrlFast.Numerics;
using static MrlFast.Populations.PopulationConstants;

namespace MrlFast.Populations;

/// <summary>The times at which the population's risks are found.</summary>
/// <param name="Bounds">Time zero, and then the end of each step.</param>
/// <param name="Headline">The step at whose end the headline stands.</param>
/// <param name="Tabled">The few times of the tables.</param>
/// <param name="Unreached">The times that were asked for, and that the follow-up cannot give.</param>
internal sealed record PopulationTimes(double[] Bounds, int Headline, double[] Tabled, double[] Unreached)
{
    /// <summary>An even step's end gives way to a round time that is within this share of it.</summary>
    private const double Nearness = 0.01;

    public int Steps => Bounds.Length - 1;

    /// <summary>Null if the arms never have enough events while they have enough at risk.</summary>
    /// <param name="members">A sample of those who inform the risks.</param>
    /// <param name="origin">The time at which all enter.</param>
    /// <param name="options">The unit, and any times that were asked for.</param>
    public static PopulationTimes? For(Subjects members, double origin, FitOptions options)
    {
        var censoring = ProportionalHazard.Crude(members, ExitModels.IsCensored);
        double[] exits = Quantiles.Distinct(Quantiles.Sorted(members.Exits));
        double first = Math.Max(FifthEvent(members, arm: 0), FifthEvent(members, arm: 1));
        double end = Math.Min(
            Math.Min(LastWithEnough(members, arm: 0), LastWithEnough(members, arm: 1)),
            LastBefore(exits, time => WorstArm(censoring, time) < Times.LeastUncensored)
        );
        if (end <= origin || first > end)
        {
            return null;
        }

        var leaving = ProportionalHazard.Crude(members, (subjects, i) => !ExitModels.IsCensored(subjects, i));
        bool IsLate(double time) =>
            WorstArm(censoring, time) < Times.HeadlineUncensored
            || Math.Exp(-Math.Min(leaving.Cumulative(0, time), leaving.Cumulative(1, time))) < Times.HeadlineFree;

        var round = new RoundTimes(options.Unit);
        double[] After(double[] spans) => Array.ConvertAll(spans, span => Math.Min(origin + span, end));
        bool IsReached(double time) => time > origin && time >= first && time <= end;
        double[] landmarks = After(round.Landmarks(end - origin));
        double[] steps = After(round.Steps(end - origin, Times.MostSteps));
        double[] candidates = Array.FindAll(After(round.Landmarks(end - origin, withThrees: true)), IsReached);
        double[] asked = Quantiles.Distinct(Quantiles.Sorted([.. options.At]));
        double[] tabled = Array.FindAll(asked, IsReached);
        double headline = tabled.LastOrDefault();
        if (tabled.Length == 0)
        {
            headline = Choose(candidates, Array.FindAll(steps, IsReached), end, LastBefore(exits, IsLate));
            tabled = Around(headline, Array.FindAll(landmarks, IsReached));
        }

        double[] special = [.. landmarks, .. tabled];
        bool IsApart(double step) => special.All(time => Math.Abs(time - step) > Nearness * (step - origin));
        double[] bounds = Quantiles.Distinct(Quantiles.Sorted([origin, .. special, .. steps.Where(IsApart)]));
        return new(bounds, Array.IndexOf(bounds, headline) - 1, tabled, [.. asked.Except(tabled)]);
    }

    /// <summary>The step that holds an exit, or <see cref="Steps"/> after the last.</summary>
    public int StepOf(double exit) => Axis.CellOf(Bounds.AsSpan(1), Math.BitDecrement(exit));

    /// <summary>
    /// The latest round time that is not late, or else the earliest. Without any, the same among the steps.
    /// </summary>
    private static double Choose(double[] round, double[] steps, double end, double latest)
    {
        double[] choices =
            round.Length > 0 ? round
            : steps.Length > 0 ? steps
            : [end];
        return choices.LastOrDefault(time => time <= latest * (1 + RoundTimes.Tolerance), choices[0]);
    }

    /// <summary>The headline's time, with the two landmarks before it and the one after.</summary>
    private static double[] Around(double headline, double[] landmarks) =>
        [
            .. landmarks.Where(time => time < headline).TakeLast(2),
            headline,
            .. landmarks.Where(time => time > headline).Take(1),
        ];

    private static double WorstArm(ProportionalHazard hazard, double time) =>
        Math.Exp(-Math.Max(hazard.Cumulative(0, time), hazard.Cumulative(1, time)));

    /// <summary>
    /// The first of the times at which a lasting condition holds, until which it does not; or the last.
    /// </summary>
    private static double LastBefore(double[] times, Func<double, bool> holds)
    {
        int low = 0;
        int high = times.Length - 1;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = holds(times[middle]) ? (low, middle) : (middle + 1, high);
        }

        return times.Length == 0 ? 0 : times[low];
    }

    private static double FifthEvent(Subjects members, int arm)
    {
        double[] times = SortedExits(members, i => members.Treatments[i] == arm && members.Events[i] > 0);
        return times.Length < Times.FewestEvents ? double.PositiveInfinity : times[Times.FewestEvents - 1];
    }

    private static double LastWithEnough(Subjects members, int arm)
    {
        double[] times = SortedExits(members, i => members.Treatments[i] == arm);
        return times.Length < NumbersAtRisk.FewestInCohort ? 0 : times[^NumbersAtRisk.FewestInCohort];
    }

    private static double[] SortedExits(Subjects members, Func<int, bool> chosen) =>
        Quantiles.Sorted([.. Enumerable.Range(0, members.Count).Where(chosen).Select(i => members.Exits[i])]);
}
