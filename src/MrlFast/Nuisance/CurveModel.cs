using MrlFast.Learners;
using MrlFast.Learners.Hazards;
using MrlFast.Numerics;

namespace MrlFast.Nuisance;

/// <summary>The built-in learners' result, in the form that kernels evaluate, and held to bounds.</summary>
internal sealed class CurveModel(CurveParts parts) : NuisanceModel
{
    /// <summary>Holds a propensity within 0.001 and 0.999.</summary>
    public const double MaxLogit = 6.906754778648554;

    /// <summary>
    /// The hazard's floor, as a logarithm below its bound. It only keeps the arithmetic finite, and is not counted.
    /// </summary>
    private const double LogRange = 45;

    // A piece's curves, in the order of NuisanceForm.Curves. Each has a row for its start and one for its slope.
    public const int LogitPropensity = 0;
    public const int LogControlHazard = 1;
    private const int LogTreatedHazard = 2;

    // The hazard's bound lies between these multiples of the crude rate.
    private const double LeastBound = 100;
    private const double GreatestBound = 1e5;

    // Between them it is twice a high quantile of the fitted hazards at the events. That quantile needs enough events
    // for two to lie beyond it, and gains little from thousands.
    private const double HighQuantile = 0.98;
    private const int FewestEvents = 100;
    private const int MostEvents = 2000;

    public override IReadOnlyList<double> Breaks { get; } =
    [.. parts.Propensity.Knots.Union(parts.Hazard.Knots).Order()];

    public CurveParts Parts => parts;

    internal override NuisanceForm Form => parts.Form;

    /// <summary>
    /// A hundred times the crude rate, unless the model gives many of its own events more than half that, as after
    /// surgery.
    /// </summary>
    public static double HazardBound(HazardModel model, Subjects training, double eventRate)
    {
        double[] logHazards = Quantiles.Sorted(model.LogHazardsAtEvents(training, MostEvents));
        if (logHazards.Length < FewestEvents)
        {
            return LeastBound * eventRate;
        }

        double highHazard = Math.Exp(Quantiles.Of(logHazards, HighQuantile));
        return Math.Max(LeastBound * eventRate, Math.Min(GreatestBound * eventRate, 2 * highHazard));
    }

    /// <summary>
    /// λₘ = ρ λ₁ + (1 − ρ) λ₀ and v = (1 − ρ) λ₁ + ρ λ₀. In the depleting form, logit ρ = logit π − (Λ₁ − Λ₀).
    /// </summary>
    public override NuisanceValue Evaluate(Subject subject, double time)
    {
        double[] times = PiecesThrough(time);
        var curves = CurvesOf(subject, times);

        double logit = 0;
        double logControl = 0;
        double logTreated = 0;
        double depletion = 0;
        for (int piece = 0; piece + 1 < times.Length; piece++)
        {
            double length = Math.Min(time, times[piece + 1]) - times[piece];
            var controlSegment = SegmentOf(curves, piece, LogControlHazard, length);
            var treatedSegment = SegmentOf(curves, piece, LogTreatedHazard, length);
            depletion -= controlSegment.IntegralOfExp();
            depletion += treatedSegment.IntegralOfExp();
            logit = SegmentOf(curves, piece, LogitPropensity, length).End;
            logControl = controlSegment.End;
            logTreated = treatedSegment.End;
        }

        if (Form == NuisanceForm.DepletingCurves)
        {
            logit -= depletion;
        }

        double share = 1 / (1 + Math.Exp(-logit));
        double control = Math.Exp(logControl);
        double treated = Math.Exp(logTreated);
        double marginalHazard = share * treated + (1 - share) * control;
        return new(share, marginalHazard) { Variance = (1 - share) * treated + share * control };
    }

    /// <summary>Writes the curves for a run of the block's subjects, one for each of their columns.</summary>
    public BoundedCounts Fill(SubjectBlock block, TimeGrid grid, int first, Matrix curves)
    {
        int count = curves.Columns;
        int withoutPadding = Math.Clamp(block.Count - first, 0, count);
        double[] times = Array.ConvertAll(grid.PieceStarts, span => grid.Breaks[span]);
        return Write(block.Values.ColumnRange(first, count), withoutPadding, times, curves);
    }

    /// <summary>Writes the curves for any subjects, over pieces that hold no knot.</summary>
    public void WriteCurves(Matrix subjects, double[] times, Matrix curves) =>
        Write(subjects, counted: 0, times, curves);

