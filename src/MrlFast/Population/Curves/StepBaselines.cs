using System.Runtime.CompilerServices;
using MrlFast.Nuisance;

namespace MrlFast.Populations;

/// <summary>What all subjects share in one step, per arm.</summary>
/// <param name="Start">The time after which it begins.</param>
/// <param name="End">The time at which it ends.</param>
/// <param name="Censoring">The mean over the step of the cumulative baseline hazard of censoring.</param>
/// <param name="Competing">The competing events' baseline hazard, integrated over the step.</param>
internal sealed record StepBaselines(double Start, double End, double[] Censoring, double[] Competing)
{
    /// <summary>The first step holds time zero too.</summary>
    public static StepBaselines[] Of(ExitModels models, double[] bounds)
    {
        var steps = new StepBaselines[bounds.Length - 1];
        for (int k = 0; k < steps.Length; k++)
        {
            var (start, end) = (bounds[k], bounds[k + 1]);
            double Censoring(int arm) => models.Censoring.MeanCumulative(arm, start, end);
            double Competing(int arm) =>
                models.Competing is { } other
                    ? other.Cumulative(arm, end) - (k == 0 ? 0 : other.Cumulative(arm, start))
                    : 0;
            steps[k] = new(start, end, [Censoring(0), Censoring(1)], [Competing(0), Competing(1)]);
        }

        return steps;
    }
}

/// <summary>The chances of leaving within one step, for those who are at risk at its start.</summary>
/// <param name="Any">By the event or a competing one.</param>
/// <param name="EventShare">The event's share of that.</param>
internal readonly record struct Leaving<T>(T Any, T EventShare)
    where T : unmanaged, ILanes<T>
{
    /// <summary>From the two hazards' integrals over the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Leaving<T> Of(T ofEvent, T competing)
    {
        T total = T.Max(ofEvent + competing, T.Of(1e-300));
        return new(T.Of(1) - Lanes.Exp(T.Of(0) - total), ofEvent / total);
    }
}
