using MrlFast.Cohorts;
using MrlFast.Nuisance;
using MrlFast.Simulation;

namespace MrlFast;

/// <summary>
/// Learns the nuisance functions: the mean treatment ρ(t, z) and the hazard λₘ(t, z) among subjects at risk.
/// Derive from it to plug in a learner of your own.
/// </summary>
public abstract class NuisanceLearner
{
    /// <summary>The paper's route: an additive logistic propensity, and a hazard regression from which ρ follows.</summary>
    public static NuisanceLearner Splines { get; } = new ComposedLearner();

    /// <summary>Regresses the treatment on time and covariates among those at risk. It assumes nothing about who enters or leaves the risk set.</summary>
    public static NuisanceLearner Direct { get; } = new DirectLearner();

    /// <summary>The name in a model's summary.</summary>
    public abstract string Name { get; }

    /// <summary>A simulation scenario's true functions. The data need its covariates z1, z2 and so on.</summary>
    public static NuisanceLearner Oracle(Scenario scenario) =>
        new OracleLearner(scenario ?? throw new ArgumentNullException(nameof(scenario)));

    /// <summary>Called once for each fold, possibly on several threads at once, with subjects from the other folds.</summary>
    public abstract NuisanceModel Train(TrainingData data);
}

/// <summary>The subjects that a fold's nuisance functions may learn from.</summary>
public sealed class TrainingData
{
    private readonly Lazy<Subjects> subjects;

    internal TrainingData(CohortProfile profile, FitOptions options, int fold, CancellationToken cancellation)
    {
        (Profile, Options, Fold, Cancellation) = (profile, options, fold, cancellation);
        subjects = new(() => profile.Sample.Draw(options.NuisanceSample, fold));
    }

    /// <summary>The fold, from 0, whose subjects the model will be asked about.</summary>
    public int Fold { get; }

    /// <summary>The number of subjects.</summary>
    public int Count => Subjects.Count;

    /// <summary>The covariates, in the order of <see cref="Covariate(int)"/> and of <see cref="Subject.Covariates"/>.</summary>
    public IReadOnlyList<Covariate> Covariates => Profile.Covariates;

    /// <summary>The times of entry, which are 0 without delayed entry.</summary>
    public ReadOnlySpan<double> Entries => Subjects.Entries;

    /// <summary>The times at which follow-up ended.</summary>
    public ReadOnlySpan<double> Exits => Subjects.Exits;

    /// <summary>1 for the event, and 0 for censoring or a competing event.</summary>
    public ReadOnlySpan<double> Events => Subjects.Events;

    /// <summary>0 or 1. A dose is scaled so that the cohort's lowest is 0 and its highest 1, and ρ is on that scale too.</summary>
    public ReadOnlySpan<double> Treatments => Subjects.Treatments;

    /// <summary>Weights that a learner must use: beside any sampling weights, they undo the oversampling of events in a large cohort.</summary>
    public ReadOnlySpan<double> Weights => Subjects.Weights;

    /// <summary>Set when the fit is cancelled.</summary>
    public CancellationToken Cancellation { get; }

    internal CohortProfile Profile { get; }

    internal FitOptions Options { get; }

    internal Subjects Subjects => subjects.Value;

    /// <summary>One covariate's values. A category is the index of its level.</summary>
    public ReadOnlySpan<double> Covariate(int index) => Subjects.Covariate(index);
}
