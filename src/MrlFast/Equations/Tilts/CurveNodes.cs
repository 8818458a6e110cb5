using System.Numerics;

namespace MrlFast.Equations.Tilts;

/// <summary>
/// Evaluates <see cref="NuisanceForm.Curves"/> on the host, for one vector of subjects on its way through the pieces.
/// </summary>
/// <param name="curves">As a block would hold them.</param>
/// <param name="column">The first subject.</param>
/// <param name="depletes">Whether the form is <see cref="NuisanceForm.DepletingCurves"/>.</param>
internal struct CurveNodes(Matrix curves, int column, bool depletes)
{
    /// <summary>Below this rise of a log hazard, a series gives its integral without cancellation.</summary>
    private const double SmallRise = 1e-3;

    private Line logit;
    private Line logControl;
    private Line logTreated;
    private Vector<double> controlAtStart;
    private Vector<double> treatedAtStart;
    private double start;

    /// <summary>Λ₁ − Λ₀ at the piece's start.</summary>
    private Vector<double> depletion;

    /// <summary>Moves on to a piece that starts at <paramref name="time"/>. They must come in order, from 0.</summary>
    public void Enter(int piece, double time)
    {
        if (piece > 0 && depletes)
        {
            var length = Vector.Create(time - start);
            depletion = DepletionAfter(length, Vector.Exp(logControl.At(length)), Vector.Exp(logTreated.At(length)));
        }

        int row = piece * SubjectBlock.CurveRows;
        start = time;
        logit = LineAt(row);
        logControl = LineAt(row + 2);
        logTreated = LineAt(row + 4);
        controlAtStart = Vector.Exp(logControl.Level);
        treatedAtStart = Vector.Exp(logTreated.Level);
    }

    /// <summary>ρ, λₘ = ρ λ₁ + (1 − ρ) λ₀ and v = (1 − ρ) λ₁ + ρ λ₀, at times within the piece.</summary>
    public readonly Node At(Vector<double> time, Vector<double> treatment)
    {
        var one = Vector<double>.One;
        var elapsed = time - Vector.Create(start);
        var control = Vector.Exp(logControl.At(elapsed));
        var treated = Vector.Exp(logTreated.At(elapsed));
        var logOdds = depletes ? logit.At(elapsed) - DepletionAfter(elapsed, control, treated) : logit.At(elapsed);
        var largest = Vector.Create(SubjectBlock.MaxLogit);
        var share = one / (one + Vector.Exp(-Vector.ClampNative(logOdds, -largest, largest)));
        var marginal = share * treated + (one - share) * control;
        return new(treatment, share, marginal, Variance: (one - share) * treated + share * control);
    }

    /// <summary>∫ exp(line) dt over the time elapsed, given that hazard at both ends.</summary>
    private static Vector<double> Integral(Line line, Vector<double> elapsed, Vector<double> from, Vector<double> to)
    {
        var rise = line.Slope * elapsed;
        var series = 0.5 * (from + to) * elapsed * (Vector<double>.One - rise * rise / 12);
        var isSmall = Vector.LessThan(Vector.Abs(rise), Vector.Create(SmallRise));
        return Vector.ConditionalSelect(isSmall, series, (to - from) / line.Slope);
    }

    private readonly Vector<double> DepletionAfter(
        Vector<double> elapsed,
        Vector<double> control,
        Vector<double> treated
    ) =>
        depletion
        + Integral(logTreated, elapsed, treatedAtStart, treated)
        - Integral(logControl, elapsed, controlAtStart, control);

    private readonly Line LineAt(int row) =>
        new(Vector.LoadUnsafe(ref curves[row, column]), Vector.LoadUnsafe(ref curves[row + 1, column]));

    private readonly record struct Line(Vector<double> Level, Vector<double> Slope)
    {
        public Vector<double> At(Vector<double> elapsed) => Level + Slope * elapsed;
    }
}
