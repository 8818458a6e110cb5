namespace MrlFast.Cohorts;

/// <summary>The interval that each recorded time stands for. An interval has the index of its lattice value.</summary>
/// <param name="Lattice">The recorded values.</param>
/// <param name="Rule">Down, nearest or up.</param>
internal sealed record RoundedTimes(Lattice Lattice, TimeRounding Rule)
{
    /// <summary>A follow-up of more steps than this is fine enough, unless a step holds much hazard.</summary>
    private const int MostCoarseSteps = 400;

    /// <summary>The cumulative hazard over one step from which times are coarse however many steps there are.</summary>
    private const double CoarseHazard = 0.01;

    public double Step => Lattice.Step;

    /// <summary>How far into its interval a recorded value lies, in steps.</summary>
    private double Position =>
        Rule switch
        {
            TimeRounding.Down => 0,
            TimeRounding.Up => 1,
            _ => 0.5,
        };

    /// <summary>Null if the times are to be taken as recorded.</summary>
    /// <param name="profile">Of the recorded times, without the horizon.</param>
    /// <param name="options">May name the rule.</param>
    public static RoundedTimes? Of(CohortProfile profile, FitOptions options)
    {
        var lattice = LatticeSearch.Find(profile.Sample.Events.Exits);
        if (options.Rounded is { } named)
        {
            Limits.Require(
                lattice is not null,
                "--rounded needs times in whole steps, such as months, and the events in column "
                    + $"{CellText.Quote(profile.TimeName)} show no such step. Leave out --rounded."
            );
            return new(lattice!, named);
        }

        if (lattice is null || !LatticeSearch.TiesAreCommon(profile))
        {
            return null;
        }

        double followUp = Math.Min(profile.LastExit, options.Horizon ?? double.MaxValue) - profile.FirstEntry;
        bool coarse = followUp <= MostCoarseSteps * lattice.Step || lattice.Step * profile.EventRate >= CoarseHazard;
        return coarse ? new(lattice, LikeliestRule(lattice, profile)) : null;
    }

    /// <summary>Where an interval starts, and the one before it ends. No time is negative.</summary>
    public double StartOf(double index) => Math.Max(0, Lattice.ValueAt(index - Position));

    /// <summary>The interval that a recorded time stands for, or that an exact one lies in.</summary>
    public double IntervalOf(double time) => Lattice.Holds(time) ? Lattice.IndexOf(time) : Math.Floor(Place(time));

    /// <summary>
    /// Moves ascending times to the nearest ends of intervals, so that knots among them are whole steps apart.
    /// If that would leave one value, only the extremes are returned.
    /// </summary>
    public double[] AtEnds(double[] times, double lastExit)
    {
        double first = Math.Ceiling(Place(0) - Lattice.Tolerance);
        double last = Math.Max(first, Math.Floor(Place(lastExit) + Lattice.Tolerance));
        double[] ends = Array.ConvertAll(times, time => StartOf(Math.Clamp(Math.Round(Place(time)), first, last)));
        return ends[0] < ends[^1] ? ends : [times[0], times[^1]];
    }

    /// <summary>Only rounding down, or to the nearest unit, makes times of 0. Registries mostly round down.</summary>
    private static TimeRounding LikeliestRule(Lattice lattice, CohortProfile profile)
    {
        if (lattice.IsOfMidpoints)
        {
            return TimeRounding.Nearest;
        }

        return profile.Totals.Extents[SubjectBlock.Exit].Low == 0 ? TimeRounding.Down : TimeRounding.Up;
    }

    /// <summary>An exact time on the scale on which each interval starts at its index.</summary>
    private double Place(double time) => (time - Lattice.Offset) / Step + Position;
}
