using MrlFast.Regression.Additive;

namespace MrlFast.Effects;

/// <summary>
/// Where both arms had subjects at risk. Each modifier is cut into bins, and so is a score that combines them into
/// the odds of treatment, which catches corners that no single modifier shows. A patient is supported at a time if all
/// their bins are.
/// </summary>
/// <param name="Times">The bounds of at most 64 intervals.</param>
/// <param name="Cohort">A bit for each interval in which the cohort as a whole has both arms.</param>
/// <param name="Modifiers">The bins of each modifier, and of the score.</param>
/// <param name="Score">Null with fewer than two modifiers.</param>
internal sealed record SupportMap(double[] Times, ulong Cohort, SupportMap.Bins[] Modifiers, AdditivePredictor? Score)
{
    /// <summary>The <see cref="Bins.Covariate"/> of the score.</summary>
    public const int ScoreBins = -1;

    /// <summary>For each subject, a bit for each interval in which they are supported.</summary>
    public ulong[] Intervals(Matrix subjects)
    {
        var masks = new ulong[subjects.Columns];
        Array.Fill(masks, Cohort);
        foreach (var bins in Modifiers)
        {
            var values = Values(bins, subjects, new double[subjects.Columns]);
            for (int i = 0; i < masks.Length; i++)
            {
                masks[i] &=
                    values[i] >= bins.Low && values[i] <= bins.High
                        ? bins.Intervals[Axis.CellOf(bins.Edges, values[i])]
                        : 0;
            }
        }

        return masks;
    }

    public bool Holds(ulong intervals, double time) =>
        time >= Times[0]
        && time <= Times[^1]
        && (intervals >> Axis.CellOf(Times.AsSpan(1), Math.BitDecrement(time)) & 1) != 0;

    public ReadOnlySpan<double> Values(Bins bins, Matrix subjects, Span<double> buffer)
    {
        if (bins.Covariate != ScoreBins)
        {
            return subjects.Row(SubjectBlock.FirstCovariate + bins.Covariate);
        }

        Score!.Evaluate(subjects, buffer);
        return buffer;
    }

    /// <summary>Values below <paramref name="Low"/> or above <paramref name="High"/> have no support.</summary>
    public sealed record Bins(int Covariate, double Low, double High, double[] Edges, ulong[] Intervals);
}
