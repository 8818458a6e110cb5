using MrlFast.Numerics;

namespace MrlFast.Simulation;

/// <summary>
/// One of the five designs of the paper's simulation study. Covariates are uniform on (−2, 2), the hazard is
/// base(t, z) + D · τ(t, z), and uniform censoring takes 15% of subjects.
/// </summary>
public sealed class Scenario
{
    /// <summary>The places in a simulated row. The covariates come last.</summary>
    internal const int TimeColumn = 0;
    internal const int EventColumn = 1;
    internal const int TreatmentColumn = 2;
    internal const int FirstCovariateColumn = 3;

    /// <summary>The numbers of a row's random draws.</summary>
    private const int TreatmentDraw = 0;
    private const int EventDraw = 1;
    private const int CensoringDraw = 2;
    private const int FirstCovariateDraw = 3;

    private const int MostNewtonSteps = 100;
    private const double RelativeTolerance = 1e-9;

    /// <summary>One step divides the time by at most this, which keeps it positive.</summary>
    private const double LargestFall = 100;

    /// <summary>Censoring times are uniform from 0 to this, which is set so that they take 15% of subjects.</summary>
    private readonly double censoringEnd;

    private Scenario(string name, int covariates, double censoringEnd)
    {
        Name = name;
        Covariates = [.. Enumerable.Range(1, covariates).Select(j => $"z{j}")];
        this.censoringEnd = censoringEnd;
    }

    /// <summary>The scenarios A to E.</summary>
    public static IReadOnlyList<Scenario> All { get; } =
    [
        new("A", covariates: 1, censoringEnd: 8.29),
        new("B", covariates: 3, censoringEnd: 1.384),
        new("C", covariates: 3, censoringEnd: 1.948),
        new("D", covariates: 3, censoringEnd: 2.707),
        new("E", covariates: 5, censoringEnd: 1.917),
    ];

    /// <summary>Its letter.</summary>
    public string Name { get; }

    /// <summary>The covariates' names: z1, z2 and so on.</summary>
    public IReadOnlyList<string> Covariates { get; }

    /// <summary>The scenario with this letter, in either case.</summary>
    /// <exception cref="InputException">There is no such scenario.</exception>
    public static Scenario Named(string name) =>
        All.FirstOrDefault(scenario => scenario.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"There is no scenario {CellText.Quote(name ?? "")}. Choose A, B, C, D or E.");

    /// <summary>The true τ(t, z).</summary>
    /// <param name="time">t.</param>
    /// <param name="covariates">z, in the order of <see cref="Covariates"/>.</param>
    public double HazardDifference(double time, ReadOnlySpan<double> covariates) =>
        At(CurvesOf(covariates), time).Effect;

    /// <summary>
    /// A cohort with the columns time, event, treatment and the covariates. Its rows are made as they are read, so it
    /// takes no memory.
    /// </summary>
    /// <param name="subjects">The number of rows. A longer cohort with the same seed extends a shorter one.</param>
    /// <param name="seed">The same seed gives the same rows.</param>
    /// <exception cref="InputException">The number of subjects is not positive.</exception>
    public Table Simulate(long subjects, long seed)
    {
        Limits.Require(subjects > 0, "A simulated cohort needs at least one subject. Raise -n.");
        string[] columns = ["time", "event", "treatment", .. Covariates];
        return new SimulatedTable($"scenario-{Name}", columns, subjects, seed, Draw);
    }

    internal Curves CurvesOf(ReadOnlySpan<double> z) =>
        Name[0] switch
        {
            'A' => new(Logit: 0, Control: 0.5, Effect: z[0] + z[0] * z[0]),
            'B' => new(Logit: z[0] + z[1] + z[2], Control: 4 + z[0], Effect: Math.Sin(z[0] + z[1] + z[2]) + 4),
            'C' => new(Logit: z[0], Control: 3 + z[0], Effect: 4 + Softplus(z[1] + z[2])),
            'D' => new(Logit: -z[0] - z[1] - z[2], Control: Softplus(z[0] + z[1]), Effect: 6),
            _ => new(Logit: -z[0] - z[1] - z[2], Control: 3 + z[0], Effect: Math.Log(6 + z[2] + z[3]) + Math.Sin(z[4])),
        };

