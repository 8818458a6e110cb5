using MrlFast.Effects.Risks;

namespace MrlFast.Effects;

/// <summary>One time, as the difference's surface and as the hazards' grid see it.</summary>
/// <param name="OnSurface">From <see cref="EffectSurface.At"/>.</param>
/// <param name="OnGrid">From <see cref="HazardGrid.At"/>, if the model has hazards.</param>
internal sealed record Instant(TimePoint OnSurface, TimePoint? OnGrid);

/// <summary>All that a prediction needs.</summary>
/// <param name="Summary">Names the columns and their levels.</param>
/// <param name="Surface">The fit on the difference scale.</param>
/// <param name="Support">Where both arms had data.</param>
/// <param name="Hazards">Both arms' hazards, if the model has them.</param>
internal sealed record FittedEffect(
    ModelSummary Summary,
    EffectSurface Surface,
    SupportMap Support,
    HazardPair? Hazards
)
{
    /// <summary>The hazards, if the hazard difference comes from them and not from <see cref="Surface"/>.</summary>
    public HazardPair? LeadingPair => Hazards is { Recipe.GivesDifferences: true } ? Hazards : null;

    public Instant At(double time) => new(Surface.At(time), Hazards?.Grid.At(time));

    /// <summary>Each patient's effects in turn.</summary>
    /// <param name="patients">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="times">The times for a patient, by their place.</param>
    /// <param name="getsRisks">Per patient: whether all covariates are known, and risks are wanted.</param>
    public List<Effect> Effects(Matrix patients, Func<int, Instant[]> times, ReadOnlySpan<bool> getsRisks)
    {
        bool needsHazards = LeadingPair is not null || getsRisks.Contains(true);
        var hazards = needsHazards ? Hazards?.Of(patients) : null;
        var curves = LeadingPair is null ? Surface.Curves(Surface.Basis.Features(patients)) : null;
        ulong[] intervals = Support.Intervals(patients);

        var effects = new List<Effect>();
        for (int i = 0; i < patients.Columns; i++)
        {
            var risks = hazards is null ? null : new PatientRisks(Hazards!, hazards[i]);
            foreach (var (onSurface, onGrid) in times(i))
            {
                bool supported = Support.Holds(intervals[i], onSurface.Time);
                var effect = curves?[i].At(onSurface, supported, Summary.IsCauseSpecific)
                    ?? risks!.Differences(onGrid!, supported, Summary.IsCauseSpecific);
                effects.Add(risks is not null && getsRisks[i] ? risks.Complete(effect, onGrid!) : effect);
            }
        }

        return effects;
    }

    /// <summary>Each subject's τ at their own exit, without its uncertainty.</summary>
    public double[] DifferencesAtExit(Matrix subjects)
    {
        var kernels = VectorKernels.Best;
        if (LeadingPair is not { } pair)
        {
            return Surface.Function.AtExits(subjects);
        }

        var onGrid = pair.Differences(subjects);
        var differences = new double[subjects.Columns];
        for (int i = 0; i < differences.Length; i++)
        {
            differences[i] = kernels.Dot(onGrid.Row(i), pair.Grid.At(subjects[SubjectBlock.Exit, i]).Values);
        }

        return differences;
    }

    /// <summary>Each subject's T at one time, without its uncertainty.</summary>
    public double[] CumulativeDifferences(Matrix subjects, Instant time) =>
        LeadingPair is { } pair
            ? VectorKernels.Best.Product(pair.Differences(subjects), time.OnGrid!.Integrals)
            : VectorKernels.Best.Product(
                Surface.Function.TimeCoefficients(subjects).Transposed(),
                time.OnSurface.Integrals
            );
}
