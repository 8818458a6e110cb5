using MrlFast.Cohorts;
using MrlFast.Nuisance;

namespace MrlFast.Estimators.Adaptive;

/// <summary>
/// Event times, each drawn as often as its ω (D − ρ)² warrants. Knots at their quantiles then go where the arms can
/// be compared, and not where one arm is left alone.
/// </summary>
internal static class InformativeTimes
{
    private const int Count = 2000;

    /// <summary>Keeps the total above 0 where ρ equals D for all.</summary>
    private const double LeastInformation = 1e-9;

    /// <summary>In order, and not all equal unless the cohort's events are.</summary>
    public static double[] Draw(CohortProfile profile, WorkingModels nuisance)
    {
        var sample = profile.Sample;
        var events = sample.Events.Select([.. Enumerable.Range(0, Math.Min(sample.Events.Count, Count))]);
        double[] times = events.Exits.ToArray();
        var values = nuisance.ValuesAt(events, events.Exits, sample.Hash);
        var cumulative = new double[events.Count];
        for (int i = 0; i < cumulative.Length; i++)
        {
            cumulative[i] =
                events.Weights[i] * (Math.Pow(events.Treatments[i] - values[i].Propensity, 2) + LeastInformation);
        }

        Array.Sort(times, cumulative);
        for (int i = 1; i < cumulative.Length; i++)
        {
            cumulative[i] += cumulative[i - 1];
        }

        var drawn = new double[Count];
        for (int k = 0; k < Count; k++)
        {
            drawn[k] = times[Axis.CellOf(cumulative, (k + 0.5) / Count * cumulative[^1])];
        }

        return drawn[0] < drawn[^1] ? drawn : profile.EventTimes;
    }
}
