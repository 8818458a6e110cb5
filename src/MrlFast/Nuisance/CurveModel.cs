using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace MrlFast;

/// <summary>
/// Nuisance functions as curves that are straight between the <see cref="NuisanceModel.Breaks"/>: the logit of the
/// propensity, and each arm's log hazard. The built-in learners give these. They are written for hundreds of subjects
/// at once and integrated by the kernels, which is many times faster than a value at a time. The propensity is held
/// within 0.001 and 0.999.
/// </summary>
public abstract class CurveModel : NuisanceModel
{
    /// <summary>Holds a propensity within 0.001 and 0.999.</summary>
    internal const double MaxLogit = 6.906754778648554;

    /// <summary>
    /// The hazard's floor, as a logarithm below its bound. It only keeps the arithmetic finite, and is not counted.
    /// </summary>
    private const double LogRange = 45;

    // A piece's curves, in the order of NuisanceForm.Curves. Each has a row for its start and one for its slope.
    internal const int LogitPropensity = 0;
    internal const int LogControlHazard = 1;
    private const int LogTreatedHazard = 2;

    /// <summary>No hazard is believed beyond this multiple of the crude rate.</summary>
    private protected const double GreatestBound = 1e5;

    /// <summary>Starts a model whose hazards are held under 100,000 times the cohort's crude rate.</summary>
    /// <param name="data">What it learns from.</param>
    protected CurveModel(TrainingData data)
        : this(GreatestBound * (data ?? throw new ArgumentNullException(nameof(data))).EventRate) { }

    private protected CurveModel(double hazardBound) => HazardBound = hazardBound;

    /// <summary>
    /// Whether the propensity is π, the chance of treatment at entry. Then logit ρ = logit π − (Λ₁ − Λ₀), which holds
    /// if only the event changes the arms' shares of those at risk. Otherwise it is ρ, their mean treatment.
    /// </summary>
    public abstract bool PropensityIsAtEntry { get; }

    internal double HazardBound { get; }

    internal override NuisanceForm Form => PropensityIsAtEntry ? NuisanceForm.DepletingCurves : NuisanceForm.Curves;

    /// <summary>
    /// Writes all three curves, for every subject and piece. It may be asked beyond a subject's follow-up.
    /// </summary>
    public abstract void Write(CurveBlock block);

    /// <summary>The curves for one subject: λₘ = ρ λ₁ + (1 − ρ) λ₀ and v = (1 − ρ) λ₁ + ρ λ₀.</summary>
    public sealed override NuisanceValue Evaluate(Subject subject, double time)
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

    /// <summary>Curves have no jumps.</summary>
    public sealed override double Jump(Subject subject, double time) => 0;

    /// <summary>A propensity, held to its bounds.</summary>
    internal static double Chance(double logOdds) => 1 / (1 + Math.Exp(-Math.Clamp(logOdds, -MaxLogit, MaxLogit)));

    /// <summary>Writes the curves for a run of the block's subjects, one for each of their columns.</summary>
    internal BoundedCounts Fill(SubjectBlock block, TimeGrid grid, int first, Matrix curves)
    {
        int count = curves.Columns;
        int withoutPadding = Math.Clamp(block.Count - first, 0, count);
        double[] times = Array.ConvertAll(grid.PieceStarts, span => grid.Breaks[span]);
        return Write(block.Values.ColumnRange(first, count), withoutPadding, times, curves);
    }

    /// <summary>Writes the curves for any subjects, over pieces that hold no knot.</summary>
    internal void WriteCurves(Matrix subjects, double[] times, Matrix curves) =>
        Write(subjects, counted: 0, times, curves);

    internal override double[] LogOddsAtEntry(Matrix subjects, int covariates, ReadOnlySpan<double> entries)
    {
        double[] times = PiecesThrough(entries.ToArray().Max());
        var curves = Matrix.Zeros((times.Length - 1) * SubjectBlock.CurveRows, subjects.Columns);
        WriteCurves(subjects, times, curves);
        var logOdds = new double[subjects.Columns];
        for (int i = 0; i < logOdds.Length; i++)
        {
            int piece = Axis.CellOf(times.AsSpan(1..^1), entries[i]);
            int row = RowOf(piece, LogitPropensity);
            logOdds[i] = curves[row, i] + curves[row + 1, i] * (entries[i] - times[piece]);
        }

        return logOdds;
    }

