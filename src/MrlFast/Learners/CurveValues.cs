namespace MrlFast.Learners;

/// <summary>Some subjects' curves, to be read at any time.</summary>
internal sealed class CurveValues
{
    private readonly double[] times;
    private readonly Matrix ends;

    /// <param name="curves">The curves.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="treatment">The treatment to assume, or NaN for their own.</param>
    /// <param name="last">The time from which the curves are held level.</param>
    public CurveValues(ICurves curves, Matrix subjects, double treatment, double last)
    {
        times = [0, .. curves.Knots.Where(knot => knot > 0 && knot < last), last];
        ends = Matrix.Zeros(2 * times.Length - 2, subjects.Columns);
        curves.Evaluate(subjects, treatment, times, ends);
    }

    public double At(int subject, double time)
    {
        int piece = Axis.CellOf(times.AsSpan(1..^1), time);
        return double.Lerp(
            ends[2 * piece, subject],
            ends[2 * piece + 1, subject],
            Math.Min(1, (time - times[piece]) / (times[piece + 1] - times[piece]))
        );
    }
}
