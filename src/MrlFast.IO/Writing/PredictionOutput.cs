using MrlFast.Effects;
using MrlFast.Kernels;

namespace MrlFast.IO.Writing;

/// <summary>The input's columns, and then the effect's.</summary>
internal static class PredictionOutput
{
    public static void Write(
        EffectModel model,
        Table patients,
        IReadOnlyList<double>? times,
        Stream stream,
        Workers workers
    )
    {
        var predictor = new Predictor(model.Fitted, patients, times, workers);
        string time = model.Summary.Time;

        // The time column always holds the time of the prediction. With a list of times, the input's own moves to a
        // column beside it.
        int replaced = times is null
            ? -1
            : patients.Columns.ToList().FindIndex(name => name.Equals(time, StringComparison.OrdinalIgnoreCase));
        string[] added =
        [
            .. times is null ? [] : new[] { replaced < 0 ? time : $"{time}_input" },
            .. EffectColumns.Names(model.Summary),
            EffectColumns.Supported,
        ];
        string[] clashes = [.. added.Intersect(patients.Columns)];
        Limits.Require(
            clashes.Length == 0,
            $"The data already have the columns {CellText.List(clashes, 3)}, which predictions add. "
                + "Rename or remove them."
        );

        using var output = new CsvOutput(stream);
        output.Header([.. patients.Columns, .. added]);
        var numbers = new double[EffectColumns.Names(model.Summary).Length];
        foreach (var block in patients.ReadVerbatim([.. Enumerable.Range(0, patients.Columns.Count)]))
        {
            foreach (
                var (index, effect) in predictor
                    .Predict(block, Array.ConvertAll(predictor.Columns, c => block.Columns[c]))
                    .SelectMany(effects => effects)
                    .Index()
            )
            {
                int row = index / predictor.TimesPerRow;
                for (int c = 0; c < block.Columns.Count + (times is null ? 0 : 1); c++)
                {
                    if (c == replaced || (c == block.Columns.Count && replaced < 0))
                    {
                        output.Number(effect.Time);
                    }
                    else
                    {
                        output.Cell(block.Columns[c < block.Columns.Count ? c : replaced], row);
                    }
                }

                EffectColumns.Write(effect, numbers);
                Array.ForEach(numbers, output.Number);
                output.Text(effect.Supported ? "true" : "false");
                output.EndRow();
            }
        }
    }
}
