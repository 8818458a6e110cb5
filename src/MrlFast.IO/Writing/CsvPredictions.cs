namespace MrlFast.IO.Writing;

/// <summary>
/// Writes predictions as CSV. Spelling the numbers takes a third of the time, so runs of rows share it.
/// </summary>
internal static class CsvPredictions
{
    private const int RowsPerRun = 256;

    public static void Write(PredictionOutput table, Stream stream)
    {
        var header = new CsvOutput();
        header.Header(table.Header);
        header.MoveTo(stream);
        var runs = new List<CsvOutput>();
        foreach (var part in table.Predict())
        {
            while (runs.Count * RowsPerRun < part.Effects.Length)
            {
                runs.Add(new());
            }

            table.Workers.ForRanges(part.Effects.Length, RowsPerRun, (first, count) =>
            {
                for (int k = first; k < first + count; k++)
                {
                    WriteRow(runs[first / RowsPerRun], table, part, k);
                }
            });
            runs.ForEach(run => run.MoveTo(stream));
        }
    }

    private static void WriteRow(CsvOutput output, PredictionOutput table, PredictedRows part, int index)
    {
        ref readonly var effect = ref part.Effects[index];
        foreach (int source in table.Sources)
        {
            if (source == PredictionOutput.PredictionTime)
            {
                output.Number(effect.Time);
            }
            else
            {
                output.Cell(part.Block.Columns[source], part.FirstRow + index / table.TimesPerRow);
            }
        }

        Span<double> numbers = stackalloc double[table.NumberCount];
        table.WriteNumbers(effect, numbers);
        for (int k = 0; k < numbers.Length; k++)
        {
            output.Number(numbers[k]);
            if (k + 1 == table.SupportedAfter)
            {
                output.Text(effect.Supported ? "true" : "false");
            }
        }

        output.EndRow();
    }
}
