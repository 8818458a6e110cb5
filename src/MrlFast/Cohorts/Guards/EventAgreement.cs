namespace MrlFast.Cohorts.Guards;

/// <summary>How well a column tells those who had the event from those who were censored.</summary>
/// <param name="Events">The subjects with the event.</param>
/// <param name="Missed">Those of them whom it takes for censored.</param>
/// <param name="Others">The censored subjects.</param>
/// <param name="Mistaken">Those of them whom it takes for events.</param>
internal sealed record EventAgreement(long Events, long Missed, long Others, long Mistaken)
{
    /// <summary>
    /// The most that a copy's two rates of error sum to. A score whose log hazard ratios have a standard deviation of
    /// 3, far beyond any in use, errs about four times as often.
    /// </summary>
    private const double CopyErrors = 0.04;

    /// <summary>
    /// A copy needs this log likelihood ratio, as 33 subjects of each kind give, or 10 events in 400.
    /// </summary>
    private const double CopyEvidence = 45;

    // A name such as "dead" is evidence too, so less is asked of the values.
    private const double NamedErrors = 0.2;
    private const double NamedEvidence = 12;

    // One-sided: next to no errors of one kind, as where all who died of cancer are dead, and so are some others.
    private const double NextToNone = 0.01;
    private const double MostOfOtherKind = 0.8;

    public bool IsCopy => MissedShare + MistakenShare <= CopyErrors && Evidence >= CopyEvidence;

    /// <summary>Whether it could be a copy of a wider or a narrower outcome.</summary>
    public bool IsSuspect => Evidence >= NamedEvidence && (MissedShare + MistakenShare <= NamedErrors || IsOneSided);

    /// <summary>Half the G statistic of the two-by-two table, or 0 if the column does no better than chance.</summary>
    public double Evidence =>
        MissedShare + MistakenShare < 1
            ? Entropy(Events, Others) - Entropy(Events - Missed, Mistaken) - Entropy(Missed, Others - Mistaken)
            : 0;

    private double MissedShare => (double)Missed / Events;

    private double MistakenShare => (double)Mistaken / Others;

    private bool IsOneSided =>
        Math.Min(MissedShare, MistakenShare) <= NextToNone && Math.Max(MissedShare, MistakenShare) <= MostOfOtherKind;

    /// <summary>
    /// Guesses each subject's status from the others with the same value, or if there are none from those with the next
    /// lower one. No subject is guessed from itself, so many levels or a small cohort cannot fit by chance.
    /// </summary>
    public static EventAgreement Of(double[] values, LeakSample sample)
    {
        var groups = Groups(values, sample);
        long events = groups.Sum(group => group.Events);
        long others = groups.Sum(group => group.Others);
        bool SaysEvent(Group group) => group.Events * others > group.Others * events;

        long missed = 0;
        long mistaken = 0;
        for (int g = 0; g < groups.Count; g++)
        {
            var own = groups[g];
            var neighbour = groups[g > 0 ? g - 1 : Math.Min(1, groups.Count - 1)];
            bool isAlone = own.Events + own.Others == 1;
            missed += SaysEvent(isAlone ? neighbour : own with { Events = own.Events - 1 }) ? 0 : own.Events;
            mistaken += SaysEvent(isAlone ? neighbour : own with { Others = own.Others - 1 }) ? own.Others : 0;
        }

        return new(events, missed, others, mistaken);
    }

    /// <summary>−Σ n log(n / N), of two counts n that sum to N.</summary>
    private static double Entropy(double a, double b) =>
        a > 0 && b > 0 ? a * Math.Log(1 + b / a) + b * Math.Log(1 + a / b) : 0;

    /// <summary>In order of value. A competing event is neither of the two kinds.</summary>
    private static List<Group> Groups(double[] values, LeakSample sample)
    {
        int[] order = [.. Enumerable.Range(0, values.Length)];
        double[] sorted = [.. values];
        Array.Sort(sorted, order);
        var groups = new List<Group>();
        double last = double.NaN;
        for (int k = 0; k < order.Length; k++)
        {
            if (sample.IsCompeting[order[k]])
            {
                continue;
            }

            if (sorted[k] != last)
            {
                groups.Add(new());
                last = sorted[k];
            }

            groups[^1].Events += order[k] < sample.Events ? 1 : 0;
            groups[^1].Others += order[k] < sample.Events ? 0 : 1;
        }

        return groups;
    }

    private sealed record Group
    {
        public long Events { get; set; }

        public long Others { get; set; }
    }
}
