using MrlFast.Effects;
using MrlFast.Numerics;

namespace MrlFast.Findings;

/// <summary>The effects for the typical subject, or for one who differs from it in a single modifier.</summary>
/// <param name="Modifier">The modifier that differs, or null for the typical subject.</param>
/// <param name="Value">That modifier's value, or its level's index.</param>
/// <param name="Effects">At a few round times.</param>
internal sealed record TypicalSubject(Covariate? Modifier, double Value, Effect[] Effects);

/// <summary>The made-up subjects and the round times at which a summary shows the effect.</summary>
internal static class TypicalSubjects
{
    /// <summary>These keep the summary's table short enough to read.</summary>
    private const int MostModifiers = 5;
    private const int MostLevels = 3;
    private const int MostTimes = 3;

    private const int TimeDigits = 2;

    /// <summary>The least span of times, as a share of the start. It bounds the digits that a time is given.</summary>
    private const double LeastSpan = 1e-9;

    /// <summary>The typical subject, and then those who differ from it in one of the leading modifiers.</summary>
    public static TypicalSubject[] Of(FittedEffect model, double[] times)
    {
        var changes = Changes(model.Summary);
        var subjects = SubjectsWith(changes, model.Summary.Covariates);
        var effects = new Effect[changes.Count * times.Length];
        model.Write(subjects, times, [.. changes.Select(_ => true)], withIntervals: true, effects);
        return
        [
            .. changes.Zip(effects.Chunk(times.Length), (change, own) =>
                new TypicalSubject(change.Modifier, change.Value, own)
            ),
        ];
    }

    /// <summary>The median, or the commonest level's index. The typical subject lacks no number.</summary>
    public static double Value(Covariate covariate) =>
        covariate.MissingOf is not null ? 0
        : covariate.IsCategorical ? LevelsByShare(covariate).First()
        : covariate.Quartiles[1];

    private static List<Change> Changes(ModelSummary summary)
    {
        List<Change> changes = [new(Modifier: null, Value: 0)];
        foreach (var importance in summary.Ranking.Take(MostModifiers))
        {
            var modifier = summary.Covariates.First(covariate => covariate.Name == importance.Modifier);
            foreach (double value in OtherValues(modifier))
            {
                changes.Add(new(modifier, value));
            }
        }

        return changes;
    }

    /// <summary>The next commonest levels, or the outer quartiles where they differ from the median.</summary>
    private static IEnumerable<double> OtherValues(Covariate covariate)
    {
        if (covariate.IsCategorical)
        {
            var nextCommonest = LevelsByShare(covariate).Where(level => level != Value(covariate)).Take(MostLevels);
            return LevelOrder.Natural(covariate.Levels).Intersect(nextCommonest).Select(level => (double)level);
        }

        double[] outerQuartiles = [covariate.Quartiles[0], covariate.Quartiles[2]];
        return outerQuartiles.Where(quartile => quartile != Value(covariate));
    }

    /// <summary>A subject for each change, in the rows of a <see cref="SubjectBlock"/>.</summary>
    private static Matrix SubjectsWith(List<Change> changes, IReadOnlyList<Covariate> covariates)
    {
        var subjects = Matrix.Zeros(SubjectBlock.FirstCovariate + covariates.Count, changes.Count);
        for (int c = 0; c < covariates.Count; c++)
        {
            double typical = Value(covariates[c]);
            var row = subjects.Row(SubjectBlock.FirstCovariate + c);
            for (int i = 0; i < changes.Count; i++)
            {
                row[i] =
                    ReferenceEquals(changes[i].Modifier, covariates[c]) ? changes[i].Value
                    : changes[i].Modifier?.MissingOf == covariates[c].Name ? covariates[c].Fill ?? typical
                    : typical;
            }
        }

        return subjects;
    }

    private static IEnumerable<int> LevelsByShare(Covariate covariate) =>
        Enumerable.Range(0, covariate.Levels.Count).OrderByDescending(level => covariate.Shares[level]);

    /// <summary>The population's last few times up to its headline; or else round ones, if the unit is known.</summary>
    public static double[] TimesFor(ModelSummary summary, double[] eventTimes)
    {
        if (summary.Population is { } population)
        {
            return [.. population.Times.Where(time => time <= population.Time).TakeLast(MostTimes)];
        }

        double[] quartiles = Quartiles(eventTimes, summary.Start);
        bool hasLandmarks = summary is { Unit: not null, Start: 0 } && quartiles[^1] > 0;
        double[] landmarks = hasLandmarks ? new RoundTimes(summary.Unit).Landmarks(quartiles[^1]) : [];
        return landmarks.Length > 0 ? [.. landmarks.TakeLast(MostTimes)] : quartiles;
    }

    /// <summary>The quartiles of the event times after the start, rounded.</summary>
    private static double[] Quartiles(double[] eventTimes, double start)
    {
        double[] later = Array.FindAll(eventTimes, time => time > start);
        if (later.Length == 0)
        {
            later = [Math.Max(start, eventTimes[^1])];
        }

        int digits = TimeDigits + SharedDigits(start, later[^1]);
        double Quartile(double probability) => Rounding.Significant(Quantiles.Of(later, probability), digits);
        return Quantiles.Distinct([Quartile(0.25), Quartile(0.5), Quartile(0.75)]);
    }

    /// <summary>About how many leading digits all the times have in common, as calendar years do.</summary>
    private static int SharedDigits(double start, double last)
    {
        double span = Math.Max(last - start, LeastSpan * start);
        return start > 0 ? (int)Math.Max(0, Math.Log10(last / span) + 0.5) : 0;
    }

    private readonly record struct Change(Covariate? Modifier, double Value);
}
