using MrlFast.Kernels.Contract;

namespace MrlFast.Kernels.Scalar;

/// <summary>
/// The reference for the first stage: one subject's nuisance values to its vector for each time axis.
/// </summary>
internal static class ScalarMoments
{
    public static void Integrate(KernelPlan plan, SubjectBlock block, int subject, Span<double[]> vectors)
    {
        var grid = plan.Grids[block.Fold];
        double entry = block.Values[SubjectBlock.Entry, subject],
            exit = block.Values[SubjectBlock.Exit, subject];
        double weight = block.Values[SubjectBlock.Weight, subject];
        foreach (double[] vector in vectors)
        {
            Array.Clear(vector);
        }

        Span<double> masses = stackalloc double[4];
        for (int span = 0, last = grid.SpanOf(exit); span <= last; span++)
        {
            double left = grid.Breaks[span],
                right = grid.Breaks[span + 1];
            double from = Math.Clamp(entry, left, right),
                to = Math.Clamp(exit, from, right);
            for (int node = 0; node <= TimeGrid.Nodes; node++)
            {
                bool end = node == TimeGrid.Nodes;
                double time = end ? to : from + (to - from) * TimeGrid.NodePositions[node];
                var (propensity, hazard, variance) =
                    block.Form == NuisanceForm.Table
                        ? FromTable(block, subject, span, node)
                        : FromCurves(block, grid, subject, span, time);
                double residual = block.Values[SubjectBlock.Treatment, subject] - propensity;
                double weighted = weight * residual / (plan.Weighting.Share * variance + plan.Weighting.Floor);
                double width = end ? 0 : (to - from) * TimeGrid.NodeWeights[node];
                double events = end && span == last ? block.Values[SubjectBlock.Event, subject] : 0;
                double jump = end && block.Form == NuisanceForm.Table && to > from ? hazard : 0;
                masses[(int)Measure.Gram] = weighted * residual * width;
                masses[(int)Measure.Score] = weighted * (events - jump - hazard * width);
                masses[(int)Measure.Variance] = weighted * weighted * events;
                masses[(int)Measure.Count] = end && span == last ? weight : 0;

                for (int a = 0; a < vectors.Length; a++)
                {
                    var axis = plan.TimeAxes[a];
                    double mass = masses[(int)axis.Measure];
                    for (
                        int power = 0;
                        power < axis.Powers && mass != 0;
                        power++, mass *= (time - left) / (right - left)
                    )
                    {
                        for (int j = 0; j < axis.Width; j++)
                        {
                            vectors[a][j] += mass * grid.Coefficients[a][(span * axis.Powers + power) * axis.Width + j];
                        }
                    }
                }
            }
        }
    }

    private static (double Propensity, double Hazard, double Variance) FromTable(
        SubjectBlock block,
        int subject,
        int span,
        int node
    )
    {
        int row = span * SubjectBlock.TableRows + 3 * node;
        return (block.Nuisance[row, subject], block.Nuisance[row + 1, subject], block.Nuisance[row + 2, subject]);
    }

    private static (double Propensity, double Hazard, double Variance) FromCurves(
        SubjectBlock block,
        TimeGrid grid,
        int subject,
        int span,
        double time
    )
    {
        double depletion = 0;
        for (int piece = 0; ; piece++)
        {
            bool last = span < grid.PieceStarts[piece + 1];
            double elapsed =
                (last ? time : grid.Breaks[grid.PieceStarts[piece + 1]]) - grid.Breaks[grid.PieceStarts[piece]];
            var curves = block.Nuisance.Slice(piece * SubjectBlock.CurveRows, SubjectBlock.CurveRows, subject, 1);
            if (block.Form == NuisanceForm.DepletingCurves)
            {
                depletion +=
                    Cumulative(curves[4, 0], curves[5, 0], elapsed) - Cumulative(curves[2, 0], curves[3, 0], elapsed);
            }

            if (last)
            {
                double logit = Math.Clamp(
                    curves[0, 0] + curves[1, 0] * elapsed - depletion,
                    -SubjectBlock.MaxLogit,
                    SubjectBlock.MaxLogit
                );
                double propensity = 1 / (1 + Math.Exp(-logit));
                double control = Math.Exp(curves[2, 0] + curves[3, 0] * elapsed),
                    treated = Math.Exp(curves[4, 0] + curves[5, 0] * elapsed);
                return (
                    propensity,
                    propensity * treated + (1 - propensity) * control,
                    (1 - propensity) * treated + propensity * control
                );
            }
        }
    }

    /// <summary>∫ exp(level + slope · t) dt from 0, through sinh, which does not cancel.</summary>
    private static double Cumulative(double level, double slope, double elapsed)
    {
        double half = slope * elapsed / 2;
        return Math.Exp(level + half) * elapsed * (half == 0 ? 1 : Math.Sinh(half) / half);
    }
}
