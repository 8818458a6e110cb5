namespace MrlFast;

/// <summary>
/// A run of subjects for whom a <see cref="CurveModel"/> writes three curves over the same pieces of time.
/// </summary>
public sealed class CurveBlock
{
    private readonly double[] times;

    internal CurveBlock(Matrix subjects, double[] times, Matrix space)
    {
        (Subjects, this.times) = (subjects, times);
        int rows = 2 * (times.Length - 1);
        LogOdds = new(space.RowRange(0, rows));
        LogControlHazard = new(space.RowRange(rows, rows));
        LogTreatedHazard = new(space.RowRange(2 * rows, rows));
    }

    /// <summary>The number of subjects, which is the length of every span here.</summary>
    public int Count => Subjects.Columns;

    /// <summary>The pieces' bounds, from 0. No piece holds one of the model's breaks.</summary>
    public ReadOnlySpan<double> Times => times;

    /// <summary>The logit of the propensity. <see cref="CurveModel.PropensityIsAtEntry"/> says of which.</summary>
    public BlockCurve LogOdds { get; }

    /// <summary>The log hazard without treatment. With a dose, give both arms the hazard whatever the dose.</summary>
    public BlockCurve LogControlHazard { get; }

    /// <summary>The log hazard with treatment.</summary>
    public BlockCurve LogTreatedHazard { get; }

    internal Matrix Subjects { get; }

    internal double[] Bounds => times;

    /// <summary>One covariate's values, in the order of <see cref="TrainingData.Covariates"/>.</summary>
    public ReadOnlySpan<double> Covariate(int index) => Subjects.Row(SubjectBlock.FirstCovariate + index);
}

/// <summary>
/// A straight line in each piece of time, for each subject of a <see cref="CurveBlock"/>. Write both its ends.
/// </summary>
public sealed class BlockCurve
{
    internal BlockCurve(Matrix ends) => Ends = ends;

    /// <summary>Per piece, a row for its start and one for its end.</summary>
    internal Matrix Ends { get; }

    /// <summary>Each subject's value where a piece starts.</summary>
    public Span<double> AtStart(int piece) => Ends.Row(2 * piece);

    /// <summary>Each subject's value where a piece ends. The next may start at another.</summary>
    public Span<double> AtEnd(int piece) => Ends.Row(2 * piece + 1);
}
