using System.Numerics.Tensors;
using MrlFast.Learners.Additive;
using MrlFast.Numerics;

namespace MrlFast.Basis;

/// <summary>
/// An index: a variable that is computed from the modifiers. It is an additive predictor, or with
/// <paramref name="Exponentiated"/> its exponential.
/// </summary>
internal sealed record Score(AdditivePredictor Predictor, bool Exponentiated)
{
    /// <summary>Keeps the exponential, and its square, finite.</summary>
    private const double LargestExponent = 100;

    /// <summary>
    /// The <see cref="Margin.Variable"/> for a place in <see cref="EffectBasis.Scores"/>. They count down from time's.
    /// </summary>
    public static int Variable(int place) => Margin.Time - 1 - place;

    /// <summary>The inverse of <see cref="Variable"/>.</summary>
    public static int Index(int variable) => Margin.Time - 1 - variable;

    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    public double[] Evaluate(Matrix subjects)
    {
        var values = new double[subjects.Columns];
        Predictor.Evaluate(subjects, values);
        if (Exponentiated)
        {
            TensorPrimitives.MinNumber(values, LargestExponent, values);
            TensorPrimitives.Exp(values, values);
        }

        return values;
    }
}
