using MrlFast.Numerics;
using MrlFast.Regression.Additive;

namespace MrlFast.Basis;

/// <summary>
/// A variable that is computed from the modifiers: an additive predictor, or with <paramref name="Exponentiated"/> its
/// exponential.
/// </summary>
internal sealed record Score(AdditivePredictor Predictor, bool Exponentiated)
{
    /// <summary>Scores are numbered downward from <see cref="Margin.Time"/>.</summary>
    public static int Variable(int index) => Margin.Time - 1 - index;

    public static int Index(int variable) => Margin.Time - 1 - variable;

    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    public double[] Evaluate(Matrix subjects)
    {
        var values = new double[subjects.Columns];
        Predictor.Evaluate(subjects, values);
        for (int i = 0; i < values.Length && Exponentiated; i++)
        {
            values[i] = Math.Exp(Math.Min(values[i], 100));
        }

        return values;
    }
}
