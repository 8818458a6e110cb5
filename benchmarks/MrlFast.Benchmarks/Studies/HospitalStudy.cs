using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>How often a trial of whole hospitals finds an effect that is not there.</summary>
internal static class HospitalStudy
{
    private const int Hospitals = 30;
    private const int Subjects = 100 * Hospitals;

    /// <summary>Prints a line with --cluster and one without. The seeds count up from the first.</summary>
    public static void Run(int repeats, int firstSeed)
    {
        Console.WriteLine("--cluster  effect  change  heterogeneity    band");
        foreach (string? cluster in new[] { "hospital", null })
        {
            var summaries = Repeats.Fit(
                repeats,
                repeat => HospitalTrial.Simulate(Hospitals, Subjects, firstSeed + repeat - 1),
                HospitalTrial.Options with
                {
                    Cluster = cluster,
                },
                model => model.Summary
            );
            double Share(Func<ModelSummary, bool> holds) => summaries.Average(summary => holds(summary) ? 1.0 : 0);
            Console.WriteLine(
                $"{cluster ?? "none", -9} {Share(summary => summary.Tests.NoEffect < 0.05), 7:P1} "
                    + $"{Share(summary => summary.Tests.NoChangeOverTime < 0.05), 7:P1} "
                    + $"{Share(summary => summary.Tests.NoHeterogeneity < 0.05), 14:P1} {Share(BandHoldsZero), 7:P1}"
            );
        }
    }

    private static bool BandHoldsZero(ModelSummary summary) =>
        summary.AverageEffects.All(point => point.CumulativeHazardDifference is { Lower: <= 0, Upper: >= 0 });
}
