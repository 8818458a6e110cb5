namespace MrlFast.Cohorts;

/// <summary>The extremes of a variable, and whether it has more than two values.</summary>
internal struct Extent()
{
    public double Low { get; set; } = double.MaxValue;

    public double High { get; set; } = double.MinValue;

    public bool ManyValues { get; set; }

    public void Add(double value)
    {
        if (value < Low || value > High)
        {
            ManyValues |= Low < High;
            (Low, High) = (Math.Min(Low, value), Math.Max(High, value));
        }
        else if (!ManyValues)
        {
            ManyValues = value != Low && value != High;
        }
    }
}

/// <summary>Exact counts and extremes over the whole cohort. Pairs are for the control and the treated arm; with a dose all is in the first.</summary>
internal sealed class CohortTotals
{
    public long[] Subjects { get; init; } = new long[2];

    public long[] Events { get; init; } = new long[2];

    public double[] PersonTime { get; init; } = new double[2];

    /// <summary>Subjects, events and person-time, each with the sampling weights.</summary>
    public double[] Weighted { get; init; } = new double[3];

    public long ZeroFollowUps { get; set; }

    /// <summary>Per row of <see cref="Cohorts.Subjects.Values"/>, where the event's row has the times of events.</summary>
    public Extent[] Extents { get; init; } = [];

    public long Count => Subjects[0] + Subjects[1];

    public long EventCount => Events[0] + Events[1];

    public static CohortTotals Empty(int covariates) =>
        new() { Extents = [.. Enumerable.Repeat(new Extent(), SubjectBlock.FirstCovariate + covariates)] };

    public static CohortTotals Sum(CohortTotals[] parts) =>
        new()
        {
            Subjects = [.. parts[0].Subjects.Select((_, k) => parts.Sum(part => part.Subjects[k]))],
            Events = [.. parts[0].Events.Select((_, k) => parts.Sum(part => part.Events[k]))],
            PersonTime = [.. parts[0].PersonTime.Select((_, k) => parts.Sum(part => part.PersonTime[k]))],
            Weighted = [.. parts[0].Weighted.Select((_, k) => parts.Sum(part => part.Weighted[k]))],
            ZeroFollowUps = parts.Sum(part => part.ZeroFollowUps),
            Extents =
            [
                .. parts[0]
                    .Extents.Select(
                        (_, k) =>
                            parts
                                .Select(part => part.Extents[k])
                                .Where(extent => extent.Low <= extent.High)
                                .Aggregate(new Extent(), (all, extent) =>
                                {
                                    all.Add(extent.Low);
                                    all.Add(extent.High);
                                    return all with { ManyValues = all.ManyValues || extent.ManyValues };
                                })
                    ),
            ],
        };

    public void Add(Subjects batch, bool dose)
    {
        Span<double> entries = batch.Entries,
            exits = batch.Exits,
            events = batch.Events,
            treatments = batch.Treatments,
            weights = batch.Weights;
        for (int i = 0; i < batch.Count; i++)
        {
            int arm = dose ? 0 : (int)treatments[i];
            double followUp = exits[i] - entries[i];
            Subjects[arm]++;
            Events[arm] += (long)events[i];
            PersonTime[arm] += followUp;
            Weighted[0] += weights[i];
            Weighted[1] += weights[i] * events[i];
            Weighted[2] += weights[i] * followUp;
            ZeroFollowUps += followUp == 0 ? 1 : 0;
            if (events[i] > 0)
            {
                Extents[SubjectBlock.Event].Add(exits[i]);
            }
        }

        for (int row = 0; row < Extents.Length; row++)
        {
            var extent = Extents[row];
            foreach (double value in row == SubjectBlock.Event ? [] : batch.Row(row))
            {
                extent.Add(value);
            }

            Extents[row] = extent;
        }
    }
}
