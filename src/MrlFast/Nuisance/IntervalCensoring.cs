using MrlFast.Cohorts;

namespace MrlFast.Nuisance;

/// <summary>
/// How follow-up ends other than in the event, by interval of rounded time, from a life table of the sample.
/// </summary>
internal sealed class IntervalCensoring
{
    /// <summary>
    /// The last interval has a heap if its censorings are this many times those expected. Set by hand.
    /// </summary>
    private const double LeastHeap = 1.5;

    private readonly RoundedTimes rounded;
    private readonly Dictionary<double, Interval> intervals = [];

    public IntervalCensoring(CohortProfile profile, RoundedTimes rounded, Roster roster)
    {
        this.rounded = rounded;
        LastInterval = rounded.IntervalOf(profile.LastExit);
        End = rounded.StartOf(LastInterval + 1);
        Count(profile.Sample, roster);
        if (rounded.Lattice.Holds(profile.LastExit))
        {
            FindHeap(profile.LastExit);
        }
    }

    public double LastInterval { get; }

    /// <summary>The end of follow-up, beyond which no one is spread.</summary>
    public double End { get; private set; }

    /// <summary>Of those censored in the last interval, the share who were followed to <see cref="End"/>.</summary>
    public double AdministrativeShare { get; private set; }

    /// <summary>The crude rate of competing events and of censoring that is not administrative.</summary>
    public double RateIn(double index)
    {
        double width = Math.Min(End, rounded.StartOf(index + 1)) - rounded.StartOf(index);
        if (!intervals.TryGetValue(index, out var interval) || width <= 0)
        {
            return 0;
        }

        double administrative = index == LastInterval ? AdministrativeShare * interval.Censored : 0;
        double meanAtRisk = interval.MeanAtRisk + administrative / 2;
        double leaving = interval.Censored - administrative + interval.Competing;
        return meanAtRisk > 0 ? leaving / (meanAtRisk * width) : 0;
    }

    private Interval At(double index)
    {
        if (!intervals.TryGetValue(index, out var interval))
        {
            interval = new();
            intervals[index] = interval;
        }

        return interval;
    }

    /// <summary>Those who enter or leave within an interval are at risk for half of it.</summary>
    private void Count(TrainingSample sample, Roster roster)
    {
        var (rows, expansions) = sample.Whole();
        double atRisk = 0;
        for (int i = 0; i < rows.Count; i++)
        {
            double weight = expansions[i] * rows.Weights[i];
            if (rows.Entries[i] == 0)
            {
                atRisk += weight;
            }
            else
            {
                At(rounded.IntervalOf(rows.Entries[i])).NetEntries += weight;
            }

            var interval = At(rounded.IntervalOf(rows.Exits[i]));
            interval.NetEntries -= weight;
            if (rows.Events[i] > 0)
            {
                interval.Events += weight;
            }
            else if (rows.Endings[i] == Ending.Competing)
            {
                interval.Competing += weight;
            }
            else if (!Spreading.GoesOn(rows, i, roster))
            {
                interval.Censored += weight;
            }
        }

        foreach (var (_, interval) in intervals.OrderBy(pair => pair.Key))
        {
            interval.AtStart = atRisk;
            atRisk += interval.NetEntries;
        }
    }

    /// <summary>
    /// Follow-up that stops at one time leaves more censorings in the last interval than the one before suggests.
    /// It stops at the recorded time. If that was rounded down, it goes on for as long as the events there suggest.
    /// </summary>
    private void FindHeap(double lastExit)
    {
        var last = At(LastInterval);
        var before = At(LastInterval - 1);
        double eventShare = before.MeanAtRisk > 0 ? before.Events / before.MeanAtRisk : 0;
        double expected = before.Censored * Math.Exp(-eventShare);
        if (last.Censored <= LeastHeap * expected)
        {
            return;
        }

        End = lastExit;
        if (rounded.Rule == TimeRounding.Down && last.Events > 0)
        {
            double eventsInWholeStep = last.AtStart * (1 - Math.Exp(-eventShare));
            End += rounded.Step * last.Events / Math.Max(last.Events, eventsInWholeStep);
        }

        double partFollowed = Math.Max(0, End - rounded.StartOf(LastInterval)) / rounded.Step;
        AdministrativeShare = 1 - partFollowed * expected / last.Censored;
    }

    /// <summary>One line of the life table, in weighted rows of the cohort.</summary>
    private sealed class Interval
    {
        public double AtStart { get; set; }

        /// <summary>Entries less exits of every kind.</summary>
        public double NetEntries { get; set; }

        public double Events { get; set; }

        public double Competing { get; set; }

        public double Censored { get; set; }

        public double MeanAtRisk => AtStart + NetEntries / 2;
    }
}
