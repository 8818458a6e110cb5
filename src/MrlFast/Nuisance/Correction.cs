using MrlFast.Learners;
using MrlFast.Learners.Additive;

namespace MrlFast.Nuisance;

/// <summary>
/// What is added, at all times and in both arms, to a fold's logit of treatment and to its log hazard.
/// </summary>
/// <param name="HazardTerms">The main effects that the hazard regression's search left out.</param>
/// <param name="Risk">The log event rate whatever the treatment. It is not added, but the search saw it.</param>
/// <param name="Interactions">Null if none were found.</param>
internal sealed record Correction(AdditivePredictor HazardTerms, AdditivePredictor Risk, Interactions? Interactions)
{
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    public Both<double[]> Evaluate(Matrix subjects)
    {
        var shifts = new Both<double[]>(new double[subjects.Columns], new double[subjects.Columns]);
        HazardTerms.Evaluate(subjects, shifts.Hazard);
        Interactions?.AddTo(subjects, shifts);
        return shifts;
    }
}
