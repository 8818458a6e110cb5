using System.Runtime.CompilerServices;

namespace MrlFast.Populations;

/// <summary>
/// Each subject's term of the doubly robust risk: their modelled risk in both arms, and in their own arm a correction
/// by what happened to them. Without competing events it is one minus S_d(t | z) [1 − 1{D = d} / P(D = d | z) · ∫ dM /
/// (S_d K)], where K is the chance of being uncensored.
/// </summary>
/// <remarks>
/// In each step, the chance S of no event and the risk F gain what the subject showed less what was expected, over
/// P(D = d | z) K. Then both go on by the model, as Aalen and Johansen's estimator would. That is the formula above
/// without its division by S, which may be tiny. Who is censored within a step shows the model's chances for its rest.
/// </remarks>
internal static class OneStepRisks<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Keeps the chance of leaving after a censoring finite, where the model leaves no one.</summary>
    private const double LeastRemaining = 1e-12;

    /// <summary>Writes <see cref="SubjectTerms.Risks"/>, from the masses and inverses that the terms hold.</summary>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="ended">1 for those who leave by the event or a competing one.</param>
    /// <param name="hazards">Their working models.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="terms">Theirs.</param>
    public static void Write(
        Matrix subjects,
        double[] ended,
        StepHazards<T> hazards,
        StepBaselines[] steps,
        SubjectTerms terms
    )
    {
        var free = Matrix.Zeros(2, subjects.Columns);
        terms.Masses.CopyTo(free.Row(0));
        terms.Masses.CopyTo(free.Row(1));
        for (int step = 0; step < steps.Length; step++)
        {
            for (int arm = 0; arm < 2; arm++)
            {
                if (step == 0)
                {
                    terms.Risks(arm, step).Clear();
                }
                else
                {
                    terms.Risks(arm, step - 1).CopyTo(terms.Risks(arm, step));
                }
            }

            Advance(subjects, ended, hazards, steps[step], step, free, terms);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Advance(
        Matrix subjects,
        double[] ended,
        StepHazards<T> hazards,
        StepBaselines baselines,
        int step,
        Matrix free,
        SubjectTerms terms
    )
    {
        var exits = subjects.Row(SubjectBlock.Exit).As<T>();
        var events = subjects.Row(SubjectBlock.Event).As<T>();
        var treatments = subjects.Row(SubjectBlock.Treatment).As<T>();
        var endings = ended.AsSpan().As<T>();
        var inverses = terms.Inverses.As<T>();
        var censoringRisks = hazards.CensoringRisks.AsSpan().As<T>();
        var competingRisks = hazards.CompetingRisks.AsSpan().As<T>();
        var controlHazards = hazards.Event(0, step);
        var treatedHazards = hazards.Event(1, step);
        var controlRisks = terms.Risks(0, step).As<T>();
        var treatedRisks = terms.Risks(1, step).As<T>();
        var controlFree = free.Row(0).As<T>();
        var treatedFree = free.Row(1).As<T>();

        T zero = T.Of(0);
        T one = T.Of(1);
        T half = T.Of(0.5);
        T start = T.Of(baselines.Start);
        T end = T.Of(baselines.End);
        T atRiskAfter = step == 0 ? T.Of(-1) : start;
        T perLength = T.Of(1 / (baselines.End - baselines.Start));
        T mostCensoring = T.Of(-Math.Log(PopulationConstants.LeastUncensored));
        for (int v = 0; v < exits.Length; v++)
        {
            var control = Leaving<T>.Of(controlHazards[v], competingRisks[v] * T.Of(baselines.Competing[0]));
            var treated = Leaving<T>.Of(treatedHazards[v], competingRisks[v] * T.Of(baselines.Competing[1]));
            T treatment = treatments[v];
            T expected = T.IfLess(treatment, half, control.Any, treated.Any);
            T eventShare = T.IfLess(treatment, half, control.EventShare, treated.EventShare);

            // Exits are spread evenly over the step, which gives the chance of leaving after a censoring.
            T passed = T.Min((exits[v] - start) * perLength, one);
            T remaining = T.Max(one - expected * passed, T.Of(LeastRemaining));
            T afterCensoring = expected * (one - passed) / remaining;
            T endsHere = T.IfLess(end, exits[v], zero, endings[v]);
            T left = T.IfLess(endsHere, half, afterCensoring, one);
            T hadEvent = T.IfLess(endsHere, half, afterCensoring * eventShare, events[v]);

            T baseline = T.IfLess(treatment, half, T.Of(baselines.Censoring[0]), T.Of(baselines.Censoring[1]));
            T weight = inverses[v] * Lanes.Exp(T.Min(censoringRisks[v] * baseline, mostCensoring));
            T extraRisk = T.IfLess(atRiskAfter, exits[v], weight * (hadEvent - expected * eventShare), zero);
            T extraLeft = T.IfLess(atRiskAfter, exits[v], weight * (left - expected), zero);

            T leavingControl = controlFree[v] * control.Any;
            T leavingTreated = treatedFree[v] * treated.Any;
            controlRisks[v] += leavingControl * control.EventShare + (one - treatment) * extraRisk;
            treatedRisks[v] += leavingTreated * treated.EventShare + treatment * extraRisk;
            controlFree[v] -= leavingControl + (one - treatment) * extraLeft;
            treatedFree[v] -= leavingTreated + treatment * extraLeft;
        }
    }
}
