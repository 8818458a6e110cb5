using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// Many mixed confounders. Of every six, x1 to x4 are continuous (uniform, normal, log-normal, whole years),
/// x5 is binary and x6 has four levels. Hazards are constant in time.
/// </summary>
internal static class WideCohort
{
    /// <summary>
    /// With <paramref name="interactions"/>, products of confounders drive both the treatment and the control hazard.
    /// </summary>
    public static Table Simulate(long subjects, int confounders, long seed, bool interactions = false) =>
        new SimulatedTable(
            "wide",
            ["time", "event", "treatment", .. Enumerable.Range(1, confounders).Select(j => $"x{j}")],
            subjects,
            seed,
            (random, row, subject) =>
            {
                var x = subject[3..];
                double index = 0;
                for (int j = 0; j < x.Length; j++)
                {
                    double u = random.Uniform(row, 3 + 2 * j),
                        normal = Math.Sqrt(-2 * Math.Log(u)) * Math.Cos(2 * Math.PI * random.Uniform(row, 4 + 2 * j));
                    x[j] = (j % 6) switch
                    {
                        0 => 4 * u - 2,
                        1 => normal,
                        2 => Math.Exp(normal),
                        3 => Math.Floor(40 + 50 * u),
                        4 => u < 0.3 ? 1 : 0,
                        _ => Math.Floor(4 * u),
                    };
                    index += 0.5 * (j % 6 is 1 or 2 ? normal : 3 * u - 1.5) / Math.Sqrt(x.Length);
                }

                double joint = interactions
                    ? (x[6] > 0 == x[12] > 0 ? 0.8 : -0.4) * (x[7] > -0.5 ? 1 : -0.5) + x[10] * Math.Tanh(x[13])
                    : 0;
                double treated = random.Uniform(row, 0) < 1 / (1 + Math.Exp(-index - 1.5 * joint)) ? 1 : 0;
                double time =
                        -Math.Log(random.Uniform(row, 1)) / (Math.Exp(0.5 * index + 0.7 * joint) + treated * Effect(x)),
                    censoring = 3 * random.Uniform(row, 2);
                (subject[0], subject[1], subject[2]) = (Math.Min(time, censoring), time <= censoring ? 1 : 0, treated);
            }
        );

    /// <summary>
    /// The error of the hazard difference at time 0.5, on fixed subjects. The modifiers must be among the first six
    /// covariates.
    /// </summary>
    public static double Rmse(EffectModel model)
    {
        var patients = Simulate(500, 6, seed: -1);
        double[][] x = [.. patients.Read([3, 4, 5, 6, 7]).Single().Columns.Select(cells => cells.Numbers.ToArray())];
        return Math.Sqrt(
            model
                .Predict(patients, [0.5])
                .Select(
                    (effect, i) =>
                        Math.Pow(effect.HazardDifference.Value - Effect(Array.ConvertAll(x, column => column[i])), 2)
                )
                .Average()
        );
    }

    private static double Effect(ReadOnlySpan<double> x) => 0.6 + 0.2 * x[0] + 0.3 * x[4];
}
