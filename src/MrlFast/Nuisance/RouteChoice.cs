using MrlFast.Cohorts;

namespace MrlFast.Nuisance;

/// <summary>The composed route holds only if the event alone changes the arms' shares of the risk set. Otherwise the direct route is the default.</summary>
internal static class RouteChoice
{
    /// <summary>The score statistic, in standard errors, beyond which censoring depends on treatment. Chance gives it once in a thousand cohorts.</summary>
    private const double Evidence = 3.3;

    private const int Subjects = 50_000;

    public static NuisanceLearner For(CohortProfile profile, FitOptions options)
    {
        if (options.Dose || options.Entry is not null || options.Competing.Count > 0)
        {
            return NuisanceLearner.Direct;
        }

        if (!CensoringDependsOnTreatment(profile))
        {
            return NuisanceLearner.Splines;
        }

        profile.Notices.Add("Censoring differs between the arms, so the nuisance functions take the direct route.");
        return NuisanceLearner.Direct;
    }

    /// <summary>A weighted log-rank test of censoring, with the sum of the subjects' squared scores for its variance.</summary>
    private static bool CensoringDependsOnTreatment(CohortProfile profile)
    {
        var sample = profile.Sample.Uniform(Subjects);
        double[] exits = sample.Exits.ToArray();
        int[] order = [.. Enumerable.Range(0, sample.Count)];
        Array.Sort(exits, order);
        double atRisk = sample.Weights.ToArray().Sum(),
            treated = VectorKernels.Best.Dot(sample.Weights, sample.Treatments),
            hazard = 0,
            expected = 0,
            score = 0,
            variance = 0;
        for (int start = 0, end; start < order.Length; start = end)
        {
            end = Axis.CellOf(exits, exits[start]);
            double share = treated / atRisk;

            // Those who are left at the very end all go, whatever their arm.
            double censored =
                end == order.Length ? 0 : order[start..end].Sum(i => sample.Weights[i] * (1 - sample.Events[i]));
            (hazard, expected) = (hazard + censored / atRisk, expected + share * censored / atRisk);
            foreach (int i in order[start..end])
            {
                double weight = sample.Weights[i],
                    arm = sample.Treatments[i];
                double own =
                    weight * ((censored > 0 ? 1 - sample.Events[i] : 0) * (arm - share) - (arm * hazard - expected));
                (score, variance, atRisk, treated) = (
                    score + own,
                    variance + own * own,
                    atRisk - weight,
                    treated - weight * arm
                );
            }
        }

        return score * score > Evidence * Evidence * variance && variance > 1e-9;
    }
}
