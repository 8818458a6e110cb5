using MrlFast.Learners.Additive;
using MrlFast.Nuisance;

namespace MrlFast.Basis;

/// <summary>
/// Two indices: the modifiers' part in the working models. A hazard difference often grows with a patient's risk, and
/// doctors often treat whom they expect to benefit. With fewer than two modifiers there are none.
/// </summary>
internal sealed class ModifierScores(MainEffects effects, int[] modifiers)
{
    /// <summary>The treatment index: the log odds of treatment.</summary>
    public AdditivePredictor? Treatment => modifiers.Length < 2 ? null : effects.Treatment.Value.Within(modifiers);

    /// <summary>The risk index, which is the hazard relative to the cohort's, and then the treatment index.</summary>
    public Score[] Both() =>
        Treatment is { } logOdds
            ?
            [
                new(effects.Hazard.Value.Within(modifiers) with { Intercept = 0 }, Exponentiated: true),
                new(logOdds, Exponentiated: false),
            ]
            : [];
}
