using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Studies;

/// <summary>
/// How often adaptive's band holds the cohort's whole average cumulative effect, in the paper's scenarios.
/// </summary>
internal static class BandStudy
{
    private const int Subjects = 1000;

    public static void Run(int repeats)
    {
        foreach (var scenario in Scenario.All)
        {
            bool[] holds = new Workers(Environment.ProcessorCount).Map(repeats, r =>
                Holds(scenario, scenario.Simulate(Subjects, r + 1))
            );
            Console.WriteLine($"{scenario.Name}  {holds.Average(held => held ? 1.0 : 0):P1}");
        }
    }

    private static bool Holds(Scenario scenario, Table cohort)
    {
        double[][] columns =
        [
            .. cohort
                .Read([.. Enumerable.Range(3, scenario.Covariates.Count)])
                .Single()
                .Columns.Select(cells => cells.Numbers.ToArray()),
        ];
        var curves = Enumerable
            .Range(0, Subjects)
            .Select(i => scenario.CurvesOf(Array.ConvertAll(columns, column => column[i])))
            .ToArray();
        return MartingaleRLearner
            .Fit(cohort, new() { Threads = 1 })
            .Summary.AverageEffects.All(point =>
                curves.Average(subject => scenario.At(subject, point.Time).CumulativeEffect) is var truth
                && point.CumulativeHazardDifference.Lower <= truth
                && truth <= point.CumulativeHazardDifference.Upper
            );
    }
}
