using System.Collections.Concurrent;
using MrlFast.Benchmarks.Cohorts;

namespace MrlFast.Benchmarks.Studies;

/// <summary>What is lost when a lethal cancer's times are recorded in whole months or years.</summary>
internal static class RoundingStudy
{
    private const int Subjects = 60_000;
    private const int Patients = 500;

    /// <summary>The subjects over whom the true average effect is taken.</summary>
    private const int Population = 50_000;

    /// <summary>The constant effect, a month. It is about as large as the proportional one.</summary>
    private const double AddedHazard = 0.02;

    private static readonly double[] Times = [12, 24, 36];

    private static readonly Recording[] Recordings =
    [
        new("exact", Step: 0, TimeRounding.No),
        new("months, down", Step: 1, TimeRounding.Down),
        new("months, nearest", Step: 1, TimeRounding.Nearest),
        new("months, up", Step: 1, TimeRounding.Up),
        new("years, down", Step: 12, TimeRounding.Down),
        new("years, nearest", Step: 12, TimeRounding.Nearest),
        new("years, up", Step: 12, TimeRounding.Up),
    ];

    /// <summary>Prints a line for each recording. The seeds count up from <paramref name="firstSeed"/>.</summary>
    public static void Run(int repeats, int firstSeed)
    {
        var world = new CancerWorld();
        var constant = new CancerWorld { AddedHazard = AddedHazard };
        var patients = world.Simulate(Patients, seed: -1);
        double[] truths = TrueEffects(world, patients, Times);
        var population = world.Simulate(Population, seed: -2);
        var trueAverages = new ConcurrentDictionary<double, double>();
        double TrueAverage(double time) =>
            trueAverages.GetOrAdd(time, at => TrueEffects(world, population, [at]).Average());

        T[] Fit<T>(World source, Recording recording, Func<EffectModel, T> keep) =>
            Repeats.Fit(
                repeats,
                repeat => source.Simulate(Subjects, firstSeed + repeat - 1, recording.Record),
                source.Options with
                {
                    Rounded = recording.Rule,
                },
                keep
            );

        Console.WriteLine("times            over exact at 12, 24, 36   worst  patients    band  change");
        Result[]? exact = null;
        foreach (var recording in Recordings)
        {
            var results = Fit(world, recording, model => Score(model, patients, truths, TrueAverage));
            bool[] changes = Fit(constant, recording, model => model.Summary.Tests.NoChangeOverTime < 0.05);
            exact ??= results;
            Print(recording.Name, results, exact, changes);
        }
    }

    private static void Print(string name, Result[] results, Result[] exact, bool[] changes)
    {
        var means = new double[Times.Length];
        double worst = 0;
        for (int r = 0; r < results.Length; r++)
        {
            for (int k = 0; k < Times.Length; k++)
            {
                double ratio = results[r].Averages[k] / exact[r].Averages[k];
                means[k] += ratio / results.Length;
                worst = Math.Max(worst, Math.Abs(ratio - 1));
            }
        }

        Console.WriteLine(
            $"{name, -16} {means[0], 8:F3} {means[1], 7:F3} {means[2], 7:F3} {worst, 9:P1} "
                + $"{results.Average(result => result.Coverage), 9:P1} "
                + $"{results.Average(result => result.BandCoverage), 7:P1} "
                + $"{changes.Average(rejects => rejects ? 1.0 : 0), 7:P1}"
        );
    }

    private static Result Score(EffectModel model, Table patients, double[] truths, Func<double, double> trueAverage)
    {
        static double Holds(Estimate estimate, double truth) =>
            estimate.Lower <= truth && truth <= estimate.Upper ? 1 : 0;

        Estimate[] estimates = [.. model.Predict(patients, Times).Select(effect => effect.CumulativeHazardDifference)];
        var averages = new double[Times.Length];
        for (int i = 0; i < estimates.Length; i++)
        {
            averages[i % Times.Length] += estimates[i].Value / Patients;
        }

        // The band is listed at round times, of which the nearest stands for each scored one.
        double bandCoverage = 0;
        foreach (double time in Times)
        {
            var point = model.Summary.AverageEffects.MinBy(listed => Math.Abs(listed.Time - time))!;
            bandCoverage += Holds(point.CumulativeHazardDifference, trueAverage(point.Time)) / Times.Length;
        }

        return new(averages, estimates.Zip(truths, Holds).Average(), bandCoverage);
    }

    /// <summary>Each subject's cumulative effect at each time in turn.</summary>
    private static double[] TrueEffects(World world, Table subjects, double[] times)
    {
        var effects = new List<double>();
        int[] columns = Array.ConvertAll(world.Covariates, name => subjects.Columns.ToList().IndexOf(name));
        foreach (var block in subjects.Read(columns))
        {
            for (int row = 0; row < block.Count; row++)
            {
                double[] z = [.. block.Columns.Select(cells => cells.Numbers[row])];
                var treated = world.CumulativeHazard(z, treatment: 1);
                var control = world.CumulativeHazard(z, treatment: 0);
                effects.AddRange(times.Select(time => treated(time) - control(time)));
            }
        }

        return [.. effects];
    }

    /// <param name="Averages">The patients' mean cumulative effect at each time.</param>
    /// <param name="Coverage">The share of their intervals that hold the truth.</param>
    /// <param name="BandCoverage">The share of the times at which the average's band does.</param>
    private sealed record Result(double[] Averages, double Coverage, double BandCoverage);

    private sealed record Recording(string Name, double Step, TimeRounding Rule)
    {
        public double Record(double time) =>
            Rule switch
            {
                TimeRounding.Down => Step * Math.Floor(time / Step),
                TimeRounding.Nearest => Step * Math.Round(time / Step),
                TimeRounding.Up => Step * Math.Ceiling(time / Step),
                _ => time,
            };
    }
}
