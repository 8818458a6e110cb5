using MrlFast.Cohorts;

namespace MrlFast.Effects;

/// <summary>Gives the effects for the rows of a table, a block at a time.</summary>
internal sealed class Predictor
{
    /// <summary>
    /// Patients whose features are multiplied by the covariance together. Rows of 128 would share cache sets.
    /// </summary>
    private const int PatientsPerRun = 112;

    /// <summary>The most effects that are held at once.</summary>
    private const int MostEffects = 1 << 16;

    private readonly FittedEffect model;
    private readonly Workers workers;
    private readonly PatientReader reader;

    /// <summary>Null if each row has a time of its own.</summary>
    private readonly double[]? times;

    /// <param name="model">The fit.</param>
    /// <param name="table">The patients.</param>
    /// <param name="times">Null for each row's own.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="wantsRisks">If not, the effects have the differences alone.</param>
    public Predictor(
        FittedEffect model,
        Table table,
        IReadOnlyList<double>? times,
        Workers workers,
        bool wantsRisks = true
    )
    {
        Limits.Require(
            times is null || (times.Count > 0 && times.All(time => time is >= 0 and <= Limits.Magnitude)),
            "--times must be one or more times that are 0 or more, such as 1,2,5."
        );
        this.model = model;
        this.workers = workers;
        this.times = times?.ToArray();
        bool canGiveRisks = wantsRisks && model.Hazards is not null;
        reader = new(
            table,
            model.Summary.Covariates,
            model.Reading,
            times is null ? model.Summary.Time : null,
            canGiveRisks
        );
        GivesRisks = canGiveRisks && reader.AbsentCovariates.Count == 0;
    }

    /// <summary>The table's columns that predictions need.</summary>
    public int[] Columns => reader.Columns;

    /// <summary>If not, every bound is NaN, and a prediction costs q where it would cost q².</summary>
    public bool WithIntervals { get; init; } = true;

    public int TimesPerRow => times?.Length ?? 1;

    /// <summary>Whether the model has risks, and the table every covariate that they need.</summary>
    public bool GivesRisks { get; }

    /// <summary>The covariates for want of which the model's risks are left out.</summary>
    public IReadOnlyList<string> AbsentCovariates => reader.AbsentCovariates;

    /// <summary>The modifiers for want of which rows so far have no estimates.</summary>
    public IReadOnlyCollection<string> LackingModifiers => reader.LackingModifiers;

    /// <summary>
    /// The rows so far that got no risks in spite of <see cref="GivesRisks"/>: a covariate that is no modifier had a
    /// value that cannot be used.
    /// </summary>
    public long RowsWithoutRisks { get; set; }

    /// <summary>
    /// The effects for consecutive runs of a block's rows. <paramref name="cells"/> are those of <see cref="Columns"/>.
    /// </summary>
    public IEnumerable<Effect[]> Predict(TableBlock block, IReadOnlyList<Cells> cells)
    {
        var isUnknown = new bool[block.Count];
        var subjects = reader.Encode(block, cells, isUnknown);
        bool[] getsRisks = GivesRisks ? reader.EncodeOthers(cells, subjects) : new bool[block.Count];
        RowsWithoutRisks += GivesRisks ? getsRisks.Count(gets => !gets) : 0;

        int rowsPerPart = Math.Max(1, MostEffects / TimesPerRow);
        for (int start = 0; start < block.Count; start += rowsPerPart)
        {
            int rows = Math.Min(rowsPerPart, block.Count - start);
            var effects = new Effect[rows * TimesPerRow];
            workers.ForRanges(rows, PatientsPerRun, (first, count) =>
            {
                var patients = subjects.ColumnRange(start + first, count);
                var own = effects.AsSpan(first * TimesPerRow, count * TimesPerRow);
                model.Write(patients, times, getsRisks.AsSpan(start + first, count), WithIntervals, own);
                Blank(own, isUnknown.AsSpan(start + first, count));
            });
            yield return effects;
        }
    }

    /// <summary>A block of all the table's columns, as a copy of the input should show it.</summary>
    public TableBlock WithKeptWords(TableBlock block) => reader.WithKeptWords(block);

    /// <summary>Leaves the rows that lack a modifier nothing but their times.</summary>
    private void Blank(Span<Effect> effects, ReadOnlySpan<bool> isUnknown)
    {
        var none = new Estimate(double.NaN, double.NaN, double.NaN);
        for (int k = 0; k < effects.Length; k++)
        {
            if (isUnknown[k / TimesPerRow])
            {
                effects[k] = new()
                {
                    Time = effects[k].Time,
                    HazardDifference = none,
                    CumulativeHazardDifference = none,
                    SurvivalRatio = effects[k].SurvivalRatio is null ? null : none,
                };
            }
        }
    }
}
