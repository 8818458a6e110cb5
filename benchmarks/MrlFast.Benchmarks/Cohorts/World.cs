using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>A registry-like population with known hazards, from which cohorts are drawn.</summary>
internal abstract class World
{
    /// <summary>The columns before the covariates: time, event and treatment.</summary>
    private const int FirstCovariate = 3;

    private const int Bisections = 40;

    public abstract string Name { get; }

    public abstract string[] Covariates { get; }

    /// <summary>The numeric covariates that are categories.</summary>
    public virtual string[] Factors => [];

    /// <summary>What an analyst would let the effect vary with.</summary>
    public virtual string[] Modifiers => Covariates;

    /// <summary>The time at which a cumulative effect is scored.</summary>
    public virtual double ScoredTime => 5;

    public FitOptions Options => new() { Modifiers = Modifiers, Factors = Factors };

    /// <summary>A cohort whose times are written down by <paramref name="recorded"/>, or else exactly.</summary>
    public Table Simulate(long subjects, long seed, Func<double, double>? recorded = null) =>
        new SimulatedTable(
            Name,
            ["time", "event", "treatment", .. Covariates],
            subjects,
            seed,
            (random, row, subject) =>
            {
                Draw(new(random, row), subject);
                subject[0] = recorded?.Invoke(subject[0]) ?? subject[0];
            }
        );

    /// <summary>
    /// The population's risk by <see cref="ScoredTime"/> under one treatment, from many of its people.
    /// </summary>
    public double TrueRisk(double treatment)
    {
        const int People = 1_000_000;
        var random = new RowHash(Seed: -1, Folds: 1);
        var z = new double[Covariates.Length];
        double sum = 0;
        for (int row = 0; row < People; row++)
        {
            DrawCovariates(new(random, row), z);
            sum += 1 - Math.Exp(-CumulativeHazard(z, treatment)(ScoredTime));
        }

        return sum / People;
    }

    /// <summary>A subject's cumulative hazard over time, under one treatment.</summary>
    public abstract Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment);

    public abstract double TreatmentLogit(ReadOnlySpan<double> z);

    protected abstract void DrawCovariates(RowDraws draws, Span<double> z);

    protected abstract double DrawCensoring(RowDraws draws);

    protected static double Logistic(double logit) => 1 / (1 + Math.Exp(-logit));

    protected static double Indicator(bool condition) => condition ? 1 : 0;

    private void Draw(RowDraws draws, Span<double> subject)
    {
        var z = subject[FirstCovariate..];
        DrawCovariates(draws, z);
        double treatment = draws.Bernoulli(Logistic(TreatmentLogit(z)));
        var cumulative = CumulativeHazard(z, treatment);
        double target = -Math.Log(draws.Uniform());
        double exit = DrawCensoring(draws);
        bool hasEvent = cumulative(exit) > target;

        double before = 0;
        for (int step = 0; hasEvent && step < Bisections; step++)
        {
            double middle = (before + exit) / 2;
            (before, exit) = cumulative(middle) < target ? (middle, exit) : (before, middle);
        }

        (subject[0], subject[1], subject[2]) = (exit, Indicator(hasEvent), treatment);
    }
}

/// <summary>One simulated row's random numbers, in turn.</summary>
internal sealed class RowDraws(RowHash random, long row)
{
    private int next;

    public double Uniform(double low = 0, double high = 1) => double.Lerp(low, high, random.Uniform(row, next++));

    public double Normal() => Math.Sqrt(-2 * Math.Log(Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    public double Bernoulli(double chance) => Uniform() < chance ? 1 : 0;

    /// <summary>An index, with the given chances.</summary>
    public double Level(params ReadOnlySpan<double> chances)
    {
        double left = Uniform();
        int level = 0;
        while (level < chances.Length - 1 && (left -= chances[level]) >= 0)
        {
            level++;
        }

        return level;
    }
}
