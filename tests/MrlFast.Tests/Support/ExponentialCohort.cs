namespace MrlFast.Tests.Support;

/// <summary>A confounded cohort whose hazards are constant in time, so that every risk has a closed form.</summary>
/// <param name="Hazard">Of the event, for a covariate x from −1 to 1 and a treatment.</param>
internal sealed record ExponentialCohort(Func<double, double, double> Hazard)
{
    /// <summary>A hazard that spans a factor of fifty, and a hazard ratio of 0.6.</summary>
    public static ExponentialCohort Proportional { get; } = new((x, d) => 0.2 * Math.Exp(2 * x) * Math.Pow(0.6, d));

    /// <summary>The hazard of the event with code 2.</summary>
    public Func<double, double, double> Competing { get; init; } = (_, _) => 0;

    /// <summary>Turns x and a uniform draw into the treatment.</summary>
    public Func<double, double, double> Treatment { get; init; } = (x, draw) => draw < 0.5 + 0.2 * x ? 1 : 0;

    public static MemoryTable Patients(params double[] xs) => new MemoryTable().Add("x", xs);

    /// <summary>λ / (λ + μ) · (1 − exp(−(λ + μ) t)).</summary>
    public double Risk(double x, double treatment, double time)
    {
        double total = Hazard(x, treatment) + Competing(x, treatment);
        return Hazard(x, treatment) / total * (1 - Math.Exp(-total * time));
    }

    /// <summary>The integral of <see cref="Risk"/>.</summary>
    public double TimeLost(double x, double treatment, double time)
    {
        double total = Hazard(x, treatment) + Competing(x, treatment);
        return (Hazard(x, treatment) * time - Risk(x, treatment, time)) / total;
    }

    /// <summary>Follow-up is censored evenly from 2 to 6.</summary>
    public MemoryTable Draw(int subjects, int seed)
    {
        var random = new Random(seed);
        double[] times = new double[subjects],
            events = new double[subjects],
            treatments = new double[subjects],
            xs = new double[subjects];
        for (int i = 0; i < subjects; i++)
        {
            xs[i] = 2 * random.NextDouble() - 1;
            treatments[i] = Treatment(xs[i], random.NextDouble());
            double own = Hazard(xs[i], treatments[i]);
            double total = own + Competing(xs[i], treatments[i]);
            double failure = -Math.Log(1 - random.NextDouble()) / total;
            double kind = random.NextDouble() < own / total ? 1 : 2;
            times[i] = Math.Min(failure, 2 + 4 * random.NextDouble());
            events[i] = times[i] == failure ? kind : 0;
        }

        return new MemoryTable().Add("time", times).Add("event", events).Add("treatment", treatments).Add("x", xs);
    }
}
