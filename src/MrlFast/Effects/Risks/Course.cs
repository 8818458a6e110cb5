namespace MrlFast.Effects.Risks;

/// <summary>One surface for one patient, at each time of a <see cref="HazardGrid"/>.</summary>
internal sealed class Course
{
    private readonly EffectCurve curve;
    private readonly Matrix timeTable;

    /// <param name="curve">The patient's coefficient for each function of time.</param>
    /// <param name="timeTable">A row for each of those functions, and a column for each time.</param>
    public Course(EffectCurve curve, Matrix timeTable)
    {
        (this.curve, this.timeTable) = (curve, timeTable);
        Values = new double[timeTable.Columns];
        for (int function = 0; function < timeTable.Rows; function++)
        {
            VectorKernels.Best.AddScaled(Values, curve.Means[function], timeTable.Row(function));
        }
    }

    public double[] Values { get; }

    /// <summary>The standard deviation of a weighted sum of <see cref="Values"/>.</summary>
    public double Deviation(double[] weights) => curve.Deviation(VectorKernels.Best.Product(timeTable, weights));
}

/// <summary>A patient's <see cref="LogHazards"/>.</summary>
/// <param name="Control">η.</param>
/// <param name="Ratio">θ.</param>
internal sealed record LogCourses(Course Control, Course Ratio);
