using MrlFast.Nuisance;
using MrlFast.Simulation;

namespace MrlFast;

// The built-in learners are named here, above the layers that hold them, so that the contract needs none of those.
public abstract partial class NuisanceLearner
{
    /// <summary>
    /// The paper's route: an additive logistic propensity, and a hazard regression from which ρ follows.
    /// </summary>
    public static NuisanceLearner Splines => SmoothLearner.Composed;

    /// <summary>
    /// Regresses the treatment on time and covariates among those at risk.
    /// It assumes nothing about who enters or leaves the risk set.
    /// </summary>
    public static NuisanceLearner Direct => SmoothLearner.OnRiskSets;

    /// <summary>
    /// The adaptive method's default: penalised splines in which useless covariates shrink to nothing, with a search
    /// for pairs of covariates, cut-offs and rules on scores. It takes either route, as the design needs.
    /// </summary>
    public static NuisanceLearner Trees => InteractionLearner.Instance;

    /// <summary>A simulation scenario's true functions. The data need its covariates z1, z2 and so on.</summary>
    public static NuisanceLearner Oracle(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        return new OracleLearner(scenario);
    }
}
