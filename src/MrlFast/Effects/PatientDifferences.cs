namespace MrlFast.Effects;

/// <summary>A run of patients' hazard differences, from the fit on that scale alone.</summary>
/// <param name="surface">The fit.</param>
/// <param name="patients">In the rows of a <see cref="SubjectBlock"/>.</param>
/// <param name="criticalValue">The standard errors that an interval reaches. Without it the bounds are NaN.</param>
/// <param name="bench">Holds the rows.</param>
internal sealed class PatientDifferences(EffectSurface surface, Matrix patients, double? criticalValue, Workbench bench)
{
    private readonly SurfaceRun run = new(surface, patients, criticalValue is not null, bench);

    // The functions of time at each patient's time, and their integrals.
    private readonly Matrix values = bench.Zeros(surface.TimeFunctions.Length);
    private readonly Matrix integrals = bench.Zeros(surface.TimeFunctions.Length);

    /// <summary>τ and its integral, at a time for each patient.</summary>
    public (Estimate[] Differences, Estimate[] Cumulatives) At(ReadOnlySpan<double> times)
    {
        TimePoint? point = null;
        for (int i = 0; i < times.Length; i++)
        {
            point = point?.Time == times[i] ? point : surface.At(times[i]);
            for (int group = 0; group < values.Rows; group++)
            {
                values[group, i] = point.Values[group];
                integrals[group, i] = point.Integrals[group];
            }
        }

        return (Combine(values), Combine(integrals));
    }

    private Estimate[] Combine(Matrix weights)
    {
        var means = new double[weights.Columns];
        var variances = new double[weights.Columns];
        run.AddValues(weights, means);
        if (criticalValue is not null)
        {
            run.AddVariances(weights, variances);
        }

        var estimates = new Estimate[means.Length];
        for (int i = 0; i < means.Length; i++)
        {
            double reach = criticalValue * Math.Sqrt(Math.Max(0, variances[i])) ?? double.NaN;
            estimates[i] = new(means[i], means[i] - reach, means[i] + reach);
        }

        return estimates;
    }
}
