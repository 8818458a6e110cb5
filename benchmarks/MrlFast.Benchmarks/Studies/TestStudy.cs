using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>
/// How often each test rejects at level 5%: its size where its null is true, which a star marks, and else its power.
/// </summary>
internal static class TestStudy
{
    public static void Run(int repeats)
    {
        (string Name, RegistryCohort Design, int Subjects, FitMethod Method)[] cases =
        [
            ("no effect", new() { Effect = (0, 0, 0) }, 1000, FitMethod.Adaptive),
            ("no effect, 12% treated", new() { Effect = (0, 0, 0), TreatmentOdds = -2.4 }, 1000, FitMethod.Adaptive),
            ("varies between patients", new() { Effect = (0.8, 1.5, 0) }, 1000, FitMethod.Adaptive),
            ("varies with time", new() { Effect = (0, 0, 1) }, 1000, FitMethod.Adaptive),
            ("no effect", new() { Effect = (0, 0, 0) }, 1000, FitMethod.Ridge),
            ("varies between patients", new() { Effect = (0.8, 1.5, 0) }, 1000, FitMethod.Ridge),
            ("varies with time", new() { Effect = (0, 0, 1) }, 1000, FitMethod.Ridge),
        ];
        Console.WriteLine($"{"truth", -26} {"method", -9} no effect  no change  no heterogeneity");
        foreach (var (name, design, subjects, method) in cases)
        {
            var tests = Repeats.Fit(
                repeats,
                seed => design.Simulate(subjects, seed),
                design.Options with
                {
                    Method = method,
                    Df = method == FitMethod.Ridge ? [5] : null,
                },
                model => model.Summary.Tests
            );
            string Rate(Func<EffectTests, double?> p, bool isTrue) =>
                $"{tests.Average(test => p(test) < 0.05 ? 1.0 : 0), 8:P1}{(isTrue ? "*" : " ")}";
            Console.WriteLine(
                $"{name, -26} {method, -9} {Rate(t => t.NoEffect, design.Effect == (0, 0, 0))}  "
                    + $"{Rate(t => t.NoChangeOverTime, design.Effect.Slope == 0)}  "
                    + $"{Rate(t => t.NoHeterogeneity, design.Effect.Spread == 0)}"
            );
        }
    }
}