    /// <summary>The propensity's curve at time 0.</summary>
    public double[] LogitsAtEntry(Matrix subjects)
    {
        var curves = Matrix.Zeros(SubjectBlock.CurveRows, subjects.Columns);
        WriteCurves(subjects, PiecesThrough(0), curves);
        return curves.Row(LogitPropensity).ToArray();
    }

    /// <summary>
    /// Per row: the mean of the propensity's curve over its follow-up, without any depletion, and the events that are
    /// expected under its own treatment.
    /// </summary>
    public (double[] Logits, double[] ExpectedEvents) AveragesOverFollowUp(Subjects subjects, double lastExit)
    {
        double[] times = [0, .. Breaks.Where(knot => knot > 0 && knot < lastExit), lastExit];
        var logits = new double[subjects.Count];
        var expected = new double[subjects.Count];
        var space = Matrix.Zeros((times.Length - 1) * SubjectBlock.CurveRows, BlockSizes.SubjectRun);
        for (int first = 0; first < subjects.Count; first += space.Columns)
        {
            var run = subjects.Values.ColumnRange(first, Math.Min(space.Columns, subjects.Count - first));
            var curves = space.ColumnRange(0, run.Columns);
            Write(run, counted: 0, times, curves);
            for (int i = 0; i < run.Columns; i++)
            {
                (logits[first + i], expected[first + i]) = AverageOverFollowUp(run, curves, i, times);
            }
        }

        return (logits, expected);
    }

    private static (double Logit, double Events) AverageOverFollowUp(
        Matrix run,
        Matrix curves,
        int subject,
        double[] times
    )
    {
        double entry = run[SubjectBlock.Entry, subject];
        double exit = run[SubjectBlock.Exit, subject];
        int ownHazard = run[SubjectBlock.Treatment, subject] > 0.5 ? LogTreatedHazard : LogControlHazard;
        double logitIntegral = 0;
        double lastLogit = 0;
        double events = 0;
        for (
            int piece = Axis.CellOf(times.AsSpan(1..^1), entry);
            piece + 1 < times.Length && times[piece] <= exit;
            piece++
        )
        {
            double from = Math.Max(entry, times[piece]);
            double length = Math.Min(exit, times[piece + 1]) - from;
            Segment Part(int curve)
            {
                double slope = curves[RowOf(piece, curve) + 1, subject];
                return new(
                    curves[RowOf(piece, curve), subject] + slope * (from - times[piece]),
                    slope * length / 2,
                    length
                );
            }

            var logit = Part(LogitPropensity);
            lastLogit = logit.End;
            logitIntegral += (logit.Start + logit.HalfRise) * length;
            events += Part(ownHazard).IntegralOfExp();
        }

        return (exit > entry ? logitIntegral / (exit - entry) : lastLogit, events);
    }

    /// <summary>The row of a curve's value at the start of a piece. The next row holds its slope.</summary>
    public static int RowOf(int piece, int curve) => piece * SubjectBlock.CurveRows + 2 * curve;

    private static Segment SegmentOf(Matrix curves, int piece, int curve, double length)
    {
        int row = RowOf(piece, curve);
        double slope = curves[row + 1, 0];
        return new(Start: curves[row, 0], HalfRise: slope * length / 2, length);
    }

    /// <summary>Bounds one curve at the ends of each piece, and writes it as starts and slopes.</summary>
    /// <param name="curve">Which curve.</param>
    /// <param name="bounds">Its bounds.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="times">The pieces' bounds.</param>
    /// <param name="ends">The curve, as <see cref="ICurves.Evaluate"/> writes it.</param>
    /// <param name="curves">The target.</param>
    /// <param name="bounded">Set for each subject who is bounded in a piece that they reach.</param>
    private static void WriteBounded(
        int curve,
        Bounds bounds,
        Matrix subjects,
        double[] times,
        Matrix ends,
        Matrix curves,
        Span<bool> bounded
    )
    {
        var (low, high, countedBelow) = bounds;
        ReadOnlySpan<double> entries = subjects.Row(SubjectBlock.Entry);
        ReadOnlySpan<double> exits = subjects.Row(SubjectBlock.Exit);
        for (int piece = 0; piece + 1 < times.Length; piece++)
        {
            ReadOnlySpan<double> starts = ends.Row(2 * piece);
            ReadOnlySpan<double> finishes = ends.Row(2 * piece + 1);
            var levels = curves.Row(RowOf(piece, curve));
            var slopes = curves.Row(RowOf(piece, curve) + 1);
            double from = times[piece];
            double to = times[piece + 1];
            for (int i = 0; i < levels.Length; i++)
            {
                double start = starts[i];
                double finish = finishes[i];
                if (start > high || finish > high || start < low || finish < low)
                {
                    bool atRisk = exits[i] >= from && entries[i] < to;
                    bool counts = Math.Max(start, finish) > high || Math.Min(start, finish) < countedBelow;
                    bounded[i] |= atRisk && counts;
                    start = Math.Clamp(start, low, high);
                    finish = Math.Clamp(finish, low, high);
                }

                levels[i] = start;
                slopes[i] = (finish - start) / (to - from);
            }
        }
    }

