using MrlFast.Cohorts;

namespace MrlFast.Nuisance;

/// <summary>A way to ρ, the mean treatment among those at risk.</summary>
internal enum Route
{
    /// <summary>
    /// The paper's: logit ρ = logit π − (Λ₁ − Λ₀), from the propensity at entry and each arm's hazard.
    /// </summary>
    Composed,

    /// <summary>
    /// A regression of the treatment over person-time. It assumes nothing about who enters or leaves.
    /// </summary>
    Direct,
}

/// <summary>
/// The composed route holds only if the event alone changes the arms' shares of the risk set.
/// Otherwise the direct route is the default.
/// </summary>
/// <param name="Route">The one that is chosen.</param>
/// <param name="ForCensoring">Whether the data chose it and not the options, which the user should be told.</param>
internal sealed record RouteChoice(Route Route, bool ForCensoring)
{
    /// <summary>
    /// The statistic, in standard errors, beyond which censoring depends on treatment.
    /// Chance gives it once in a thousand cohorts.
    /// </summary>
    private const double Evidence = 3.3;

    private const int TestedSubjects = 50_000;

    public static RouteChoice For(CohortProfile profile, FitOptions options)
    {
        if (options.Dose || HasLateEntries(profile, options) || options.Competing.Count > 0)
        {
            return new(Route.Direct, ForCensoring: false);
        }

        return CensoringDependsOnTreatment(profile.Sample.Uniform(TestedSubjects))
            ? new(Route.Direct, ForCensoring: true)
            : new(Route.Composed, ForCensoring: false);
    }

    /// <summary>
    /// Rows that only cut a subject's follow-up into pieces are joined in the sample, and then none starts late.
    /// </summary>
    private static bool HasLateEntries(CohortProfile profile, FitOptions options) =>
        options.Entry is not null
        && (
            options.Id is null
            || profile.Sample.Cases.Entries.ContainsAnyExcept(0)
            || profile.Sample.Others.Entries.ContainsAnyExcept(0)
        );

    /// <summary>
    /// A weighted log-rank test of censoring. A subject's part of it is ω ∫ (D − p) (dN − dH), where p is the treated
    /// share at risk and H the Nelson–Aalen hazard of censoring. The variance is the sum of those parts' squares.
    /// </summary>
    private static bool CensoringDependsOnTreatment(Subjects sample)
    {
        double[] exits = sample.Exits.ToArray();
        int[] order = [.. Enumerable.Range(0, sample.Count)];
        Array.Sort(exits, order);

        double atRisk = sample.Weights.ToArray().Sum();
        double treatedAtRisk = VectorKernels.Best.Dot(sample.Weights, sample.Treatments);
        double hazard = 0;
        double hazardTimesShare = 0;
        double statistic = 0;
        double variance = 0;
        for (int start = 0; start < order.Length; )
        {
            int end = Axis.CellOf(exits, exits[start]);
            int[] leaving = order[start..end];
            double share = treatedAtRisk / atRisk;

            // Those who are left at the very end all go, whatever their arm.
            double censored = end == order.Length ? 0 : leaving.Sum(i => sample.Weights[i] * (1 - sample.Events[i]));
            hazard += censored / atRisk;
            hazardTimesShare += share * censored / atRisk;
            foreach (int i in leaving)
            {
                double weight = sample.Weights[i];
                double arm = sample.Treatments[i];
                double observed = (censored > 0 ? 1 - sample.Events[i] : 0) * (arm - share);
                double part = weight * (observed - (arm * hazard - hazardTimesShare));
                statistic += part;
                variance += part * part;
                atRisk -= weight;
                treatedAtRisk -= weight * arm;
            }

            start = end;
        }

        return statistic * statistic > Evidence * Evidence * variance && variance > 1e-9;
    }
}
