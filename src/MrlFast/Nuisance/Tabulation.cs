namespace MrlFast.Nuisance;

/// <summary>Asks an outside model for its values at each subject's quadrature nodes.</summary>
internal static class Tabulation
{
    public static BoundedCounts Fill(NuisanceModel model, SubjectBlock block, TimeGrid grid, int first, int count)
    {
        var covariates = new double[block.SourceRows - SubjectBlock.FirstCovariate - 1];
        var breaks = model.Breaks.ToHashSet();
        bool[] jumps = Array.ConvertAll(grid.Breaks, breaks.Contains);
        block.Nuisance.ColumnRange(first, count).Clear();
        for (int i = first; i < Math.Min(first + count, block.Count); i++)
        {
            for (int c = 0; c < covariates.Length; c++)
            {
                covariates[c] = block.Values[SubjectBlock.FirstCovariate + c, i];
            }

            var subject = new Subject((long)block.Values[block.SourceRows - 1, i], covariates);
            double entry = block.Values[SubjectBlock.Entry, i],
                exit = block.Values[SubjectBlock.Exit, i];
            for (int span = grid.SpanOf(entry), last = grid.SpanOf(exit); span <= last; span++)
            {
                double from = Math.Max(entry, grid.Breaks[span]),
                    to = Math.Min(exit, grid.Breaks[span + 1]);
                bool jumpsAtEnd = jumps[span + 1] && to == grid.Breaks[span + 1];
                for (int node = 0; node < TimeGrid.Nodes + (jumpsAtEnd || span == last ? 1 : 0); node++)
                {
                    bool end = node == TimeGrid.Nodes;
                    double time = end ? to : from + (to - from) * TimeGrid.NodePositions[node];
                    var value = model.Evaluate(subject, time);
                    double hazard =
                        !end ? value.Hazard
                        : jumpsAtEnd ? model.Jump(subject, time)
                        : 0;
                    if (
                        value is not { Propensity: >= 0 and <= 1, Variance: >= 0 and <= Limits.Magnitude }
                        || hazard is not (>= 0 and <= Limits.Magnitude)
                    )
                    {
                        throw Unusable(
                            subject.Row,
                            time,
                            value with
                            {
                                Hazard = end && !jumpsAtEnd ? value.Hazard : hazard,
                            }
                        );
                    }

                    int row = span * SubjectBlock.TableRows + 3 * node;
                    (block.Nuisance[row, i], block.Nuisance[row + 1, i], block.Nuisance[row + 2, i]) = (
                        value.Propensity,
                        hazard,
                        value.Variance
                    );
                }
            }
        }

        return default;
    }

    public static InputException Unusable(long row, double time, NuisanceValue value) =>
        new(
            Invariant(
                $"The nuisance model gave a propensity of {value.Propensity} and a hazard of {value.Hazard} for subject {row + 1} at time {time}. "
            )
                + "A propensity is from 0 to 1, and a hazard is finite and not negative. "
                + "Bound the model's values, or use another --nuisance."
        );
}
