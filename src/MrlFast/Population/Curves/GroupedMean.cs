namespace MrlFast.Populations;

/// <summary>
/// An estimate, and each independent group's part in its error. Sums and differences of such estimates keep their
/// covariances.
/// </summary>
/// <param name="Value">The estimate.</param>
/// <param name="Errors">Per group. Their squares sum to the variance.</param>
/// <param name="DegreesOfFreedom">Of that variance.</param>
internal sealed record GroupedMean(double Value, double[] Errors, double DegreesOfFreedom)
{
    /// <summary>Keeps the variance finite if one group holds all the mass.</summary>
    private const double LargestShare = 0.99;

    public MeanError Error => new(VectorKernels.Best.Dot(Errors, Errors), DegreesOfFreedom);

    /// <summary>The estimate, until <see cref="PopulationIntervals"/> gives it an interval.</summary>
    public Estimate Point => new(Value, double.NaN, double.NaN);

    /// <summary>
    /// Σ y / Σ m. A group's error is (y − mean · m) / (Σ m · √(1 − s)), for its share s of the mass. The root undoes
    /// the pull of the mean toward the group's own data. There are about 1 / Σ s² − 1 degrees of freedom.
    /// </summary>
    public static GroupedMean Of(ReadOnlySpan<double> sums, ReadOnlySpan<double> masses)
    {
        double mass = 0;
        double sum = 0;
        for (int g = 0; g < sums.Length; g++)
        {
            mass += masses[g];
            sum += sums[g];
        }

        double mean = sum / mass;
        var errors = new double[sums.Length];
        for (int g = 0; g < errors.Length; g++)
        {
            errors[g] = (sums[g] - mean * masses[g]) / (mass * Math.Sqrt(1 - Math.Min(masses[g] / mass, LargestShare)));
        }

        return new(mean, errors, Math.Max(1, mass * mass / VectorKernels.Best.Dot(masses, masses) - 1));
    }

    /// <summary>Σ factor · mean.</summary>
    public static GroupedMean Combine(params ReadOnlySpan<(double Factor, GroupedMean Mean)> parts)
    {
        var errors = new double[parts[0].Mean.Errors.Length];
        double value = 0;
        double degrees = double.PositiveInfinity;
        foreach (var (factor, mean) in parts)
        {
            value += factor * mean.Value;
            degrees = Math.Min(degrees, mean.DegreesOfFreedom);
            VectorKernels.Best.AddScaled(errors, factor, mean.Errors);
        }

        return new(value, errors, degrees);
    }
}
