using System.Runtime.CompilerServices;
using MrlFast.Basis;
using MrlFast.Estimators;

namespace MrlFast.Populations;

/// <summary>
/// One fold's predicted risks at the headline's time, from fits that did not see it. The working model gives the hazard
/// m whatever the treatment, and the effect parts the arms as it does in a patient's risks.
/// </summary>
internal sealed class PredictedRisks
{
    /// <summary>A difference leaves an arm at least this share of m.</summary>
    private const double LeastShare = 0.05;

    private readonly OutOfFoldEffect? effect;
    private readonly StepBaselines[] steps;

    /// <summary>A row for each step, with each function of time at its middle.</summary>
    private readonly Matrix timeTable;

    /// <param name="effect">Null predicts no effect.</param>
    /// <param name="steps">Up to the headline's time.</param>
    public PredictedRisks(OutOfFoldEffect? effect, StepBaselines[] steps)
    {
        (this.effect, this.steps) = (effect, steps);
        double[] middles = Array.ConvertAll(steps, step => (step.Start + step.End) / 2);
        timeTable = effect?.Function.TimeTable(middles) ?? default;
    }

    /// <summary>Writes the terms' baseline risks and predictions, given their propensities.</summary>
    public void Write<T>(Matrix subjects, StepHazards<T> hazards, SubjectTerms terms)
        where T : unmanaged, ILanes<T>
    {
        var effects = Values(effect?.Function, subjects);
        var risks = Matrix.Zeros(2, subjects.Columns);
        var free = Matrix.Zeros(2, subjects.Columns);
        free.Row(0).Fill(1);
        free.Row(1).Fill(1);
        for (int step = 0; step < steps.Length; step++)
        {
            Advance(step, hazards, terms.Propensities.As<T>(), effects, risks, free);
        }

        risks.Row(0).CopyTo(terms.BaselineRisks);
        risks.Row(1).CopyTo(terms.Predictions);
        VectorKernels.Best.AddScaled(terms.Predictions, -1, terms.BaselineRisks);
        Scratch.Return(effects);
    }

    private Matrix Values(Expansion? function, Matrix subjects)
    {
        if (function is null)
        {
            var zeros = Scratch.RentAligned(steps.Length, subjects.Columns);
            zeros.Clear();
            return zeros;
        }

        using var margins = new MarginRows(function.Basis, subjects);
        return function.RentValues(timeTable, margins, subjects.Columns);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance<T>(
        int step,
        StepHazards<T> hazards,
        Span<T> propensities,
        Matrix effects,
        Matrix risks,
        Matrix free
    )
        where T : unmanaged, ILanes<T>
    {
        var controlHazards = hazards.Event(0, step);
        var treatedHazards = hazards.Event(1, step);
        var competingRisks = hazards.CompetingRisks.AsSpan().As<T>();
        var stepEffects = effects.Row(step).As<T>();
        var controlRisks = risks.Row(0).As<T>();
        var treatedRisks = risks.Row(1).As<T>();
        var controlFree = free.Row(0).As<T>();
        var treatedFree = free.Row(1).As<T>();

        T one = T.Of(1);
        bool isRatio = effect?.IsRatio ?? true;
        T length = T.Of(steps[step].End - steps[step].Start);
        double[] competing = steps[step].Competing;
        for (int v = 0; v < propensities.Length; v++)
        {
            T propensity = propensities[v];
            T level = propensity * treatedHazards[v] + (one - propensity) * controlHazards[v];
            T ratio = isRatio ? Lanes.Exp(stepEffects[v]) : one;
            T gap = isRatio ? T.Of(0) : stepEffects[v] * length;
            T controlHazard = level / (one - propensity + propensity * ratio) - propensity * gap;
            T treatedHazard = controlHazard * ratio + gap;
            T lift = isRatio ? T.Of(0) : T.Max(T.Of(LeastShare) * level - T.Min(controlHazard, treatedHazard), T.Of(0));

            var control = Leaving<T>.Of(controlHazard + lift, competingRisks[v] * T.Of(competing[0]));
            var treated = Leaving<T>.Of(treatedHazard + lift, competingRisks[v] * T.Of(competing[1]));
            controlRisks[v] += controlFree[v] * control.Any * control.EventShare;
            treatedRisks[v] += treatedFree[v] * treated.Any * treated.EventShare;
            controlFree[v] *= one - control.Any;
            treatedFree[v] *= one - treated.Any;
        }
    }
}
