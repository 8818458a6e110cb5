namespace MrlFast.Cohorts.Guards;

/// <summary>
/// Whether one column is the length of follow-up again, in any unit or rounding. It is judged on the events, since the
/// date of entry honestly decides the follow-up of those who are censored at the end of a study.
/// </summary>
internal static class TimeAgreement
{
    /// <summary>The events, and the others, that are compared pair by pair.</summary>
    private const int MostOfEach = 200;

    private const int FewestEvents = 8;

    /// <summary>The entropy that values and times must both have, as 17 different ones do.</summary>
    private const double LeastEntropy = 45;

    /// <summary>
    /// The share of pairs that a copy may put in the wrong order. A score whose log hazard ratios have a standard
    /// deviation of 3 has 13% wrong.
    /// </summary>
    private const double MostDiscordant = 0.02;

    /// <summary>
    /// The same for a few bands, which leave only the easy pairs. A hazard ratio of 100 has 1% wrong.
    /// </summary>
    private const double MostDiscordantInBands = 0.001;

    /// <summary>Fewer different values, or one that most have, make bands.</summary>
    private const int FewestFineValues = 5;

    /// <summary>Levels are put in the order of their follow-up, which needs this many events to a level.</summary>
    private const int FewestPerLevel = 10;

    // The follow-up of an earlier outcome equals this one's for this share of subjects, at so many different times.
    private const double LeastEqualShare = 0.1;
    private const int FewestEqualTimes = 30;

    public static bool IsCopy(LeakColumn column, LeakSample sample)
    {
        double[] values = column.IsCategorical
            ? MeanFollowUps(column.Values, sample)
            : LeakSample.Usual(column.Values, column.Fill);
        int[] Recorded(int first, int end) =>
            [.. Enumerable.Range(first, end - first).Where(i => !double.IsNaN(values[i])).Take(MostOfEach)];
        int[] events = Recorded(0, sample.Events);
        int[] others = Recorded(sample.Events, values.Length);

        int[] sizes = Sizes(values, events);
        bool isBanded = sizes.Length < FewestFineValues || 2 * sizes.Max() > events.Length;
        int[] judged = isBanded ? events : [.. events, .. others];
        double limit = isBanded ? MostDiscordantInBands : MostDiscordant;
        int direction = events.Length < FewestEvents ? 0 : Direction(values, sample.FollowUps, events, events, limit);
        return direction != 0
            && (
                isBanded
                || others.Length == 0
                || Direction(values, sample.FollowUps, events, others, limit) == direction
            )
            && Math.Min(Entropy(Sizes(values, judged)), Entropy(Sizes(sample.FollowUps, judged))) >= LeastEntropy;
    }

    /// <summary>Whether it never exceeds the follow-up and often equals it, as the time to a relapse does.</summary>
    public static bool IsEarlierOutcome(LeakColumn column, LeakSample sample)
    {
        var equalTimes = new HashSet<double>();
        int equal = 0;
        for (int i = 0; i < column.Values.Length; i++)
        {
            if (column.IsCategorical || (column.Values[i] > sample.FollowUps[i] && column.Values[i] != column.Fill))
            {
                return false;
            }

            if (column.Values[i] == sample.FollowUps[i])
            {
                equal++;
                equalTimes.Add(column.Values[i]);
            }
        }

        return equal >= LeastEqualShare * column.Values.Length && equalTimes.Count >= FewestEqualTimes;
    }

    /// <summary>1 if the values rise with the times in nearly all untied pairs, −1 if they fall, and else 0.</summary>
    private static int Direction(double[] values, double[] times, int[] these, int[] those, double limit)
    {
        var (rising, falling) = (0, 0);
        foreach (int i in these)
        {
            foreach (int j in those)
            {
                double product = (values[i] - values[j]) * (times[i] - times[j]);
                rising += product > 0 ? 1 : 0;
                falling += product < 0 ? 1 : 0;
            }

            if (Math.Min(rising, falling) > limit * these.Length * those.Length)
            {
                return 0;
            }
        }

        return Math.Min(rising, falling) <= limit * (rising + falling) ? Math.Sign(rising - falling) : 0;
    }

    /// <summary>For each subject, the mean follow-up of the events at their level. NaN if those are few.</summary>
    private static double[] MeanFollowUps(double[] levels, LeakSample sample)
    {
        var (sums, counts) = (new double[Limits.Levels], new int[Limits.Levels]);
        for (int i = 0; i < sample.Events; i++)
        {
            sums[(int)levels[i]] += sample.FollowUps[i];
            counts[(int)levels[i]]++;
        }

        return Array.ConvertAll(levels, level =>
            counts[(int)level] >= FewestPerLevel ? sums[(int)level] / counts[(int)level] : double.NaN
        );
    }

    /// <summary>How many of the subjects share each different value.</summary>
    private static int[] Sizes(double[] values, int[] subjects) =>
        [.. subjects.CountBy(i => values[i]).Select(group => group.Value)];

    /// <summary>Σ n log(N / n), over groups of n that sum to N.</summary>
    private static double Entropy(int[] sizes)
    {
        double total = sizes.Sum();
        return sizes.Sum(size => size * Math.Log(total / size));
    }
}
