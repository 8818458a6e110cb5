using System.Globalization;
using MrlFast.IO;

namespace MrlFast.Benchmarks.Studies;

/// <summary>Patients' risks against the truth and a Cox model, on the cohorts that r/population.R wrote.</summary>
internal static class RiskStudy
{
    private const string CohortSuffix = ".cohort.csv";

    /// <summary>Prints a line for each world and size. Every figure is a mean over its cohorts.</summary>
    public static void Run(string folder, EffectScale scale)
    {
        Console.WriteLine(
            "cell             repeats  RMSE   Cox  over Cox  covers  sickest  healthiest  control  treated   ratio  "
                + "weight"
        );
        string[] cohorts = [.. Directory.GetFiles(folder, "*" + CohortSuffix).Order(StringComparer.Ordinal)];
        foreach (var cell in cohorts.GroupBy(path => Path.GetFileName(path[..path.LastIndexOf('-')])))
        {
            string[] paths = [.. cell];
            var results = new Workers(Environment.ProcessorCount).Map(paths.Length, r => Score(paths[r], scale));
            double error = results.Average(result => result.Error);
            double coxError = results.Average(result => result.CoxError);
            Console.WriteLine(
                $"{cell.Key, -16} {paths.Length, 7} {100 * error, 5:F2} {100 * coxError, 5:F2} "
                    + $"{error / coxError, 9:F2} "
                    + $"{results.Average(result => result.Covered), 7:P1} "
                    + $"{results.Average(result => result.Sickest), 8:P1} "
                    + $"{results.Average(result => result.Healthiest), 11:P1} "
                    + $"{results.Average(result => result.Control), 8:P1} "
                    + $"{results.Average(result => result.Treated), 8:P1} "
                    + $"{results.Average(result => result.Ratio), 7:P1} "
                    + $"{results.Average(result => result.Weight), 7:F2}"
            );
        }
    }

    private static Result Score(string cohortPath, EffectScale scale)
    {
        string patientsPath = cohortPath.Replace(CohortSuffix, ".patients.csv", StringComparison.Ordinal);
        var model = MartingaleRLearner.Fit(TableFile.Open(cohortPath), new() { Scale = scale, Threads = 1 });
        var truths = File.ReadLines(patientsPath).Skip(1).Select(Truth.Parse);
        (Truth Truth, Effect Effect)[] patients =
        [
            .. truths.Zip(model.Predict(TableFile.Open(patientsPath))).OrderBy(patient => patient.First.Control),
        ];

        double Coverage(Range part, Func<Truth, double> truth, Func<Effect, Estimate?> estimate) =>
            patients[part].Average(patient => Holds(estimate(patient.Effect)!.Value, truth(patient.Truth)) ? 1.0 : 0);
        double OfDifference(Range part) => Coverage(part, truth => truth.Difference, effect => effect.RiskDifference);
        double Error(Func<Truth, Effect, double> estimate) =>
            Math.Sqrt(patients.Average(one => Math.Pow(estimate(one.Truth, one.Effect) - one.Truth.Difference, 2)));

        return new(
            Error((_, effect) => effect.RiskDifference!.Value.Value),
            Error((truth, _) => truth.CoxDifference),
            OfDifference(..),
            OfDifference(^(patients.Length / 10)..),
            OfDifference(..(patients.Length / 4)),
            Coverage(.., truth => truth.Control, effect => effect.RiskControl),
            Coverage(.., truth => truth.Treated, effect => effect.RiskTreated),
            Coverage(.., truth => truth.Ratio, effect => effect.HazardRatio),
            model.Summary.Scale!.RatioWeight
        );
    }

    private static bool Holds(Estimate estimate, double truth) => estimate.Lower <= truth && truth <= estimate.Upper;

    /// <summary>The last four columns of a patient's line.</summary>
    private sealed record Truth(double Control, double Treated, double Ratio, double CoxDifference)
    {
        public double Difference => Treated - Control;

        public static Truth Parse(string line)
        {
            double[] last = Array.ConvertAll(line.Split(',')[^4..], cell =>
                double.Parse(cell, CultureInfo.InvariantCulture)
            );
            return new(last[0], last[1], last[2], last[3]);
        }
    }

    /// <summary>The errors of the risk difference, the intervals' coverages, and the ratio's weight.</summary>
    private sealed record Result(
        double Error,
        double CoxError,
        double Covered,
        double Sickest,
        double Healthiest,
        double Control,
        double Treated,
        double Ratio,
        double Weight
    );
}
