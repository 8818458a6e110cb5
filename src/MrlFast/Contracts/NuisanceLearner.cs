namespace MrlFast;

/// <summary>
/// Learns the nuisance functions: the mean treatment ρ(t, z) and the hazard λₘ(t, z) among subjects at risk.
/// Derive from it to plug in a learner of your own.
/// </summary>
public abstract partial class NuisanceLearner
{
    /// <summary>The name in a model's summary.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// Called once for each fold, possibly on several threads at once, with subjects from the other folds.
    /// </summary>
    public abstract NuisanceModel Train(TrainingData data);
}
