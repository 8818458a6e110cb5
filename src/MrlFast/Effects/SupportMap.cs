using MrlFast.Learners.Additive;

namespace MrlFast.Effects;

/// <summary>
/// Where both arms had subjects at risk. Each modifier is cut into bins, and so is an index that combines them into
/// the odds of treatment, which catches corners that no single modifier shows. A patient is supported at a time if all
/// their bins are. The names of the properties are part of the model file.
/// </summary>
/// <param name="Times">The bounds of at most 64 intervals.</param>
/// <param name="Cohort">A bit for each interval in which the cohort as a whole has both arms.</param>
/// <param name="Modifiers">The bins of each modifier, and of the index.</param>
/// <param name="Score">The index. It is null with fewer than two modifiers.</param>
/// <param name="Start">
/// An effect needs support over its whole span from this time. It is null in models of format 1, where an effect needs
/// support only at its own time.
/// </param>
internal sealed record SupportMap(
    double[] Times,
    ulong Cohort,
    SupportMap.Bins[] Modifiers,
    AdditivePredictor? Score,
    double? Start = null
)
{
    /// <summary>The <see cref="Bins.Covariate"/> of the index.</summary>
    public const int ScoreBins = -1;

    /// <summary>For each subject, a bit for each interval in which they are supported.</summary>
    public ulong[] Intervals(Matrix subjects)
    {
        var masks = new ulong[subjects.Columns];
        Array.Fill(masks, Cohort);
        var buffer = new double[subjects.Columns];
        foreach (var bins in Modifiers)
        {
            var values = Values(bins, subjects, buffer);
            for (int i = 0; i < masks.Length; i++)
            {
                bool inRange = values[i] >= bins.Low && values[i] <= bins.High;
                masks[i] &= inRange ? bins.Intervals[Axis.CellOf(bins.Edges, values[i])] : 0;
            }
        }

        return masks;
    }

    /// <summary>
    /// Whether the span from <see cref="Start"/> to a time is in a subject's <see cref="Intervals"/>.
    /// </summary>
    public bool Holds(ulong intervals, double time)
    {
        double from = Math.Min(time, Start ?? time);
        double to = Math.Max(time, Start ?? time);
        bool inRange = from >= Times[0] && to <= Times[^1];
        if (!inRange)
        {
            return false;
        }

        // An interval includes its end, so the search is for the number just below the time.
        var ends = Times.AsSpan(1);
        int last = Axis.CellOf(ends, Math.BitDecrement(to));
        int first = last;
        if (Start is not null && from < Times[^1])
        {
            // A span that begins at the end of an interval needs nothing of that interval.
            first = Axis.CellOf(ends, from);
            last = Math.Max(first, last);
        }

        ulong fromFirst = ulong.MaxValue << first;
        ulong afterLast = (ulong.MaxValue - 1) << last;
        ulong needed = fromFirst & ~afterLast;
        return (intervals & needed) == needed;
    }

    /// <summary>The subjects' values of a binned variable. The index is computed into the buffer.</summary>
    public ReadOnlySpan<double> Values(Bins bins, Matrix subjects, Span<double> buffer)
    {
        if (bins.Covariate != ScoreBins)
        {
            return subjects.Row(SubjectBlock.FirstCovariate + bins.Covariate);
        }

        Score!.Evaluate(subjects, buffer);
        return buffer;
    }

    /// <summary>The bins of one variable.</summary>
    /// <param name="Covariate">The covariate's position, or <see cref="ScoreBins"/>.</param>
    /// <param name="Low">Lower values have no support.</param>
    /// <param name="High">Higher values have no support.</param>
    /// <param name="Edges">The least value of each bin but the first.</param>
    /// <param name="Intervals">Per bin, a bit for each interval in which it has both arms.</param>
    public sealed record Bins(int Covariate, double Low, double High, double[] Edges, ulong[] Intervals);
}
