using MrlFast.Cohorts;
using MrlFast.Cohorts.Values;
using MrlFast.Effects;
using MrlFast.Populations;
using MrlFast.Text;

namespace MrlFast;

/// <summary>
/// A fitted effect. It holds no subject's row, never changes, and may be used on several threads at once.
/// </summary>
public sealed class EffectModel
{
    internal EffectModel(FittedEffect fitted, CohortCoding coding)
    {
        Fitted = fitted with { Reading = coding.Reading ?? ValueReading.Plain };
        Coding = coding;
    }

    /// <summary>The cohort, the chosen model and the findings.</summary>
    public ModelSummary Summary => Fitted.Summary;

    internal EffectSurface Surface => Fitted.Surface;

    internal SupportMap Support => Fitted.Support;

    internal FittedEffect Fitted { get; }

    internal CohortCoding Coding { get; }

    /// <summary>Null without a population, and in an older file.</summary>
    internal PopulationErrors? Errors { get; init; }

    /// <summary>
    /// The wall time of each stage. A model file leaves it out, so that the same fit gives the same bytes.
    /// </summary>
    internal IReadOnlyDictionary<string, TimeSpan> Timings { get; init; } = new Dictionary<string, TimeSpan>();

    /// <summary>The effect for one patient at one time.</summary>
    /// <param name="time">0 or more, in the unit of the cohort's time column.</param>
    /// <param name="patient">A value for each modifier. The risks need one for each covariate.</param>
    /// <returns>
    /// The effect. Outside the data it is an extrapolation, and <see cref="Effect.Supported"/> is false.
    /// </returns>
    /// <exception cref="InputException">A modifier is missing, or has a level that the fit did not see.</exception>
    public Effect Predict(double time, Patient patient)
    {
        ArgumentNullException.ThrowIfNull(patient);
        return Predict(patient.ToTable(), [time]).Single();
    }

    /// <summary>The effect for each row, at the time in its time column.</summary>
    /// <param name="patients">The modifiers and the time, under the names that they had in the cohort.</param>
    /// <returns>An effect for each row, in order. The table is read as the result is.</returns>
    /// <remarks>
    /// Cells are read as the fit read them. After a fit with <see cref="MissingValues.Keep"/> a missing modifier is no
    /// error. If no subject of the fit lacked it, the row's estimates are NaN, and not <see cref="Effect.Supported"/>.
    /// </remarks>
    /// <exception cref="InputException">A modifier is missing, or has a level that the fit did not see.</exception>
    public IEnumerable<Effect> Predict(Table patients) => Predict(patients, null);

    /// <summary>
    /// The effect for each row at each of several times.
    /// </summary>
    /// <param name="patients">The modifiers, under the names that they had in the cohort.</param>
    /// <param name="times">One or more times that are 0 or more; or null, for each row's own time.</param>
    /// <returns>The first row's effects, then the second's, and so on. The table is read as the result is.</returns>
    /// <exception cref="InputException">A modifier is missing, or has a level that the fit did not see.</exception>
    public IEnumerable<Effect> Predict(Table patients, IReadOnlyList<double>? times)
    {
        ArgumentNullException.ThrowIfNull(patients);
        var workers = new Workers(Environment.ProcessorCount);
        patients = ValueLabels.ForModel(patients, Summary.Covariates, Fitted.Reading);
        var predictor = new Predictor(Fitted, patients, times, workers);
        var blocks = patients.Read(predictor.Columns);
        var parts = blocks.SelectMany(block => predictor.Predict(block, block.Columns));
        return parts.SelectMany(effects => effects);
    }

    /// <summary>The same model, with the intervals of its predictions and its summary at another level.</summary>
    /// <param name="level">A share, such as 0.9.</param>
    /// <remarks>
    /// Simultaneous bands stay at <see cref="ModelSummary.BandLevel"/>. A model from an older file loses its
    /// population's findings, and a notice says so.
    /// </remarks>
    /// <exception cref="InputException">The level is no share, or an older file's model has clusters.</exception>
    public EffectModel WithLevel(double level) => ModelLevel.Moved(this, level);

    /// <summary>
    /// The R-learner's loss of the hazard difference on a held-out cohort, for each subject, less that of no effect.
    /// Lower is better. On one cohort it compares any models that have the same covariates.
    /// </summary>
    /// <param name="cohort">Subjects whom the fit did not see. Their cells are read as the fit read its own.</param>
    /// <param name="options">
    /// Only the columns of the follow-up and the treatment, their codes, the horizon, whether incomplete rows are
    /// dropped, the threads and the progress are used. Null means the fit's.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The cohort cannot be used, or has a level that the fit did not see.</exception>
    public double Loss(Table cohort, FitOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(cohort);
        return new HeldOutLoss(this, cohort, options, learner: null, cancellation).Mean();
    }

    /// <summary>The summary in words and small tables.</summary>
    public string Describe() => SummaryText.Of(Summary);

    /// <summary>A paragraph for a paper's methods that says what this fit did, and its references.</summary>
    public string DescribeMethods() => SummaryText.Methods(Summary);

    /// <summary>The same model, for patients whose cells are to be read another way.</summary>
    internal EffectModel With(ValueReading reading) =>
        new(Fitted, Coding with { Reading = reading }) { Errors = Errors };
}
