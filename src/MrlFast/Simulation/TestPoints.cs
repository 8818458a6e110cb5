using MrlFast.Numerics;

namespace MrlFast.Simulation;

/// <summary>
/// Where a scenario's estimates are judged: one fixed cohort, at its own times and covariates.
/// Times past the 85th percentile are left out, since by then one arm has all but left the risk set.
/// </summary>
internal sealed class TestPoints
{
    private const int Drawn = 2000;
    private const double KeptShare = 0.85;

    /// <summary>No repeat of a study uses it.</summary>
    private const long Seed = -1;

    public TestPoints(Scenario scenario)
    {
        double[][] rows = DrawRows(scenario);
        double[] ColumnOf(int column) => Array.ConvertAll(rows, row => row[column]);

        double[] times = ColumnOf(Scenario.TimeColumn);
        Table = new MemoryTable().Add("time", times);
        Subjects = Matrix.Zeros(SubjectBlock.FirstCovariate + scenario.Covariates.Count, rows.Length);
        times.CopyTo(Subjects.Row(SubjectBlock.Exit));
        for (int j = 0; j < scenario.Covariates.Count; j++)
        {
            double[] values = ColumnOf(Scenario.FirstCovariateColumn + j);
            Table.Add(scenario.Covariates[j], values);
            values.CopyTo(Subjects.Row(SubjectBlock.FirstCovariate + j));
        }

        Truth = new double[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            Truth[i] = scenario.HazardDifference(times[i], rows[i].AsSpan(Scenario.FirstCovariateColumn));
        }
    }

    public MemoryTable Table { get; }

    /// <summary>The true hazard difference at each point.</summary>
    public double[] Truth { get; }

    /// <summary>The points in the rows of a <see cref="SubjectBlock"/>.</summary>
    public Matrix Subjects { get; }

    public double Rmse(IEnumerable<double> estimates)
    {
        var errors = estimates.Zip(Truth, (estimate, truth) => estimate - truth);
        return Math.Sqrt(errors.Average(error => error * error));
    }

    /// <summary>The share of the intervals that hold the truth.</summary>
    public double Coverage(IEnumerable<Estimate> estimates)
    {
        var covered = estimates.Zip(Truth, (estimate, truth) => estimate.Lower <= truth && truth <= estimate.Upper);
        return covered.Average(holds => holds ? 1.0 : 0);
    }

    /// <summary>The simulated rows, without the latest.</summary>
    private static double[][] DrawRows(Scenario scenario)
    {
        var random = new RowHash(Seed, Folds: 1);
        var rows = new double[Drawn][];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new double[Scenario.FirstCovariateColumn + scenario.Covariates.Count];
            scenario.Draw(random, i, rows[i]);
        }

        double[] times = Array.ConvertAll(rows, row => row[Scenario.TimeColumn]);
        double lastKept = Quantiles.Of(Quantiles.Sorted(times), KeptShare);
        return Array.FindAll(rows, row => row[Scenario.TimeColumn] <= lastKept);
    }
}
