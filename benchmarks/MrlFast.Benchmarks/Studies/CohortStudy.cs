using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>Accuracy on cohorts unlike the paper's.</summary>
internal static class CohortStudy
{
    public static void CheckDesigns(int repeats, int[] sizes, string? only = null)
    {
        foreach (var (name, design) in RegistryCohort.Designs.Where(pair => pair.Key == (only ?? pair.Key)))
        {
            foreach (int subjects in sizes)
            {
                Console.WriteLine(
                    $"{name, -20} n {subjects, 6} "
                        + $"{Repeats.Score(repeats, design, seed => design.Simulate(subjects, seed), design.Options)}"
                );
            }
        }
    }

    public static void CompareMethods(int repeats)
    {
        (string Name, RegistryCohort Design, int Subjects)[] cases =
        [
            ("common events", new(), 3000),
            ("rare events", new() { Rate = 0.01 }, 30_000),
            ("rare events, hazard ratio 0.6", new() { Rate = 0.01, HazardRatio = 0.6 }, 30_000),
        ];
        foreach (var (name, design, subjects) in cases)
        {
            foreach (var method in Enum.GetValues<FitMethod>())
            {
                var options = design.Options with { Method = method };
                string scores = Repeats.Score(repeats, design, seed => design.Simulate(subjects, seed), options);
                Console.WriteLine($"{name, -30} n {subjects, 6} {method, -9} {scores}");
            }
        }
    }
}
