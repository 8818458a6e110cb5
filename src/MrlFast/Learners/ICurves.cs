namespace MrlFast.Learners;

/// <summary>A function of time for each subject and arm, linear between shared knots.</summary>
internal interface ICurves
{
    double[] Knots { get; }

    /// <summary>
    /// The time of a row that <see cref="Evaluate"/> writes. A piece starts where the one before it ends.
    /// </summary>
    static double TimeOfRow(double[] times, int row) => times[(row + 1) / 2];

    /// <summary>Writes each subject's values at both ends of pieces that hold no knot.</summary>
    /// <param name="subjects">In the rows of <see cref="Subjects.Values"/>.</param>
    /// <param name="times">The pieces' bounds.</param>
    /// <param name="control">Without treatment: per piece, a row for its start and one for its end.</param>
    /// <param name="treated">With treatment, if that is wanted.</param>
    void Evaluate(Matrix subjects, double[] times, Matrix control, Matrix? treated);
}
