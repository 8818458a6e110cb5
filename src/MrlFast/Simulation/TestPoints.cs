using MrlFast.Numerics;

namespace MrlFast.Simulation;

/// <summary>
/// Where a scenario's estimates are scored: one fixed cohort, at its own times and covariates.
/// Times past the 85th percentile are left out, since by then one arm has all but left the risk set.
/// </summary>
internal sealed class TestPoints
{
    private const int Drawn = 2000;

    /// <summary>No repeat of a study uses it.</summary>
    private const long Seed = -1;

    public TestPoints(Scenario scenario)
    {
        double[][] rows =
        [
            .. Enumerable
                .Range(0, Drawn)
                .Select(row =>
                {
                    var subject = new double[3 + scenario.Covariates.Count];
                    scenario.Draw(new(Seed, 1), row, subject);
                    return subject;
                }),
        ];
        double last = Quantiles.Of(Quantiles.Sorted(Array.ConvertAll(rows, row => row[0])), 0.85);
        rows = Array.FindAll(rows, row => row[0] <= last);
        Table = scenario
            .Covariates.Index()
            .Aggregate(new MemoryTable().Add("time", Array.ConvertAll(rows, row => row[0])), (table, z) =>
                table.Add(z.Item, Array.ConvertAll(rows, row => row[3 + z.Index]))
            );
        Truth = Array.ConvertAll(rows, row => scenario.HazardDifference(row[0], row.AsSpan(3)));
        Subjects = new Matrix(
            [.. rows.SelectMany<double[], double>(row => [0, row[0], 0, 0, 0, .. row[3..]])],
            rows.Length,
            SubjectBlock.FirstCovariate + scenario.Covariates.Count
        ).Transposed();
    }

    public MemoryTable Table { get; }

    public double[] Truth { get; }

    /// <summary>The points in the rows of a <see cref="SubjectBlock"/>.</summary>
    public Matrix Subjects { get; }

    public double Rmse(IEnumerable<double> estimates) =>
        Math.Sqrt(estimates.Zip(Truth, (estimate, truth) => (estimate - truth) * (estimate - truth)).Average());

    public double Coverage(IEnumerable<Estimate> estimates) =>
        estimates
            .Zip(Truth, (estimate, truth) => estimate.Lower <= truth && truth <= estimate.Upper ? 1.0 : 0)
            .Average();
}
