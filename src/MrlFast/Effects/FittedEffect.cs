using MrlFast.Cohorts.Values;
using MrlFast.Effects.Risks;
using MrlFast.Numerics;

namespace MrlFast.Effects;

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
    /// <summary>Names the columns and their levels, and gives the level of the intervals.</summary>
    public ModelSummary Summary
    {
        get;
        init => (field, CriticalValue) = (value, CriticalValueOf(value));
    } = Summary;

    /// <summary>The standard errors, as the surfaces give them, that an interval reaches.</summary>
    public double CriticalValue { get; private init; } = CriticalValueOf(Summary);

    /// <summary>How the fit read its cells.</summary>
    public ValueReading Reading { get; init; } = ValueReading.Plain;

    /// <summary>The hazards, if the hazard difference comes from them and not from <see cref="Surface"/>.</summary>
    public HazardPair? LeadingPair => Hazards is { Recipe.GivesDifferences: true } ? Hazards : null;

    /// <summary>Writes each patient's effects in turn.</summary>
    /// <param name="patients">A few dozen, in the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="times">The times for all, or null for each one's exit.</param>
    /// <param name="getsRisks">Per patient: whether all covariates are known, and risks are wanted.</param>
    /// <param name="withIntervals">If not, the bounds are NaN.</param>
    /// <param name="effects">The target.</param>
    public void Write(
        Matrix patients,
        double[]? times,
        ReadOnlySpan<bool> getsRisks,
        bool withIntervals,
        Span<Effect> effects
    )
    {
        // The columns that pad the run to whole vectors are zeros, which is a level of any covariate.
        using var bench = new Workbench(Matrix.RoundUp(patients.Columns, Matrix.Line));
        var padded = bench.Zeros(patients.Rows);
        patients.CopyTo(padded);
        bool needsHazards = Hazards is not null && (LeadingPair is not null || getsRisks.Contains(true));
        double? criticalValue = withIntervals ? CriticalValue : null;
        var risks = needsHazards ? PatientRisks.Of(Hazards!, padded, criticalValue, bench) : null;
        var differences = LeadingPair is null ? new PatientDifferences(Surface, padded, criticalValue, bench) : null;
        ulong[] intervals = Support.Intervals(patients);

        var atTime = new Effect[patients.Columns];
        int timeCount = times?.Length ?? 1;
        for (int k = 0; k < timeCount; k++)
        {
            var own = padded.Row(SubjectBlock.Exit);
            if (times is not null)
            {
                own.Fill(times[k]);
            }

            risks?.MoveTo(own);
            var (hazards, cumulatives) = differences?.At(own) ?? risks!.Differences();
            for (int i = 0; i < atTime.Length; i++)
            {
                atTime[i] = new()
                {
                    Time = own[i],
                    HazardDifference = hazards[i],
                    CumulativeHazardDifference = cumulatives[i],
                    SurvivalRatio = Summary.IsCauseSpecific ? null : SurvivalRatio.Of(cumulatives[i]),
                    Supported = Support.Holds(intervals[i], own[i]),
                };
            }

            if (getsRisks.Contains(true))
            {
                risks?.Complete(atTime, getsRisks);
            }

            for (int i = 0; i < atTime.Length; i++)
            {
                effects[i * timeCount + k] = atTime[i];
            }
        }
    }

    /// <summary>Each subject's τ at their own exit, without its uncertainty.</summary>
    public double[] DifferencesAtExit(Matrix subjects)
    {
        var effects = new Effect[subjects.Columns];
        Write(subjects, times: null, new bool[effects.Length], withIntervals: false, effects);
        return Array.ConvertAll(effects, effect => effect.HazardDifference.Value);
    }

    private static double CriticalValueOf(ModelSummary summary)
    {
        var confidence = new Confidence(summary.Level);
        return confidence.Z * confidence.FurtherWidening(summary.DegreesOfFreedom ?? double.PositiveInfinity);
    }
}