    /// <summary>Each hazard is a part that the covariates fix, plus a part that depends on time alone.</summary>
    internal Hazards At(Curves curves, double t)
    {
        var inTime = PartsInTime(t);
        return new(
            curves.Control + inTime.Control,
            curves.Effect + inTime.Effect,
            curves.Control * t + inTime.CumulativeControl,
            curves.Effect * t + inTime.CumulativeEffect
        );
    }

    /// <summary>Writes one subject: time, event, treatment and the covariates.</summary>
    internal void Draw(RowHash random, long row, Span<double> subject)
    {
        var z = subject[FirstCovariateColumn..];
        for (int j = 0; j < z.Length; j++)
        {
            z[j] = 4 * random.Uniform(row, FirstCovariateDraw + j) - 2;
        }

        var curves = CurvesOf(z);
        double propensity = 1 / (1 + Math.Exp(-curves.Logit));
        double treatment = random.Uniform(row, TreatmentDraw) < propensity ? 1 : 0;
        double threshold = -Math.Log(random.Uniform(row, EventDraw));
        double censoring = censoringEnd * random.Uniform(row, CensoringDraw);
        double? eventTime = EventTime(curves, treatment, threshold, censoring);

        subject[TimeColumn] = eventTime ?? censoring;
        subject[EventColumn] = eventTime is null ? 0 : 1;
        subject[TreatmentColumn] = treatment;
    }

    private static double Softplus(double x) => Math.Log(1 + Math.Exp(x));

    private Hazards PartsInTime(double t)
    {
        switch (Name[0])
        {
            case 'A':
                return new() { Effect = t + t * t, CumulativeEffect = t * t / 2 + t * t * t / 3 };
            case 'C':
                return new() { Effect = t, CumulativeEffect = t * t / 2 };
            case 'D':
                return new() { Control = t * t, CumulativeControl = t * t * t / 3 };
            default:
                var (sine, cosine) = Math.SinCos(t);
                return new() { Effect = sine, CumulativeEffect = 1 - cosine };
        }
    }

    /// <summary>
    /// The time at which the cumulative hazard reaches a standard exponential threshold, or null if censoring comes
    /// first. The cumulative hazard is convex, or nearly so, and Newton's steps from the censoring time close in from
    /// above.
    /// </summary>
    private double? EventTime(Curves curves, double treatment, double threshold, double censoring)
    {
        double time = censoring;
        var hazards = At(curves, time);
        if (hazards.Cumulative(treatment) < threshold)
        {
            return null;
        }

        for (int step = 0; step < MostNewtonSteps; step++)
        {
            double change = (hazards.Cumulative(treatment) - threshold) / hazards.Rate(treatment);
            time = Math.Clamp(time - change, time / LargestFall, censoring);
            if (Math.Abs(change) < RelativeTolerance * time)
            {
                break;
            }

            hazards = At(curves, time);
        }

        return time;
    }

    /// <summary>
    /// What a subject's covariates fix: logit π, and the parts of the control hazard and of the effect that are
    /// constant in time.
    /// </summary>
    internal readonly record struct Curves(double Logit, double Control, double Effect);

    /// <summary>The control hazard and the effect at one time, and their integrals from 0.</summary>
    internal readonly record struct Hazards(
        double Control,
        double Effect,
        double CumulativeControl,
        double CumulativeEffect
    )
    {
        public double Rate(double treatment) => Control + treatment * Effect;

        public double Cumulative(double treatment) => CumulativeControl + treatment * CumulativeEffect;
    }
}
