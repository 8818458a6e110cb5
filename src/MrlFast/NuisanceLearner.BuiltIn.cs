using MrlFast.Nuisance;
using MrlFast.Simulation;

namespace MrlFast;

// The built-in learners are named here, above the layers that hold them, so that the contract needs none of those.
public abstract partial class NuisanceLearner
{
    /// <summary>
    /// The paper's route: an additive logistic propensity, and a hazard regression from which ρ follows.
    /// </summary>
    public static NuisanceLearner Splines => ComposedLearner.Instance;

    /// <summary>
    /// Regresses the treatment on time and covariates among those at risk.
    /// It assumes nothing about who enters or leaves the risk set.
    /// </summary>
    public static NuisanceLearner Direct => DirectLearner.Instance;

    /// <summary>
    /// The adaptive method's default. It starts from <see cref="Splines"/> or <see cref="Direct"/>, as the design
    /// needs, lets useless covariates fade, and finds the confounders' interactions with a small network, products and
    /// trees.
    /// </summary>
    public static NuisanceLearner Trees => TreeLearner.Instance;

    /// <summary>A simulation scenario's true functions. The data need its covariates z1, z2 and so on.</summary>
    public static NuisanceLearner Oracle(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        return new OracleLearner(scenario);
    }
}
