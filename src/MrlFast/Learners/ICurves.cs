using System.Text.Json.Serialization;
using MrlFast.Learners.Additive;
using MrlFast.Learners.Hazards;

namespace MrlFast.Learners;

/// <summary>A function of time for each subject, linear between shared knots. Ranks exchange it as JSON.</summary>
[JsonDerivedType(typeof(HazardModel), "hazard")]
[JsonDerivedType(typeof(AdditivePredictor), "baseline")]
[JsonDerivedType(typeof(RiskSetPropensity), "risk set")]
internal interface ICurves
{
    double[] Knots { get; }

    /// <summary>
    /// The time of a row that <see cref="Evaluate"/> writes. A piece starts where the one before it ends.
    /// </summary>
    static double TimeOfRow(double[] times, int row) => times[(row + 1) / 2];

    /// <summary>Writes each subject's values at both ends of pieces that hold no knot.</summary>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="treatment">The treatment to assume, or NaN for each subject's own.</param>
    /// <param name="times">The pieces' bounds.</param>
    /// <param name="ends">Per piece, a row for its start and one for its end.</param>
    void Evaluate(Matrix subjects, double treatment, double[] times, Matrix ends);
}
