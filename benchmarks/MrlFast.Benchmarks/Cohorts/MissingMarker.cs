using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// A cohort in which 30% lack a prognostic marker, mostly those in whom it is low. The hazard follows the true marker.
/// Treatment follows what was recorded: the marker where there is one, and else its absence.
/// </summary>
/// <param name="HazardRatio">Treatment multiplies the hazard by this.</param>
/// <param name="AddedHazard">And then adds this to it.</param>
internal sealed record MissingMarker(double HazardRatio, double AddedHazard)
{
    public const double ScoredTime = 5;

    private const double Youngest = 45;
    private const double Oldest = 85;

    /// <summary>Midpoints from −5 to 5, over which the standard normal marker is integrated.</summary>
    private static readonly double[] Markers = [.. Enumerable.Range(0, 200).Select(k => (k + 0.5) / 20 - 5)];

    public static FitOptions Options =>
        new()
        {
            Missing = MissingValues.Keep,
            Population = Population.All,
            At = [ScoredTime],
        };

    public Table Simulate(long subjects, long seed) =>
        new SimulatedTable("missing", ["time", "event", "treatment", "age", "male", "marker"], subjects, seed, Draw);

    /// <summary>Which of a fit's intervals hold the truth.</summary>
    public MissingCoverage Score(EffectModel model)
    {
        static double Holds(Estimate estimate, double truth) =>
            estimate.Lower <= truth && truth <= estimate.Upper ? 1 : 0;
        (double Hazard, double Risk) Among(double[] markers)
        {
            double[] ages = [52, 65, 78];
            double[] times = [1, 3, ScoredTime];
            var results = new List<(double Hazard, double Risk)>();
            foreach (
                var (age, marker, time) in ages.SelectMany(age =>
                    markers.SelectMany(marker => times.Select(time => (age, marker, time)))
                )
            )
            {
                var effect = model.Predict(
                    time,
                    new()
                    {
                        ["age"] = age,
                        ["male"] = 1,
                        ["marker"] = marker,
                    }
                );
                var (control, treated) = (Truth(age, 1, marker, 0, time), Truth(age, 1, marker, 1, time));
                results.Add(
                    (
                        Holds(effect.HazardDifference, treated.Hazard - control.Hazard),
                        Holds(effect.RiskDifference!.Value, treated.Risk - control.Risk)
                    )
                );
            }

            return (results.Average(result => result.Hazard), results.Average(result => result.Risk));
        }

        var population = model.Summary.PopulationEffects.Single(effect => effect.Time == ScoredTime).RiskDifference;
        double truth = PopulationDifference();
        return new(Holds(population, truth), population.Value - truth, Among([-1, 0, 1]), Among([double.NaN]));
    }

    private static double Logistic(double logit) => 1 / (1 + Math.Exp(-logit));

    private static double ChanceOfMissing(double marker) => Logistic(-0.96 - 0.8 * marker);

    private double Rate(double age, double male, double marker, double treatment) =>
        Math.Exp(-2.3 + 0.04 * (age - 65) + 0.3 * male + 0.6 * marker) * Math.Pow(HazardRatio, treatment)
        + treatment * AddedHazard;

    /// <summary>For a NaN marker, among all those of that age and sex who lack it.</summary>
    private (double Hazard, double Risk) Truth(double age, double male, double marker, double treatment, double time)
    {
        var (mass, surviving, failing) = (0.0, 0.0, 0.0);
        foreach (double value in double.IsNaN(marker) ? Markers : [marker])
        {
            double weight = Math.Exp(-value * value / 2) * ChanceOfMissing(value);
            double rate = Rate(age, male, value, treatment);
            mass += weight;
            surviving += weight * Math.Exp(-rate * time);
            failing += weight * Math.Exp(-rate * time) * rate;
        }

        return (failing / surviving, 1 - surviving / mass);
    }

    private double PopulationDifference()
    {
        const int Ages = 40;
        var (mass, sum) = (0.0, 0.0);
        for (int cell = 0; cell < 2 * Ages; cell++)
        {
            var (age, male) = (double.Lerp(Youngest, Oldest, (cell / 2 + 0.5) / Ages), cell % 2);
            foreach (double marker in Markers)
            {
                double weight = Math.Exp(-marker * marker / 2);
                mass += weight;
                sum +=
                    weight
                    * (Truth(age, male, marker, 1, ScoredTime).Risk - Truth(age, male, marker, 0, ScoredTime).Risk);
            }
        }

        return sum / mass;
    }

    private void Draw(RowHash random, long row, Span<double> subject)
    {
        var draws = new RowDraws(random, row);
        double age = draws.Uniform(Youngest, Oldest);
        double male = draws.Bernoulli(0.5);
        double marker = draws.Normal();
        bool isMissing = draws.Uniform() < ChanceOfMissing(marker);
        double treatment = draws.Bernoulli(Logistic(0.02 * (age - 65) + (isMissing ? -0.8 : 0.2 + 0.7 * marker)));
        double eventTime = -Math.Log(draws.Uniform()) / Rate(age, male, marker, treatment);
        double censoring = draws.Uniform(3, 12);

        double exit = Math.Min(eventTime, censoring);
        ReadOnlySpan<double> values =
        [
            exit,
            eventTime < censoring ? 1 : 0,
            treatment,
            age,
            male,
            isMissing ? double.NaN : marker,
        ];
        values.CopyTo(subject);
    }
}

/// <param name="Population">1 if the interval holds the population's risk difference, and else 0.</param>
/// <param name="Error">That estimate less the truth.</param>
/// <param name="Recorded">
/// The shares of patients' intervals that hold their two differences, if they have the marker.
/// </param>
/// <param name="Lacking">The same if they lack it.</param>
internal sealed record MissingCoverage(
    double Population,
    double Error,
    (double Hazard, double Risk) Recorded,
    (double Hazard, double Risk) Lacking
);
