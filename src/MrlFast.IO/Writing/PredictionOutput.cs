using MrlFast.Effects;
using MrlFast.Kernels;
using MrlFast.Text;

namespace MrlFast.IO.Writing;

/// <summary>The input's columns, then the effect's, and then the risks' if they can be given.</summary>
internal sealed class PredictionOutput
{
    private readonly ModelSummary summary;
    private readonly Table patients;
    private readonly Predictor predictor;
    private readonly bool hasListedTimes;

    /// <summary>
    /// The time column always holds the time of the prediction. With a list of times, the input's own moves to a column
    /// after the input's last. This is the place that it leaves, or -1.
    /// </summary>
    private readonly int movedTime;

    private readonly List<string> header;

    /// <summary>The names that the risks need, and that other columns have.</summary>
    private readonly string[] riskClashes;

    private readonly double[] differences;
    private readonly double[] risks;

    private PredictionOutput(EffectModel model, Table patients, IReadOnlyList<double>? times, Workers workers)
    {
        summary = model.Summary;
        this.patients = patients;
        hasListedTimes = times is not null;
        movedTime = hasListedTimes ? patients.Columns.ToList().FindIndex(IsTime) : -1;

        string[] added = AddedNames();
        header = [.. patients.Columns, .. added];
        riskClashes = summary.Scale is null ? [] : [.. EffectColumns.RiskNames.Intersect(header)];
        predictor = new Predictor(model.Fitted, patients, times, workers, wantsRisks: riskClashes.Length == 0);

        string[] clashes = [.. added.Intersect(patients.Columns)];
        Limits.Require(
            clashes.Length == 0,
            $"The data already have the columns {CellText.List(clashes, 3)}, which predictions add. "
                + "Rename or remove them."
        );

        var riskNames = predictor.GivesRisks ? EffectColumns.RiskNames : [];
        header.AddRange(riskNames);
        differences = new double[EffectColumns.Names(summary).Length];
        risks = new double[riskNames.Count];
    }

    /// <summary>Writes the file, and returns why some or all rows have no risks, or null if all have them.</summary>
    public static string? Write(
        EffectModel model,
        Table patients,
        string path,
        IReadOnlyList<double>? times,
        CancellationToken cancellation
    )
    {
        var table = new PredictionOutput(model, patients, times, new(Environment.ProcessorCount, cancellation));
        AtomicFile.Write(path, table.WriteTo);
        return table.riskClashes.Length > 0
            ? RiskNotices.OfClash(table.riskClashes)
            : RiskNotices.Of(table.summary, table.predictor);
    }

    private bool IsTime(string name) => name.Equals(summary.Time, StringComparison.OrdinalIgnoreCase);

    /// <summary>The columns that every prediction adds.</summary>
    private string[] AddedNames()
    {
        string[] effect = [.. EffectColumns.Names(summary), EffectColumns.Supported];
        string time = movedTime < 0 ? summary.Time : $"{summary.Time}_input";
        return hasListedTimes ? [time, .. effect] : effect;
    }

    private void WriteTo(Stream stream)
    {
        using var output = new CsvOutput(stream);
        output.Header(header);
        foreach (var block in patients.ReadVerbatim([.. Enumerable.Range(0, patients.Columns.Count)]))
        {
            var needed = Array.ConvertAll(predictor.Columns, column => block.Columns[column]);
            long written = 0;
            foreach (var effect in predictor.Predict(block, needed).SelectMany(effects => effects))
            {
                int row = (int)(written / predictor.TimesPerRow);
                WriteInput(output, block, row, effect.Time);
                WriteEffect(output, effect);
                output.EndRow();
                written++;
            }
        }
    }

    private void WriteInput(CsvOutput output, TableBlock block, int row, double time)
    {
        for (int column = 0; column < block.Columns.Count; column++)
        {
            if (column == movedTime)
            {
                output.Number(time);
            }
            else
            {
                output.Cell(block.Columns[column], row);
            }
        }

        if (movedTime >= 0)
        {
            output.Cell(block.Columns[movedTime], row);
        }
        else if (hasListedTimes)
        {
            output.Number(time);
        }
    }

    private void WriteEffect(CsvOutput output, Effect effect)
    {
        EffectColumns.Write(effect, differences);
        Array.ForEach(differences, output.Number);
        output.Text(effect.Supported ? "true" : "false");
        if (predictor.GivesRisks)
        {
            EffectColumns.WriteRisks(effect, risks);
            Array.ForEach(risks, output.Number);
        }
    }
}
