using MathNet.Numerics.Integration;
using MrlFast.Cohorts;
using MrlFast.Equations;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Tests.Accumulation;

/// <summary>
/// The published computation, literally: a row of the whole basis for each subject and time point, multiplied out.
/// </summary>
internal static class PseudoData
{
    public static Matrix Sum(
        ScannedCohort cohort,
        WorkingModels nuisance,
        SumRequest request,
        TimeGrid[] grids,
        Weighting weighting,
        long? onlyRow = null
    )
    {
        var result = request.NewResult();
        var rule = new GaussLegendreRule(0, 1, 6);
        foreach (var batch in cohort.Read("", Workers.Single))
        {
            for (int i = 0; i < batch.Count; i++)
            {
                long number = (long)batch.Rows[i];
                if (number != (onlyRow ?? number))
                {
                    continue;
                }

                int fold = cohort.Profile.Sample.Hash.Fold((long)batch.Clusters[i]);
                var model = nuisance.Models[fold];
                var z = new double[batch.CovariateCount];
                double entry = batch.Entries[i],
                    exit = batch.Exits[i],
                    weight = batch.Weights[i];
                double[] cuts = [entry, .. grids[fold].Breaks.Where(time => time > entry && time < exit), exit];
                (double Time, double Width, double Event, double Jump, double Count)[] rows =
                [
                    (exit, 0, batch.Events[i], 0, 1),
                    .. cuts.Skip(1)
                        .SelectMany(
                            (end, k) =>
                                rule.Abscissas.Select(
                                    (x, node) =>
                                        (
                                            cuts[k] + x * (end - cuts[k]),
                                            rule.Weights[node] * (end - cuts[k]),
                                            0.0,
                                            0.0,
                                            0.0
                                        )
                                )
                        ),
                    .. model
                        .Breaks.Where(time => time > entry && time <= exit)
                        .Select(time => (time, 0.0, 0.0, model.Jump(Subject.In(batch.Values, i, z), time), 0.0)),
                ];
                foreach (var row in rows)
                {
                    var at = model.Evaluate(Subject.In(batch.Values, i, z), row.Time);
                    double r = batch.Treatments[i] - at.Propensity,
                        wr = weight * r / (weighting.Share * at.Variance + weighting.Floor);
                    Add(
                        result,
                        request,
                        row.Time,
                        z,
                        request.Measure switch
                        {
                            Measure.Gram => wr * r * row.Width,
                            Measure.Score => wr * (row.Event - row.Jump - at.Hazard * row.Width),
                            Measure.Variance => wr * wr * row.Event,
                            _ => weight * row.Count,
                        }
                    );
                }
            }
        }

        return result;
    }

    private static void Add(Matrix result, SumRequest request, double time, double[] z, double mass)
    {
        if (mass == 0)
        {
            return;
        }

        double[][] margins = Array.ConvertAll(request.Basis.Margins, margin =>
        {
            var values = new double[margin.Size];
            margin.Evaluate(margin.Variable == Margin.Time ? time : z[margin.Variable], values);
            return values;
        });
        double[] b = Array.ConvertAll(request.Basis.Columns, column =>
            column.Factors.Aggregate(1.0, (product, factor) => product * margins[factor.Margin][factor.Function])
        );
        for (int i = 0; i < result.Rows; i++)
        {
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(
                b,
                mass * (request.IsMatrix ? b[i] : 1),
                result.Row(i),
                result.Row(i)
            );
        }
    }
}
