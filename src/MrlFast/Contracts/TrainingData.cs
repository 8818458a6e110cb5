namespace MrlFast;

/// <summary>The subjects that a fold's nuisance functions may learn from.</summary>
public sealed class TrainingData
{
    private readonly Lazy<Subjects> subjects;

    internal TrainingData(int fold, FitOptions options, Func<int, Subjects> draw)
    {
        (Fold, Options, Draw) = (fold, options, draw);
        subjects = new(() => draw(options.NuisanceSample));
    }

    /// <summary>The fold, from 0, whose subjects the model will be asked about.</summary>
    public int Fold { get; }

    /// <summary>The number of subjects.</summary>
    public int Count => Subjects.Count;

    /// <summary>
    /// The covariates, in the order of <see cref="Covariate(int)"/> and of <see cref="Subject.Covariates"/>.
    /// </summary>
    public IReadOnlyList<Covariate> Covariates => AllCovariates;

    /// <summary>The times of entry, which are 0 without delayed entry.</summary>
    public ReadOnlySpan<double> Entries => Subjects.Entries;

    /// <summary>The times at which follow-up ended.</summary>
    public ReadOnlySpan<double> Exits => Subjects.Exits;

    /// <summary>1 for the event, and 0 for censoring or a competing event.</summary>
    public ReadOnlySpan<double> Events => Subjects.Events;

    /// <summary>
    /// 0 or 1. A dose is scaled so that the cohort's lowest is 0 and its highest 1, and ρ is on that scale too.
    /// </summary>
    public ReadOnlySpan<double> Treatments => Subjects.Treatments;

    /// <summary>
    /// Weights that a learner must use: beside any sampling weights, they undo the oversampling of events in a
    /// large cohort.
    /// </summary>
    public ReadOnlySpan<double> Weights => Subjects.Weights;

    /// <summary>Set when the fit is cancelled.</summary>
    public CancellationToken Cancellation { get; internal init; }

    internal FitOptions Options { get; }

    /// <summary>Draws a sample of at most so many subjects from the other folds.</summary>
    internal Func<int, Subjects> Draw { get; }

    internal Subjects Subjects => subjects.Value;

    internal Covariate[] AllCovariates { get; init; } = [];

    /// <summary>The whole cohort's events per unit of person-time.</summary>
    internal double EventRate { get; init; }

    /// <summary>The whole cohort's latest exit.</summary>
    internal double LastExit { get; init; }

    /// <summary>One covariate's values. A category is the index of its level.</summary>
    public ReadOnlySpan<double> Covariate(int index) => Subjects.Covariate(index);
}
