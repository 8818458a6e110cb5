using MrlFast.Cohorts.Values;

namespace MrlFast.Effects;

/// <summary>Predictions as rows of numbers, in the layout of the C interface.</summary>
internal static class EffectRows
{
    /// <summary>MRLFAST_EFFECT_COLUMNS: the time, three estimates, and whether they are supported.</summary>
    public const int EffectCount = 11;

    /// <summary>MRLFAST_RISK_COLUMNS: five estimates.</summary>
    public const int RiskCount = 15;

    /// <summary>
    /// Predicts a table into rows of <see cref="EffectCount"/> numbers, and <see cref="RiskCount"/> more if risks are
    /// wanted. Rows that do not fit in the output are only counted.
    /// </summary>
    /// <returns>How many numbers the whole result has, and the predictor, which has then seen every row.</returns>
    public static (long Length, Predictor Predictor) Fill(
        Span<double> output,
        FittedEffect model,
        Table patients,
        IReadOnlyList<double>? times,
        bool wantsRisks,
        CancellationToken cancellation
    )
    {
        var workers = new Workers(Environment.ProcessorCount, cancellation);
        patients = ValueLabels.ForModel(patients, model.Summary.Covariates, model.Reading);
        var predictor = new Predictor(model, patients, times, workers, wantsRisks);
        int width = wantsRisks ? EffectCount + RiskCount : EffectCount;
        long length = 0;
        foreach (var block in patients.Read(predictor.Columns))
        {
            foreach (var effect in predictor.Predict(block, block.Columns).SelectMany(effects => effects))
            {
                if (length + width <= output.Length)
                {
                    FillRow(effect, output.Slice((int)length, width));
                }

                length += width;
            }
        }

        return (length, predictor);
    }

    private static void FillRow(Effect effect, Span<double> row)
    {
        row.Fill(double.NaN);
        row[0] = effect.Time;
        EffectColumns.Write(effect, row[1..]);
        row[EffectCount - 1] = effect.Supported ? 1 : 0;
        if (row.Length > EffectCount)
        {
            EffectColumns.WriteRisks(effect, row[EffectCount..]);
        }
    }
}
