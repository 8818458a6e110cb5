using System.Globalization;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// Deaths in a general population with real covariates. The first three are the worlds of r/population.R.
/// </summary>
/// <param name="name">Its name.</param>
/// <param name="people">The rows that r/people.R wrote.</param>
/// <param name="cumulative">The cumulative hazard, from a person, a treatment and a time.</param>
internal sealed class MortalityWorld(
    string name,
    double[][] people,
    Func<MortalityWorld.Person, double, double, double> cumulative
) : World
{
    private const int Age = 0,
        Male = 1,
        Kappa = 2,
        Lambda = 3,
        Creatinine = 4;

    public override string Name => name;

    public override string[] Covariates => ["age", "male", "kappa", "lambda", "creatinine", "year"];

    /// <summary>
    /// A constant ratio; benefit for the young and harm for old men; early harm and later benefit; and a risk
    /// difference that is the same for all at every time, on very unequal risks.
    /// </summary>
    public static World[] All(string peoplePath)
    {
        double[][] people =
        [
            .. File.ReadLines(peoplePath)
                .Skip(1)
                .Select(line =>
                    Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))
                ),
        ];
        return
        [
            new MortalityWorld("constant", people, (one, d, t) => one.Level * Ageing(t) * Math.Pow(0.7, d)),
            new MortalityWorld("varying", people, (one, d, t) =>
                one.Level * Ageing(t) * Math.Exp(d * (-0.5 + 0.02 * (one.Age - 64) + 0.3 * one.Male))
            ),
            new MortalityWorld("surgery", people, (one, d, t) =>
                one.Level * (Ageing(t) * Math.Pow(0.6, d) + d * 0.8 * (1 - Math.Exp(-t / 0.08)))
            ),
            new MortalityWorld("even", people, (one, d, t) => -Math.Log(1 - EvenRisk(one, d, t))),
        ];
    }

    public override double TreatmentLogit(ReadOnlySpan<double> z) =>
        -0.7 + 0.04 * (z[Age] - 64) + 0.4 * z[Male] + 0.6 * Math.Log(z[Creatinine]);

    public override Func<double, double> CumulativeHazard(ReadOnlySpan<double> z, double treatment)
    {
        double level =
            Math.Exp(-4.3 + 0.1 * (z[Age] - 64) + 0.33 * z[Male]) * Math.Pow((z[Kappa] + z[Lambda]) / 3, 0.8);
        var person = new Person(z[Age], z[Male], level);
        return time => cumulative(person, treatment, time);
    }

    protected override void DrawCovariates(RowDraws draws, Span<double> z)
    {
        people[(int)draws.Uniform(0, people.Length)].CopyTo(z);
        z[Age] += draws.Uniform();
    }

    protected override double DrawCensoring(RowDraws draws) => draws.Uniform(3, 14);

    private static double Ageing(double time) => (Math.Exp(0.08 * time) - 1) / 0.08;

    /// <summary>Five-year risks from 7% to 49% without treatment, and 4 points less with it.</summary>
    private static double EvenRisk(Person one, double treatment, double time)
    {
        double atFive = 0.07 + 0.42 * (1 - Math.Exp(-one.Level * Ageing(5))) - 0.04 * treatment;
        return atFive * (1 - Math.Exp(-0.1 * time)) / (1 - Math.Exp(-0.5));
    }

    /// <param name="Age">In years.</param>
    /// <param name="Male">1 or 0.</param>
    /// <param name="Level">The hazard at time 0 without treatment.</param>
    internal readonly record struct Person(double Age, double Male, double Level);
}