    /// <summary>
    /// The ends of whole pieces that cover 0 to <paramref name="time"/>: the bounds apply at pieces' ends.
    /// </summary>
    private double[] PiecesThrough(double time)
    {
        var earlier = Breaks.Where(knot => knot > 0 && knot < time);
        double last = Breaks.FirstOrDefault(knot => knot > 0 && knot >= time, Math.Max(time, double.Epsilon));
        return [0, .. earlier, last];
    }

    /// <summary>One subject's curves, as a single column.</summary>
    private Matrix CurvesOf(Subject subject, double[] times)
    {
        var values = Matrix.Zeros(SubjectBlock.FirstCovariate + subject.Covariates.Length, 1);
        for (int c = 0; c < subject.Covariates.Length; c++)
        {
            values[SubjectBlock.FirstCovariate + c, 0] = subject.Covariates[c];
        }

        var curves = Matrix.Zeros((times.Length - 1) * SubjectBlock.CurveRows, 1);
        Write(values, counted: 0, times, curves);
        return curves;
    }

    /// <summary>
    /// Writes all three curves. Counts, among the first <paramref name="counted"/> subjects, those bounded in a piece
    /// that they reach.
    /// </summary>
    private BoundedCounts Write(Matrix subjects, int counted, double[] times, Matrix curves)
    {
        double logBound = Math.Log(parts.HazardBound);
        var logitBounds = new Bounds(-MaxLogit, MaxLogit, CountedBelow: -MaxLogit);
        var hazardBounds = new Bounds(logBound - LogRange, logBound, CountedBelow: double.MinValue);
        var propensityBounded = new bool[subjects.Columns];
        var hazardBounded = new bool[subjects.Columns];

        var ends = Scratch.Rent(2 * (times.Length - 1), subjects.Columns);
        var shifts = parts.Correction?.Evaluate(subjects);
        double[]? logitShifts = parts.CorrectsPropensity ? shifts?.Treatment : null;
        double[]? hazardShifts = parts.CorrectsHazard ? shifts?.Hazard : null;
        void WriteEnds(ICurves smooth, double treatment, double[]? shift)
        {
            smooth.Evaluate(subjects, treatment, times, ends);
            for (int row = 0; shift is not null && row < ends.Rows; row++)
            {
                VectorKernels.Best.AddScaled(ends.Row(row), 1, shift);
            }
        }

        WriteEnds(parts.Propensity, treatment: 0, logitShifts);
        WriteBounded(LogitPropensity, logitBounds, subjects, times, ends, curves, propensityBounded);
        WriteEnds(parts.Hazard, treatment: 0, hazardShifts);
        WriteBounded(LogControlHazard, hazardBounds, subjects, times, ends, curves, hazardBounded);
        WriteEnds(parts.Hazard, treatment: 1, hazardShifts);
        WriteBounded(LogTreatedHazard, hazardBounds, subjects, times, ends, curves, hazardBounded);
        Scratch.Return(ends);

        return new(propensityBounded.AsSpan(0, counted).Count(true), hazardBounded.AsSpan(0, counted).Count(true));
    }

    /// <summary>
    /// A curve's limits. A value that is raised counts as bounded only if it was under <paramref name="CountedBelow"/>.
    /// </summary>
    private readonly record struct Bounds(double Low, double High, double CountedBelow);

    /// <summary>A straight line over a length of time.</summary>
    private readonly record struct Segment(double Start, double HalfRise, double Length)
    {
        public double End => Start + 2 * HalfRise;

        /// <summary>∫ exp(line) dt = exp(its middle) · length · sinh(half the rise) / (half the rise).</summary>
        public double IntegralOfExp()
        {
            double convexity = HalfRise == 0 ? 1 : Math.Sinh(HalfRise) / HalfRise;
            return Math.Exp(Start + HalfRise) * Length * convexity;
        }
    }
}
