using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Text;

namespace MrlFast;

/// <summary>
/// A fitted effect. It holds no subject's row, never changes, and may be used on several threads at once.
/// </summary>
public sealed class EffectModel
{
    internal EffectModel(ModelSummary summary, EffectSurface surface, SupportMap support, CohortCoding coding) =>
        (Summary, Surface, Support, Coding) = (summary, surface, support, coding);

    /// <summary>The cohort, the chosen model and the findings.</summary>
    public ModelSummary Summary { get; }

    internal EffectSurface Surface { get; }

    internal SupportMap Support { get; }

    internal FittedEffect Fitted => new(Summary, Surface, Support);

    internal CohortCoding Coding { get; }

    /// <summary>
    /// The wall time of each stage. A model file leaves it out, so that the same fit gives the same bytes.
    /// </summary>
    internal IReadOnlyDictionary<string, TimeSpan> Timings { get; init; } = new Dictionary<string, TimeSpan>();

    /// <summary>The effect for one patient at one time.</summary>
    /// <exception cref="InputException">A modifier is missing, or has a level that the fit did not see.</exception>
    public Effect Predict(double time, Patient patient)
    {
        ArgumentNullException.ThrowIfNull(patient);
        return Predict(patient.ToTable(), [time]).Single();
    }

    /// <summary>The effect for each row, at the time in its time column.</summary>
    /// <exception cref="InputException">A modifier is missing, or has a level that the fit did not see.</exception>
    public IEnumerable<Effect> Predict(Table patients) => Predict(patients, null);

    /// <summary>
    /// The effect for each row at each of <paramref name="times"/>, row by row; or if they are null, at the row's own
    /// time. The table needs only the modifiers, and is read as the result is.
    /// </summary>
    /// <exception cref="InputException">A modifier is missing, or has a level that the fit did not see.</exception>
    public IEnumerable<Effect> Predict(Table patients, IReadOnlyList<double>? times)
    {
        ArgumentNullException.ThrowIfNull(patients);
        var predictor = new Predictor(Fitted, patients, times, new(Environment.ProcessorCount));
        return patients
            .Read(predictor.Columns)
            .SelectMany(block => predictor.Predict(block, block.Columns))
            .SelectMany(effects => effects);
    }

    /// <summary>The summary in words and small tables.</summary>
    public string Describe() => SummaryText.Of(Summary);
}
