using MrlFast.Cohorts;
using MrlFast.Estimators.Adaptive;
using MrlFast.Numerics;
using static MrlFast.Estimators.Ratios.RatioConstants;

namespace MrlFast.Estimators.Ratios;

/// <summary>
/// The margins of a log hazard or a log hazard ratio. They resolve time more finely near its origin. They are flat
/// beyond the first and last events, where a trend in a logarithm would soon overflow.
/// </summary>
internal static class LogMargins
{
    /// <param name="profile">The cohort.</param>
    /// <param name="variables">Time, if the function varies with it, and then covariates.</param>
    /// <param name="eventTimes">In order.</param>
    /// <param name="fine">Whether to take the larger df.</param>
    public static AdaptiveMargins Of(CohortProfile profile, int[] variables, double[] eventTimes, bool fine)
    {
        int df = AdaptiveMargins.DfOf(fine);
        int covariateDf = AffordableDf(profile, variables, df);
        double[] times = profile.FirstEntry > 0 ? eventTimes : WithEarlyTimes(eventTimes);
        times = profile.Rounded?.AtEnds(times, profile.LastExit) ?? times;
        var margins = Array.ConvertAll(variables, variable =>
            variable == Margin.Time
                ? SmoothMargin.Continuous(variable, times, df + Margins.ExtraTimeDf, Tails.Flat)
                : AdaptiveMargins.OfCovariate(profile, variable, covariateDf)
        );
        return new(margins, variables.Length, fine);
    }

    /// <summary>
    /// The event times, and as many again that are even in log t. Knots at their quantiles are about geometric at
    /// first, and roughness is measured cell by cell, so the first weeks may bend as freely as the last years.
    /// A time scale that starts above 0, such as age, has no such origin.
    /// </summary>
    private static double[] WithEarlyTimes(double[] eventTimes)
    {
        double last = eventTimes[^1];
        double first = Math.Max(eventTimes[0], Margins.FinestShare * last);
        var geometric = new double[eventTimes.Length];
        for (int k = 0; k < geometric.Length; k++)
        {
            geometric[k] = first * Math.Pow(last / first, (k + 0.5) / geometric.Length);
        }

        return Quantiles.Sorted([.. eventTimes, .. geometric]);
    }

    private static int AffordableDf(CohortProfile profile, int[] variables, int df)
    {
        var covariates = variables.Where(variable => variable != Margin.Time).Select(c => profile.Covariates[c]);
        int continuous = covariates.Count(covariate => !covariate.IsCategorical);
        return Math.Clamp(Margins.MostMainEffects / Math.Max(1, continuous), 1, df);
    }
}
