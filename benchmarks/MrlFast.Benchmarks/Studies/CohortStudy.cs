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

    /// <summary>Follow-up lasts two units, and about 0.75 events happen in a unit at risk.</summary>
    public static void MeasureTies(int repeats)
    {
        var design = new RegistryCohort();
        (string Name, double Steps, MidpointRounding Rule)[] cases =
        [
            ("exact", 0, default),
            ("days, down", 365, MidpointRounding.ToZero),
            ("months, down", 12, MidpointRounding.ToZero),
            ("months, nearest", 12, MidpointRounding.AwayFromZero),
            ("months, up", 12, MidpointRounding.ToPositiveInfinity),
            ("quarters, down", 4, MidpointRounding.ToZero),
            ("years, nearest", 1, MidpointRounding.AwayFromZero),
            ("years, up", 1, MidpointRounding.ToPositiveInfinity),
        ];
        foreach (var (name, steps, rule) in cases)
        {
            var rounded = design with { Recorded = time => steps > 0 ? Math.Round(time * steps, rule) / steps : time };
            Console.WriteLine(
                $"{name, -16} {Repeats.Score(repeats, design, seed => rounded.Simulate(10_000, seed), design.Options)}"
            );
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
