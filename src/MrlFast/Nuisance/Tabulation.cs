namespace MrlFast.Nuisance;

/// <summary>Asks an outside model for its values at each subject's quadrature nodes.</summary>
internal static class Tabulation
{
    /// <summary>ρ, λₘ and v.</summary>
    public const int RowsPerNode = 3;

    /// <summary>
    /// Writes a run of the block's subjects in the form <see cref="NuisanceForm.Table"/>. Nothing is bounded.
    /// </summary>
    public static BoundedCounts Fill(NuisanceModel model, SubjectBlock block, TimeGrid grid, int first, int count)
    {
        var modelBreaks = model.Breaks.ToHashSet();
        bool[] mayJump = Array.ConvertAll(grid.Breaks, modelBreaks.Contains);
        var covariates = new double[block.SourceRows - Subjects.ExtraRows - SubjectBlock.FirstCovariate];

        block.Nuisance.ColumnRange(first, count).Clear();
        int end = Math.Min(first + count, block.Count);
        for (int i = first; i < end; i++)
        {
            FillSubject(model, Subject.In(block.Values, i, covariates), block, i, grid, mayJump);
        }

        return default;
    }

    private static void FillSubject(
        NuisanceModel model,
        Subject subject,
        SubjectBlock block,
        int column,
        TimeGrid grid,
        bool[] mayJump
    )
    {
        double entry = block.Values[SubjectBlock.Entry, column];
        double exit = block.Values[SubjectBlock.Exit, column];
        int lastSpan = grid.SpanOf(exit);
        for (int span = grid.SpanOf(entry); span <= lastSpan; span++)
        {
            double from = Math.Max(entry, grid.Breaks[span]);
            double to = Math.Min(exit, grid.Breaks[span + 1]);
            for (int node = 0; node < TimeGrid.Nodes; node++)
            {
                double time = from + (to - from) * TimeGrid.NodePositions[node];
                var value = model.Evaluate(subject, time);
                if (!IsUsable(value, value.Hazard))
                {
                    throw NuisanceModel.Unusable(subject.Row, time, value);
                }

                Write(block.Nuisance, span, node, column, value, value.Hazard);
            }

            // A span's end matters only for a jump of Λₘ, or for an event at the exit. The jump stands for λₘ there.
            bool jumps = mayJump[span + 1] && to == grid.Breaks[span + 1];
            if (jumps || span == lastSpan)
            {
                var value = model.Evaluate(subject, to);
                double jump = jumps ? model.Jump(subject, to) : 0;
                if (!IsUsable(value, jump))
                {
                    throw NuisanceModel.Unusable(subject.Row, to, jumps ? value with { Hazard = jump } : value);
                }

                Write(block.Nuisance, span, TimeGrid.Nodes, column, value, jump);
            }
        }
    }

    private static bool IsUsable(NuisanceValue value, double hazard) =>
        value.Propensity is >= 0 and <= 1
        && value.Variance is >= 0 and <= Limits.Magnitude
        && hazard is >= 0 and <= Limits.Magnitude;

    private static void Write(Matrix table, int span, int node, int column, NuisanceValue value, double hazard)
    {
        int row = span * SubjectBlock.TableRows + RowsPerNode * node;
        table[row, column] = value.Propensity;
        table[row + 1, column] = hazard;
        table[row + 2, column] = value.Variance;
    }
}
