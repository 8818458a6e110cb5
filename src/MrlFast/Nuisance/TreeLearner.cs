using MrlFast.Learners.Additive;

namespace MrlFast.Nuisance;

/// <summary>
/// Adaptive's default: a smooth route whose terms may shrink to nothing, corrected by a small network, products and
/// trees.
/// </summary>
internal sealed class TreeLearner : NuisanceLearner
{
    public static TreeLearner Instance { get; } = new();

    public override string Name => "trees";

    /// <summary>
    /// A fit chooses the route from the whole cohort. A caller who has one fold's data alone gets the direct route,
    /// which always holds.
    /// </summary>
    public override NuisanceModel Train(TrainingData data) =>
        new CurveModel(CorrectionSearch.Improve(DirectLearner.Instance.Fit(data, PenaltyForm.WholeTerms), data));
}
