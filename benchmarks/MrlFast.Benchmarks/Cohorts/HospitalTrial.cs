using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// A trial that randomises whole hospitals, half to each arm, to a treatment that does nothing. A hospital's subjects
/// share a frailty that is in no column.
/// </summary>
internal static class HospitalTrial
{
    /// <summary>The standard deviation of a hospital's log hazard ratio.</summary>
    private const double FrailtySpread = 0.3;

    private static readonly string[] Columns = ["time", "event", "treatment", "age", "male", "hospital"];

    /// <summary>For a fit that ignores the hospitals.</summary>
    public static FitOptions Options => new() { Covariates = ["age", "male"] };

    /// <summary>Each subject goes to a hospital at random, so their sizes differ a little.</summary>
    public static Table Simulate(int hospitals, long subjects, long seed) =>
        new SimulatedTable("hospitals", Columns, subjects, seed, (random, row, subject) =>
            Draw(hospitals, random, row, subject)
        );

    private static void Draw(int hospitals, RowHash random, long row, Span<double> subject)
    {
        var draws = new RowDraws(random, row);
        int hospital = (int)draws.Uniform(0, hospitals);
        double age = draws.Uniform(45, 85);
        double male = draws.Bernoulli(0.5);

        // No subject has a negative row, so these draws are the hospital's alone.
        double frailty = FrailtySpread * new RowDraws(random, -1 - hospital).Normal();
        double rate = Math.Exp(-2.3 + 0.04 * (age - 65) + 0.3 * male + frailty);
        double eventTime = -Math.Log(draws.Uniform()) / rate;
        double censoring = draws.Uniform(2, 10);

        double exit = Math.Min(eventTime, censoring);
        ReadOnlySpan<double> values = [exit, eventTime < censoring ? 1 : 0, hospital % 2, age, male, hospital];
        values.CopyTo(subject);
    }
}
