using MrlFast.Numerics;

namespace MrlFast.Simulation;

/// <summary>
/// One of the five designs of the paper's simulation study. Covariates are uniform on (−2, 2), the hazard is
/// base(t, z) + D · τ(t, z), and uniform censoring takes 15% of subjects.
/// </summary>
public sealed class Scenario
{
    private readonly double censoringEnd;

    private Scenario(string name, int covariates, double censoringEnd) =>
        (Name, Covariates, this.censoringEnd) = (
            name,
            [.. Enumerable.Range(1, covariates).Select(j => $"z{j}")],
            censoringEnd
        );

    /// <summary>The scenarios A to E.</summary>
    public static IReadOnlyList<Scenario> All { get; } =
    [new("A", 1, 8.29), new("B", 3, 1.384), new("C", 3, 1.948), new("D", 3, 2.707), new("E", 5, 1.917)];

    /// <summary>Its letter.</summary>
    public string Name { get; }

    /// <summary>The covariates' names: z1, z2 and so on.</summary>
    public IReadOnlyList<string> Covariates { get; }

    /// <summary>The scenario with this letter.</summary>
    public static Scenario Named(string name) =>
        All.FirstOrDefault(scenario => scenario.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"There is no scenario {CellText.Quote(name ?? "")}. Choose A, B, C, D or E.");

    /// <summary>The true τ(t, z).</summary>
    public double HazardDifference(double time, ReadOnlySpan<double> covariates) =>
        At(CurvesOf(covariates), time).Effect;

    /// <summary>
    /// A cohort with the columns time, event, treatment and the covariates. Its rows are made as they are read, so it
    /// takes no memory.
    /// </summary>
    public Table Simulate(long subjects, long seed)
    {
        Limits.Require(subjects > 0, "A simulated cohort needs at least one subject. Raise -n.");
        return new SimulatedTable(
            $"scenario-{Name}",
            ["time", "event", "treatment", .. Covariates],
            subjects,
            seed,
            Draw
        );
    }

    internal Curves CurvesOf(ReadOnlySpan<double> z) =>
        Name[0] switch
        {
            'A' => new(0, 0.5, z[0] + z[0] * z[0]),
            'B' => new(z[0] + z[1] + z[2], 4 + z[0], Math.Sin(z[0] + z[1] + z[2]) + 4),
            'C' => new(z[0], 3 + z[0], 4 + Softplus(z[1] + z[2])),
            'D' => new(-z[0] - z[1] - z[2], Softplus(z[0] + z[1]), 6),
            _ => new(-z[0] - z[1] - z[2], 3 + z[0], Math.Log(6 + z[2] + z[3]) + Math.Sin(z[4])),
        };

    /// <summary>The control hazard, the effect, and their integrals from 0.</summary>
    internal (double Control, double Effect, double CumulativeControl, double CumulativeEffect) At(
        Curves curves,
        double t
    )
    {
        var (sine, cosine) = Name[0] is 'B' or 'E' ? Math.SinCos(t) : default;
        var (control, effect, cumulativeControl, cumulativeEffect) = Name[0] switch
        {
            'A' => (0, t + t * t, 0, t * t / 2 + t * t * t / 3),
            'C' => (0, t, 0, t * t / 2),
            'D' => (t * t, 0, t * t * t / 3, 0),
            _ => (0.0, sine, 0.0, 1 - cosine),
        };
        return (
            curves.Control + control,
            curves.Effect + effect,
            curves.Control * t + cumulativeControl,
            curves.Effect * t + cumulativeEffect
        );
    }

    /// <summary>Writes one subject: time, event, treatment and the covariates.</summary>
    internal void Draw(RowHash random, long row, Span<double> subject)
    {
        var z = subject[3..];
        for (int j = 0; j < z.Length; j++)
        {
            z[j] = 4 * random.Uniform(row, 3 + j) - 2;
        }

        var curves = CurvesOf(z);
        double treatment = random.Uniform(row, 0) < 1 / (1 + Math.Exp(-curves.Logit)) ? 1 : 0;
        double target = -Math.Log(random.Uniform(row, 1)),
            censoring = censoringEnd * random.Uniform(row, 2),
            time = censoring;
        var at = At(curves, time);
        bool observed = at.CumulativeControl + treatment * at.CumulativeEffect >= target;

        // The cumulative hazard is convex, or nearly so, and Newton's steps from the censoring time close in from
        // above.
        for (int step = 0; observed && step < 100; step++, at = At(curves, time))
        {
            double change =
                (at.CumulativeControl + treatment * at.CumulativeEffect - target)
                / (at.Control + treatment * at.Effect);
            time = Math.Clamp(time - change, time / 100, censoring);
            if (Math.Abs(change) < 1e-9 * time)
            {
                break;
            }
        }

        (subject[0], subject[1], subject[2]) = (time, observed ? 1 : 0, treatment);
    }

    private static double Softplus(double x) => Math.Log(1 + Math.Exp(x));

    /// <summary>
    /// What a subject's covariates fix: logit π, and the parts of the control hazard and of the effect that are
    /// constant in time.
    /// </summary>
    internal readonly record struct Curves(double Logit, double Control, double Effect);
}