    /// <summary>The row of a curve's value at the start of a piece. The next row holds its slope.</summary>
    internal static int RowOf(int piece, int curve) => piece * SubjectBlock.CurveRows + 2 * curve;

    private static Segment SegmentOf(Matrix curves, int piece, int curve, double length)
    {
        int row = RowOf(piece, curve);
        double slope = curves[row + 1, 0];
        return new(Start: curves[row, 0], HalfRise: slope * length / 2, length);
    }

    /// <summary>False for a NaN.</summary>
    private static bool AreWithin(ReadOnlySpan<double> values, double low, double high)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        var within = Vector<long>.AllBitsSet;
        foreach (var vector in vectors)
        {
            within &= Vector.GreaterThanOrEqual(vector, new(low)) & Vector.LessThanOrEqual(vector, new(high));
        }

        return within == Vector<long>.AllBitsSet && vectors.Length * Vector<double>.Count == values.Length;
    }

    /// <summary>Bounds one curve at the ends of each piece, and writes it as starts and slopes.</summary>
    /// <param name="curve">Which curve.</param>
    /// <param name="bounds">Its bounds.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>.</param>
    /// <param name="times">The pieces' bounds.</param>
    /// <param name="ends">The curve at both ends of each piece.</param>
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
            if (AreWithin(starts, low, high) && AreWithin(finishes, low, high))
            {
                starts.CopyTo(levels);
                TensorPrimitives.Subtract(finishes, starts, slopes);
                TensorPrimitives.Divide(slopes, to - from, slopes);
                continue;
            }

            for (int i = 0; i < levels.Length; i++)
            {
                double start = starts[i];
                double finish = finishes[i];
                if (!(start <= high && finish <= high && start >= low && finish >= low))
                {
                    Limits.Require(
                        !double.IsNaN(start) && !double.IsNaN(finish),
                        "The nuisance model's curves hold a NaN. Write a number at both ends of every piece."
                    );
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
        var values = new Subjects(capacity: 1, subject.Covariates.Length) { Count = 1 };
        values.Owners[0] = subject.Owner;
        for (int c = 0; c < subject.Covariates.Length; c++)
        {
            values.Covariate(c)[0] = subject.Covariates[c];
        }

        var curves = Matrix.Zeros((times.Length - 1) * SubjectBlock.CurveRows, 1);
        Write(values.Values, counted: 0, times, curves);
        return curves;
    }

    /// <summary>
    /// Writes all three curves. Counts, among the first <paramref name="counted"/> subjects, those bounded in a piece
    /// that they reach.
    /// </summary>
    private BoundedCounts Write(Matrix subjects, int counted, double[] times, Matrix curves)
    {
        double logBound = Math.Log(HazardBound);
        var logitBounds = new Bounds(-MaxLogit, MaxLogit, CountedBelow: -MaxLogit);
        var hazardBounds = new Bounds(logBound - LogRange, logBound, CountedBelow: double.MinValue);
        var propensityBounded = new bool[subjects.Columns];
        var hazardBounded = new bool[subjects.Columns];

        var space = Scratch.RentAligned((times.Length - 1) * SubjectBlock.CurveRows, subjects.Columns);
        var block = new CurveBlock(subjects, times, space);
        space.Clear();
        Write(block);
        WriteBounded(LogitPropensity, logitBounds, subjects, times, block.LogOdds.Ends, curves, propensityBounded);
        WriteBounded(
            LogControlHazard,
            hazardBounds,
            subjects,
            times,
            block.LogControlHazard.Ends,
            curves,
            hazardBounded
        );
        WriteBounded(
            LogTreatedHazard,
            hazardBounds,
            subjects,
            times,
            block.LogTreatedHazard.Ends,
            curves,
            hazardBounded
        );
        Scratch.Return(space);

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
