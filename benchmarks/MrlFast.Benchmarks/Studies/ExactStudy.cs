using MrlFast.Benchmarks.Cohorts;
using MrlFast.IO;

namespace MrlFast.Benchmarks.Studies;

/// <summary>How far curvature from a sample moves the predictions from those of --exact.</summary>
internal static class ExactStudy
{
    private const int Patients = 20_000;

    /// <summary>The patients are the cohort's first rows, each at its own time.</summary>
    public static void Run(string path)
    {
        var cohort = TableFile.Open(path);
        Effect[] Predict(bool exact) =>
            [.. MartingaleRLearner.Fit(cohort, new() { Exact = exact }).Predict(cohort).Take(Patients)];
        var (sampled, exact) = (Predict(exact: false), Predict(exact: true));
        Console.WriteLine($"{Path.GetFileName(path), -28}   RMS  worst  narrowest  widest  within 10%");
        foreach (var (name, rms, worst, narrowest, widest, alike) in Agreement.Of(sampled, exact))
        {
            Console.WriteLine(
                $"{name, -28} {rms, 5:F3} {worst, 6:F3} {narrowest, 10:F3} {widest, 7:F3} {alike, 11:P1}"
            );
        }
    }
}
