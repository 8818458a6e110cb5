namespace MrlFast.Learners.Additive;

/// <summary>
/// A regression's columns and derivatives, for a run of rows that stays in the cache. Dispose frees them.
/// </summary>
internal sealed class RunDerivatives : IDisposable
{
    private readonly VectorKernels kernels = VectorKernels.Best;
    private readonly Design design;
    private readonly Matrix space;

    /// <param name="design">The columns.</param>
    /// <param name="coefficients">Theirs.</param>
    /// <param name="subjects">The run, in the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="likelihood">Of all rows.</param>
    /// <param name="first">The run's place among those.</param>
    public RunDerivatives(Design design, double[] coefficients, Matrix subjects, Likelihood likelihood, int first)
    {
        this.design = design;
        int functions = likelihood.Time.Functions;
        space = Scratch.RentAligned(design.Size + 2 * functions + Likelihood.Pair(functions, 0), subjects.Columns);
        Columns = space.RowRange(0, design.Size);
        var predictors = space.RowRange(design.Size, functions);
        Scores = space.RowRange(design.Size + functions, functions);
        Curvatures = space.RowRange(design.Size + 2 * functions, Likelihood.Pair(functions, 0));

        design.WriteFeatures(subjects, Columns);
        design.ApplyTreatments(subjects, Columns);
        predictors.Clear();
        for (int c = 0; c < design.Size; c++)
        {
            kernels.AddScaled(predictors.Row(design.Columns[c].Time), coefficients[c], Columns.Row(c));
        }

        LogLikelihood = likelihood.Derive(first, predictors, Scores, Curvatures);
    }

    /// <summary>A row for each of the design's columns, without its function of time.</summary>
    public Matrix Columns { get; }

    /// <summary>A row for each function of time.</summary>
    public Matrix Scores { get; }

    /// <summary>A row for each <see cref="Likelihood.Pair"/> of them.</summary>
    public Matrix Curvatures { get; }

    public double LogLikelihood { get; }

    /// <summary>Adds the run's score, and the lower triangle of its information.</summary>
    public void AddTo(Quadratic sums)
    {
        for (int c = 0; c < design.Size; c++)
        {
            sums.Score[c] += kernels.Dot(Columns.Row(c), Scores.Row(design.Columns[c].Time));
        }

        // The steady block is by far the largest, so it is weighted only against itself.
        var weighted = Scratch.RentAligned(design.Size, Columns.Columns);
        foreach (var (time, (first, count)) in design.Blocks.Index())
        {
            for (int c = 0; c < first + count; c++)
            {
                int pair = Likelihood.Pair(time, design.Columns[c].Time);
                kernels.Multiply(weighted.Row(c), Columns.Row(c), Curvatures.Row(pair));
            }

            var block = Columns.RowRange(first, count);
            var information = sums.Information.RowRange(first, count);
            kernels.AddDots(information.ColumnRange(0, first), block, weighted.RowRange(0, first));
            kernels.AddDots(information.ColumnRange(first, count), block, weighted.RowRange(first, count), lower: true);
        }

        Scratch.Return(weighted);
    }

    public void Dispose() => Scratch.Return(space);
}
