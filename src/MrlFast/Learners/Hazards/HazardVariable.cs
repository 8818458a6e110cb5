using MrlFast.Numerics;

namespace MrlFast.Learners.Hazards;

/// <summary>
/// A column of the hazard regression: one level's indicator, or a number that is held within its fences and
/// standardised. The fences also stop a log-linear hazard from running away beyond the training data.
/// </summary>
/// <param name="Row">In a <see cref="SubjectBlock"/>.</param>
/// <param name="Level">The level, or −1 for a number.</param>
/// <param name="Low">The lower fence.</param>
/// <param name="High">The upper fence.</param>
/// <param name="Centre">The median.</param>
internal sealed record HazardVariable(int Row, int Level, double Low = 0, double High = 1, double Centre = 0)
{
    /// <summary>The standardised value of a number at its upper fence.</summary>
    public double Largest => 2 * (High - Centre) / (High - Low);

    public static HazardVariable[] For(Subjects subjects, IReadOnlyList<Covariate> covariates, bool withTreatment)
    {
        var variables = new List<HazardVariable>();
        for (int c = withTreatment ? -1 : 0; c < covariates.Count; c++)
        {
            int row = c < 0 ? SubjectBlock.Treatment : SubjectBlock.FirstCovariate + c,
                levels = c < 0 ? 0 : covariates[c].Levels.Count;
            if (levels > 0)
            {
                // The search adds indicators one at a time, so it needs no reference level.
                variables.AddRange(
                    Enumerable
                        .Range(0, levels)
                        .Skip(levels == 2 ? 1 : 0)
                        .Select(level => new HazardVariable(row, level))
                );
                continue;
            }

            double[] sorted = Quantiles.Sorted(subjects.Row(row));
            if (Quantiles.Fences(sorted) is var (low, high) && low < high)
            {
                variables.Add(new(row, -1, low, high, sorted[sorted.Length / 2]));
            }
        }

        return [.. variables];
    }

    public void Write(ReadOnlySpan<double> values, Span<double> target)
    {
        double level = Level,
            low = Low,
            high = High,
            centre = Centre,
            scale = 2 / (High - Low);
        for (int i = 0; i < values.Length; i++)
        {
            target[i] =
                level >= 0
                    ? (values[i] == level ? 1 : 0)
                    : (double.MinNative(double.MaxNative(values[i], low), high) - centre) * scale;
        }
    }
}
