using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Effects;
using MrlFast.IO.Reading;
using MrlFast.Kernels;
using MrlFast.Text;

namespace MrlFast.IO.Writing;

/// <summary>Some of a block's rows, each once for each time, with their effects.</summary>
/// <param name="Block">Has every column of the input.</param>
/// <param name="FirstRow">The row of the first effect.</param>
/// <param name="Effects">Row by row.</param>
internal sealed record PredictedRows(TableBlock Block, int FirstRow, Effect[] Effects);

/// <summary>
/// The columns of a file of predictions: the input's, then the effect's, and then the risks' if they can be given.
/// </summary>
internal sealed class PredictionOutput
{
    /// <summary>In <see cref="Sources"/>, the time of the prediction.</summary>
    public const int PredictionTime = -1;

    private readonly ModelSummary summary;
    private readonly Table patients;
    private readonly Predictor predictor;

    /// <summary>The names that the risks need, and that other columns have.</summary>
    private readonly string[] riskClashes;

    /// <summary>
    /// The numbers before and after <see cref="EffectColumns.Supported"/>, by their places in a whole row of them.
    /// </summary>
    private readonly int[] places;

    private PredictionOutput(
        EffectModel model,
        Table patients,
        IReadOnlyList<double>? times,
        bool withIntervals,
        Workers workers
    )
    {
        (summary, this.patients, Workers) = (model.Summary, patients, workers);

        // The time column always holds the time of the prediction. With a list of times, the input's own moves to the
        // end.
        int movedTime = times is null ? -1 : patients.Columns.ToList().FindIndex(IsTime);
        int[] inputs =
        [
            .. Enumerable.Range(0, patients.Columns.Count).Select(c => c == movedTime ? PredictionTime : c),
        ];
        Sources = times is null ? inputs : [.. inputs, movedTime < 0 ? PredictionTime : movedTime];
        string[] addedTime = times is null ? [] : [movedTime < 0 ? summary.Time : $"{summary.Time}_input"];

        bool IsWanted(string name, int place) => withIntervals || place % EffectColumns.NumbersPerEstimate == 0;
        string[] differences = EffectColumns.Names(summary);
        string[] added = [.. addedTime, .. differences.Where(IsWanted), EffectColumns.Supported];
        string[] risks = [.. EffectColumns.RiskNames.Where(IsWanted)];
        riskClashes = summary.Scale is null ? [] : [.. risks.Intersect([.. patients.Columns, .. added])];
        predictor = new Predictor(model.Fitted, patients, times, workers, wantsRisks: riskClashes.Length == 0)
        {
            WithIntervals = withIntervals,
        };

        string[] clashes = [.. added.Intersect(patients.Columns)];
        Limits.Require(
            clashes.Length == 0,
            $"The data already have the columns {CellText.List(clashes, 3)}, which predictions add. "
                + "Rename or remove them."
        );

        Header = [.. patients.Columns, .. added, .. predictor.GivesRisks ? risks : []];
        string[] numbers = [.. differences, .. predictor.GivesRisks ? EffectColumns.RiskNames : []];
        places = [.. Enumerable.Range(0, numbers.Length).Where(place => IsWanted(numbers[place], place))];
        FirstRisk = differences.Length;
        SupportedAfter = places.Count(place => place < FirstRisk);
    }

    public string[] Header { get; }

    /// <summary>For each column before the effect's: the input's column, or <see cref="PredictionTime"/>.</summary>
    public int[] Sources { get; }

    /// <summary>The effect's and the risks' numbers in a row.</summary>
    public int NumberCount => places.Length;

    /// <summary>How many of them come before the column that says whether they are supported.</summary>
    public int SupportedAfter { get; }

    public int TimesPerRow => predictor.TimesPerRow;

    public Workers Workers { get; }

    private int FirstRisk { get; }

    /// <summary>
    /// Writes the file, as Parquet if it is named so and else as CSV. Returns which columns it leaves out, and why
    /// some or all rows have no risks. That is null if nothing is lacking.
    /// </summary>
    public static string? Write(
        EffectModel model,
        Table patients,
        string path,
        IReadOnlyList<double>? times,
        bool withIntervals,
        CancellationToken cancellation
    )
    {
        patients = ValueLabels.ForModel(patients, model.Summary.Covariates, model.Fitted.Reading);
        var modifiers = model.Summary.Covariates.Where(covariate => covariate.IsModifier);
        string[] needed =
        [
            .. modifiers.Select(modifier => modifier.Column),
            .. times is null ? [model.Summary.Time] : Array.Empty<string>(),
        ];
        var table = new PredictionOutput(
            model,
            ReadableColumns.Of(patients, needed, out string? columnNotice),
            times,
            withIntervals,
            new(Environment.ProcessorCount, cancellation)
        );
        AtomicFile.Write(path, stream =>
        {
            Action<PredictionOutput, Stream> write = ParquetOutput.IsNamed(path)
                ? ParquetPredictions.Write
                : CsvPredictions.Write;
            write(table, stream);
        });
        string? riskNotice =
            table.riskClashes.Length > 0
                ? RiskNotices.OfClash(table.riskClashes)
                : RiskNotices.Of(table.summary, table.predictor);
        return columnNotice is null ? riskNotice : $"{columnNotice} {riskNotice}".TrimEnd();
    }

    /// <summary>Reads and predicts from the first row. Each part is valid until the next is asked for.</summary>
    public IEnumerable<PredictedRows> Predict()
    {
        predictor.RowsWithoutRisks = 0;
        var blocks = patients.ReadVerbatim([.. Enumerable.Range(0, patients.Columns.Count)]);
        foreach (var block in Prefetch.Ahead(blocks.Select(block => block.Copy()), Workers))
        {
            int row = 0;
            foreach (
                var effects in predictor.Predict(block, Array.ConvertAll(predictor.Columns, c => block.Columns[c]))
            )
            {
                yield return new(predictor.WithKeptWords(block), row, effects);
                row += effects.Length / TimesPerRow;
            }
        }
    }

    /// <summary>Writes an effect's <see cref="NumberCount"/> numbers, with NaN for absent ones.</summary>
    public void WriteNumbers(in Effect effect, Span<double> numbers)
    {
        Span<double> whole = stackalloc double[EffectRows.EffectCount + EffectRows.RiskCount];
        EffectColumns.Write(effect, whole);
        EffectColumns.WriteRisks(effect, whole[FirstRisk..]);
        for (int k = 0; k < places.Length; k++)
        {
            numbers[k] = whole[places[k]];
        }
    }

    private bool IsTime(string name) => name.Equals(summary.Time, StringComparison.OrdinalIgnoreCase);
}
