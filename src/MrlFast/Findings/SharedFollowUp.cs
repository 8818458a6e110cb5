using MrlFast.Effects;
using MrlFast.Numerics;

namespace MrlFast.Findings;

/// <summary>
/// When both arms have enough at risk, and so where a cumulative effect can start and where it must end. An interval
/// between two counted times has enough only if both its ends do.
/// </summary>
/// <param name="times">The counted times, which begin with the earliest entry.</param>
/// <param name="control">The controls at risk at each.</param>
/// <param name="treated">The treated subjects at risk at each.</param>
internal sealed class SharedFollowUp(
    IReadOnlyList<double> times,
    IReadOnlyList<long> control,
    IReadOnlyList<long> treated
)
{
    /// <summary>
    /// Twice what support asks for in each of a modifier's ten bins. A bin that expects three subjects has fewer 42% of
    /// the time, and one that expects six, 6%. A bin that falls short at the start is never supported.
    /// </summary>
    private const int AmpleAtRisk = 2 * 10 * NumbersAtRisk.FewestInBin;

    /// <summary>A small cohort needs only this share of the most that its smaller arm ever has at risk.</summary>
    private const double AmpleShareOfPeak = 2.0 / 3;

    /// <summary>Rounding a start up gives away at most this share of its run of times.</summary>
    private const double MostLostToRounding = 0.05;

    /// <summary>Few enough that three steps of 0.1 give 0.3.</summary>
    private const int TimeDigits = 12;

    public SharedFollowUp(OverlapSummary overlap)
        : this(overlap.Times, overlap.ControlAtRisk, overlap.TreatedAtRisk) { }

    /// <summary>Whether both arms have enough at risk at the counted time with this position.</summary>
    public bool HasEnough(int k) => Fewer(k) >= NumbersAtRisk.FewestInCohort;

    /// <summary>A start to replace the earliest entry, if an arm has too few there and one would do.</summary>
    public double? LaterStart() => HasEnough(0) ? null : AmpleStart();

    /// <summary>The start to use in place of this one, if an arm has too few there and one would do.</summary>
    public double? BetterStart(double start) => EndOfRun(start) is null ? AmpleStart() : null;

    /// <summary>
    /// The position of the last counted time up to which both arms have enough, without a break since the start. It is
    /// null if an arm has too few at the start.
    /// </summary>
    public int? EndOfRun(double start)
    {
        int first = times.Count(time => time <= start) - 1;
        if (first < 0 || !HasEnough(first))
        {
            return null;
        }

        int last = first;
        while (last + 1 < times.Count && HasEnough(last + 1))
        {
            last++;
        }

        return last > first ? last : null;
    }

    private long Fewer(int k) => Math.Min(control[k], treated[k]);

    /// <summary>The beginning of the longest run of times with ample numbers in both arms, rounded up.</summary>
    private double? AmpleStart()
    {
        long peak = Math.Min(control.Max(), treated.Max());
        long ample = Math.Clamp((long)(AmpleShareOfPeak * peak), NumbersAtRisk.FewestInCohort, AmpleAtRisk);
        return StartOfLongestRun(ample) ?? StartOfLongestRun(NumbersAtRisk.FewestInCohort);
    }

    private double? StartOfLongestRun(long fewest)
    {
        double beginning = 0;
        double longest = 0;
        int first = 0;
        for (int k = 0; k < times.Count; k++)
        {
            if (Fewer(k) < fewest)
            {
                first = k + 1;
            }
            else if (times[k] - times[first] > longest)
            {
                beginning = times[first];
                longest = times[k] - beginning;
            }
        }

        return longest > 0 ? RoundUp(beginning, MostLostToRounding * longest) : null;
    }

    /// <summary>Rounds up to a multiple of the largest power of ten that is within the slack.</summary>
    private static double RoundUp(double time, double slack)
    {
        double step = Math.Pow(10, Math.Floor(Math.Log10(slack)));
        double rounded = Rounding.Significant(Math.Ceiling(time / step) * step, TimeDigits);
        return Math.Max(time, rounded);
    }
}
