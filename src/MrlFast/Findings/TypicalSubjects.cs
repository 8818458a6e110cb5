using MrlFast.Effects;
using MrlFast.Numerics;
using MrlFast.Text;

namespace MrlFast.Findings;

/// <summary>The made-up subjects and the round times at which a summary shows the effect.</summary>
internal static class TypicalSubjects
{
    private const int MostModifiers = 5,
        MostLevels = 3;

    public static TypicalEffect[] Effects(
        ModelSummary summary,
        EffectSurface surface,
        SupportMap support,
        double[] eventTimes
    )
    {
        var changes = new List<(int Covariate, double Value, string? Label)> { (-1, 0, null) };
        foreach (
            var (c, covariate) in summary
                .Ranking.Take(MostModifiers)
                .Select(rank => summary.Covariates.Index().First(pair => pair.Item.Name == rank.Modifier))
        )
        {
            changes.AddRange(
                covariate.IsCategorical
                    ? ByShare(covariate)
                        .Skip(1)
                        .Take(MostLevels)
                        .Order()
                        .Select(level => (c, (double)level, (string?)covariate.Levels[level]))
                    : new[] { covariate.Quartiles[0], covariate.Quartiles[2] }
                        .Where(value => value != Value(covariate))
                        .Select(value => (c, value, (string?)Wording.Number(value)))
            );
        }

        var subjects = Matrix.Zeros(SubjectBlock.FirstCovariate + summary.Covariates.Count, changes.Count);
        for (int c = 0; c < summary.Covariates.Count; c++)
        {
            for (int i = 0; i < changes.Count; i++)
            {
                subjects[SubjectBlock.FirstCovariate + c, i] =
                    changes[i].Covariate == c ? changes[i].Value : Value(summary.Covariates[c]);
            }
        }

        var points = Array.ConvertAll(Times(eventTimes, summary.Start), surface.At);
        ulong[] supported = support.Intervals(subjects);
        return
        [
            .. surface
                .Curves(surface.Basis.Features(subjects))
                .Select(
                    (curve, i) =>
                        new TypicalEffect
                        {
                            Modifier = i == 0 ? null : summary.Covariates[changes[i].Covariate].Name,
                            Value = changes[i].Label,
                            Effects = Array.ConvertAll(points, point =>
                                curve.At(point, support.Holds(supported[i], point.Time), summary.IsCauseSpecific)
                            ),
                        }
                ),
        ];
    }

    /// <summary>The median, or the commonest level's index.</summary>
    public static double Value(Covariate covariate) =>
        covariate.IsCategorical ? ByShare(covariate).First() : covariate.Quartiles[1];

    public static string Label(Covariate covariate) =>
        covariate.IsCategorical ? covariate.Levels[(int)Value(covariate)] : Wording.Number(Value(covariate));

    private static IEnumerable<int> ByShare(Covariate covariate) =>
        Enumerable.Range(0, covariate.Levels.Count).OrderByDescending(level => covariate.Shares[level]);

    /// <summary>
    /// The quartiles of the event times after the start, rounded to two digits, or more if the scale is one such as
    /// calendar years.
    /// </summary>
    private static double[] Times(double[] eventTimes, double start)
    {
        double[] later = Array.FindAll(eventTimes, time => time > start) is { Length: > 0 } after
            ? after
            : [Math.Max(start, eventTimes[^1])];
        double spread = Math.Max(later[^1] - start, 1e-9 * start);
        int digits = 2 + (start > 0 ? (int)Math.Max(0, Math.Log10(later[^1] / spread) + 0.5) : 0);
        return Quantiles.Distinct([
            .. Enumerable.Range(1, 3).Select(k => Wording.Round(Quantiles.Of(later, k / 4.0), digits)),
        ]);
    }
}
