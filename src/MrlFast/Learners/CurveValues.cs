namespace MrlFast.Learners;

/// <summary>Some subjects' curves, to be read at any time.</summary>
internal sealed class CurveValues
{
    private readonly double[] times;
    private readonly double[] treatments;
    private readonly Matrix control;
    private readonly Matrix treated;

    /// <param name="curves">The curves.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="last">The time from which the curves are held level.</param>
    public CurveValues(ICurves curves, Matrix subjects, double last)
    {
        times = [0, .. curves.Knots.Where(knot => knot > 0 && knot < last), last];
        treatments = subjects.Row(SubjectBlock.Treatment).ToArray();
        control = Matrix.Zeros(2 * times.Length - 2, subjects.Columns);
        treated = Matrix.Zeros(control.Rows, control.Columns);
        curves.Evaluate(subjects, times, control, treated);
    }

    /// <summary>Under the subject's own treatment, unless another is given. A dose lies between the arms.</summary>
    public double At(int subject, double time, double? treatment = null)
    {
        int piece = Axis.CellOf(times.AsSpan(1..^1), time);
        double share = Math.Min(1, (time - times[piece]) / (times[piece + 1] - times[piece]));
        double In(Matrix arm) => double.Lerp(arm[2 * piece, subject], arm[2 * piece + 1, subject], share);
        return double.Lerp(In(control), In(treated), treatment ?? treatments[subject]);
    }
}
