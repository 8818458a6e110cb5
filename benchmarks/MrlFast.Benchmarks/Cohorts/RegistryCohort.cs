using MrlFast.Numerics;
using MrlFast.Simulation;

namespace MrlFast.Benchmarks.Cohorts;

/// <summary>
/// Cohorts unlike the paper's, with a known effect. The covariates are a uniform age, a log-normal marker, a binary
/// flag and a count that is mostly zeros. Hazards are linear in the time since <see cref="Origin"/>, and follow-up ends
/// 2 after it.
/// </summary>
internal sealed record RegistryCohort
{
    private const int DrawsPerAttempt = 16;

    /// <summary>The control hazard of a typical subject. 0.02 makes events rare.</summary>
    public double Rate { get; init; } = 0.5;

    /// <summary>
    /// The effect's parts, relative to <see cref="Rate"/>: its level, how it varies between subjects, and its slope in
    /// time.
    /// </summary>
    public (double Level, double Spread, double Slope) Effect { get; init; } = (0.8, 1, 0.4);

    /// <summary>If not 1, the effect is instead this hazard ratio, and risk varies widely.</summary>
    public double HazardRatio { get; init; } = 1;

    /// <summary>The log odds of treatment for a typical subject.</summary>
    public double TreatmentOdds { get; init; }

    /// <summary>Where the time scale starts, as with age.</summary>
    public double Origin { get; init; }

    /// <summary>The treated enter later.</summary>
    public bool DelayedEntry { get; init; }

    /// <summary>The treated are likelier to have a competing event.</summary>
    public bool Competing { get; init; }

    /// <summary>The treated are likelier to be censored.</summary>
    public bool DependentCensoring { get; init; }

    /// <summary>The treatment runs from 0 to 10, and the effect is spread over those units.</summary>
    public bool Dose { get; init; }

    /// <summary>Subjects without an event, and controls, are sampled less often.</summary>
    public bool Weighted { get; init; }

    public static IReadOnlyDictionary<string, RegistryCohort> Designs { get; } =
        new Dictionary<string, RegistryCohort>
        {
            ["delayed entry"] = new() { DelayedEntry = true },
            ["age as time"] = new() { DelayedEntry = true, Origin = 60 },
            ["competing events"] = new() { Competing = true },
            ["dependent censoring"] = new() { DependentCensoring = true },
            ["dose"] = new() { Dose = true, DependentCensoring = true },
            ["sampling weights"] = new() { Weighted = true, DependentCensoring = true },
        };

    public FitOptions Options =>
        new()
        {
            Covariates = ["age", "marker", "flag", "count"],
            Entry = DelayedEntry ? "entry" : null,
            Competing = Competing ? ["2"] : [],
            Dose = Dose,
            Weights = Weighted ? "weight" : null,
        };

    public Table Simulate(long subjects, long seed) =>
        new SimulatedTable(
            "registry",
            ["time", "event", "treatment", "age", "marker", "flag", "count", "entry", "weight"],
            subjects,
            seed,
            Draw
        );

    /// <summary>
    /// RMSE and coverage of the hazard difference, per the whole range of a dose, on fixed subjects at times through
    /// the first three quarters of follow-up.
    /// </summary>
    public (double Rmse, double Coverage, double Bias) Score(EffectModel model)
    {
        const int Points = 300;
        var patients = (this with { Weighted = false }).Simulate(Points, seed: -1);
        double[][] columns = [.. patients.Read([3, 4, 5, 6]).Single().Columns.Select(cells => cells.Numbers.ToArray())];
        double[] times = [.. Enumerable.Range(0, Points).Select(i => Origin + 0.1 + 1.4 * i / Points)];
        var table = Options
            .Covariates!.Index()
            .Aggregate(new MemoryTable().Add("time", times), (result, name) =>
                result.Add(name.Item, columns[name.Index])
            );
        var rows = model
            .Predict(table)
            .Select(
                (effect, i) =>
                {
                    var (_, level, slope) = Hazards(Array.ConvertAll(columns, column => column[i]));
                    return (effect.HazardDifference, Truth: (level + slope * (times[i] - Origin)) / (Dose ? 10 : 1));
                }
            )
            .ToArray();
        return (
            Math.Sqrt(rows.Average(row => Math.Pow(row.HazardDifference.Value - row.Truth, 2))) * (Dose ? 10 : 1),
            rows.Average(row =>
                row.HazardDifference.Lower <= row.Truth && row.Truth <= row.HazardDifference.Upper ? 1.0 : 0
            ),
            rows.Sum(row => row.HazardDifference.Value) / rows.Sum(row => row.Truth) - 1
        );
    }

    private (double Control, double Level, double Slope) Hazards(ReadOnlySpan<double> z)
    {
        double age = (z[0] - 60) / 20,
            control =
                Rate
                * Math.Exp(
                    (HazardRatio == 1 ? 1 : 2.5)
                        * (0.4 * age + 0.2 * Math.Log(z[1]) + 0.3 * z[2] + 0.1 * Math.Log(1 + z[3]))
                );
        return HazardRatio == 1
            ? (
                control,
                Rate * (Effect.Level + Effect.Spread * (0.4 * age + 0.3 * z[2] + 0.3 * Math.Tanh(Math.Log(z[1])))),
                Rate * Effect.Slope
            )
            : (control, control * (HazardRatio - 1), 0);
    }

    private void Draw(RowHash random, long row, Span<double> subject)
    {
        for (int attempt = 0; ; attempt++)
        {
            int next = attempt * DrawsPerAttempt;
            double Uniform() => random.Uniform(row, next++);
            double Exponential() => -Math.Log(Uniform());
            var z = subject[3..7];
            (z[0], z[1], z[2], z[3]) = (
                40 + 40 * Uniform(),
                Math.Exp(Math.Sqrt(2 * Exponential()) * Math.Cos(2 * Math.PI * Uniform())),
                Uniform() < 0.3 ? 1 : 0,
                Math.Floor(Math.Max(0, 5 * Exponential() - 8))
            );
            double odds = Math.Exp(TreatmentOdds + (z[0] - 60) / 25 - 0.5 * Math.Log(z[1]) + 0.5 * z[2]),
                draw = Uniform();
            double treated =
                Dose ? odds * draw / (odds * draw + 1 - draw)
                : draw < odds / (1 + odds) ? 1
                : 0;
            double entry = DelayedEntry ? Math.Max(0, Uniform() * (1 + 0.6 * treated + 0.2 * z[2]) - 0.3) : 0;

            var (control, level, slope) = Hazards(z);
            double start = control + treated * (level + slope * entry),
                target = Exponential();
            double failure = entry + 2 * target / (start + Math.Sqrt(start * start + 2 * treated * slope * target));
            double rival = Competing ? entry + Exponential() / (0.15 + treated * (0.5 + 0.4 * z[2])) : 2;
            double censoring = Math.Min(
                2,
                entry + Exponential() / (0.1 + (DependentCensoring ? treated * (0.2 + z[0] / 100) : 0))
            );
            double exit = Math.Min(failure, Math.Min(rival, censoring)),
                chance = !Weighted || exit == failure ? 1 : 0.2 + 0.3 * treated;
            if (Uniform() < chance)
            {
                (subject[0], subject[1], subject[2]) = (
                    Origin + exit,
                    exit == failure ? 1
                    : exit < censoring ? 2
                    : 0,
                    treated * (Dose ? 10 : 1)
                );
                (subject[7], subject[8]) = (Origin + entry, 1 / chance);
                return;
            }
        }
    }
}
