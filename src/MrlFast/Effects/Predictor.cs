using MrlFast.Cohorts;

namespace MrlFast.Effects;

/// <summary>Gives the effects for the rows of a table, a block at a time.</summary>
internal sealed class Predictor
{
    /// <summary>Patients whose features are multiplied by the covariance together.</summary>
    private const int PatientsPerRun = 64;

    /// <summary>The most effects that are held at once.</summary>
    private const int MostEffects = 1 << 17;

    private readonly FittedEffect model;
    private readonly Workers workers;
    private readonly PatientReader reader;

    /// <summary>Null if each row has a time of its own.</summary>
    private readonly TimePoint[]? times;

    public Predictor(FittedEffect model, Table table, IReadOnlyList<double>? times, Workers workers)
    {
        Limits.Require(
            times is null || (times.Count > 0 && times.All(time => time is >= 0 and <= Limits.Magnitude)),
            "--times must be one or more times that are 0 or more, such as 1,2,5."
        );
        this.model = model;
        this.workers = workers;
        this.times = times?.Select(model.Surface.At).ToArray();
        reader = new(table, model.Summary.Covariates, times is null ? model.Summary.Time : null);
    }

    /// <summary>The table's columns that predictions need.</summary>
    public int[] Columns => reader.Columns;

    public int TimesPerRow => times?.Length ?? 1;

    /// <summary>
    /// The effects for consecutive runs of a block's rows. <paramref name="cells"/> are those of <see cref="Columns"/>.
    /// </summary>
    public IEnumerable<Effect[]> Predict(TableBlock block, IReadOnlyList<Cells> cells)
    {
        var subjects = reader.Encode(block, cells);
        int rowsPerPart = Math.Max(1, MostEffects / TimesPerRow);
        for (int start = 0; start < block.Count; start += rowsPerPart)
        {
            var part = subjects.ColumnRange(start, Math.Min(rowsPerPart, block.Count - start));
            var effects = new Effect[part.Columns * TimesPerRow];
            workers.ForRanges(part.Columns, PatientsPerRun, (first, count) =>
                WriteEffects(part.ColumnRange(first, count), effects.AsSpan(first * TimesPerRow))
            );
            yield return effects;
        }
    }

    /// <summary>Writes each patient's effects in turn, one for each time.</summary>
    private void WriteEffects(Matrix patients, Span<Effect> effects)
    {
        var (summary, surface, support) = model;
        var curves = surface.Curves(surface.Basis.Features(patients));
        ulong[] intervals = support.Intervals(patients);
        for (int i = 0; i < patients.Columns; i++)
        {
            for (int k = 0; k < TimesPerRow; k++)
            {
                var point = times?[k] ?? surface.At(patients[SubjectBlock.Exit, i]);
                bool supported = support.Holds(intervals[i], point.Time);
                effects[i * TimesPerRow + k] = curves[i].At(point, supported, summary.IsCauseSpecific);
            }
        }
    }
}
