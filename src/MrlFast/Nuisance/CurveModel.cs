using MrlFast.Numerics;
using MrlFast.Regression;
using MrlFast.Regression.Hazards;

namespace MrlFast.Nuisance;

/// <summary>The built-in learners' result, in the form that kernels evaluate, and held to bounds.</summary>
/// <param name="propensity">logit ρ, or with <paramref name="form"/> depleting, logit π.</param>
/// <param name="hazard">The log hazard.</param>
/// <param name="form">How the two combine.</param>
/// <param name="hazardBound">The greatest hazard that is believed.</param>
internal sealed class CurveModel(ICurves propensity, ICurves hazard, NuisanceForm form, double hazardBound)
    : NuisanceModel
{
    /// <summary>Holds a propensity within 0.001 and 0.999.</summary>
    public const double MaxLogit = 6.906754778648554;

    /// <summary>
    /// The hazard's floor, as a logarithm below its bound. It only keeps the arithmetic finite, and is not counted.
    /// </summary>
    private const double LogRange = 45;

    public override IReadOnlyList<double> Breaks { get; } = [.. propensity.Knots.Union(hazard.Knots).Order()];

    /// <summary>All that another rank needs to make this model again.</summary>
    public (ICurves Propensity, ICurves Hazard, NuisanceForm Form, double HazardBound) Parts =>
        (propensity, hazard, form, hazardBound);

    internal override NuisanceForm Form => form;

    /// <summary>
    /// A hundred times the crude rate, unless the model gives many of its own events more than half that, as after
    /// surgery.
    /// </summary>
    public static double HazardBound(HazardModel model, Subjects training, double eventRate)
    {
        double[] atEvents = Quantiles.Sorted(model.LogHazardsAtEvents(training, most: 2000));
        return Math.Max(
            100 * eventRate,
            atEvents.Length < 100 ? 0 : Math.Min(1e5 * eventRate, 2 * Math.Exp(Quantiles.Of(atEvents, 0.98)))
        );
    }

    public override NuisanceValue Evaluate(Subject subject, double time)
    {
        // Whole pieces, because the bounds apply at their ends.
        double[] times =
        [
            0,
            .. Breaks.Where(knot => knot > 0 && knot < time),
            Breaks.FirstOrDefault(knot => knot > 0 && knot >= time, Math.Max(time, double.Epsilon)),
        ];
        var values = Matrix.Zeros(SubjectBlock.FirstCovariate + subject.Covariates.Length, 1);
        for (int c = 0; c < subject.Covariates.Length; c++)
        {
            values[SubjectBlock.FirstCovariate + c, 0] = subject.Covariates[c];
        }

        var curves = Matrix.Zeros((times.Length - 1) * SubjectBlock.CurveRows, 1);
        Write(values, 0, times, curves);
        Span<double> ends = stackalloc double[3];
        double depletion = 0;
        for (int row = 0; row < curves.Rows; row += 2)
        {
            int curve = row / 2 % 3,
                piece = row / SubjectBlock.CurveRows;
            double length = Math.Min(time, times[piece + 1]) - times[piece],
                half = curves[row + 1, 0] * length / 2;
            ends[curve] = curves[row, 0] + 2 * half;
            depletion +=
                curve == 0
                    ? 0
                    : (2 * curve - 3)
                        * Math.Exp(curves[row, 0] + half)
                        * length
                        * (half == 0 ? 1 : Math.Sinh(half) / half);
        }

        double share = 1 / (1 + Math.Exp((form == NuisanceForm.DepletingCurves ? depletion : 0) - ends[0])),
            control = Math.Exp(ends[1]),
            treated = Math.Exp(ends[2]);
        return new(share, share * treated + (1 - share) * control)
        {
            Variance = (1 - share) * treated + share * control,
        };
    }

    /// <summary>Writes the curves for a run of the block's subjects.</summary>
    public BoundedCounts Fill(SubjectBlock block, TimeGrid grid, int first, int count) =>
        Write(
            block.Values.ColumnRange(first, count),
            Math.Min(count, block.Count - first),
            Array.ConvertAll(grid.PieceStarts, span => grid.Breaks[span]),
            block.Nuisance.ColumnRange(first, count)
        );

    /// <summary>
    /// Counts, among the first <paramref name="counted"/> subjects, those bounded in a piece that they reach.
    /// </summary>
    private BoundedCounts Write(Matrix subjects, int counted, double[] times, Matrix curves)
    {
        int pieces = times.Length - 1;
        Span<bool> bounded = new bool[2 * subjects.Columns];
        ReadOnlySpan<double> entries = subjects.Row(SubjectBlock.Entry),
            exits = subjects.Row(SubjectBlock.Exit);
        var ends = Scratch.Rent(2 * pieces, subjects.Columns);
        for (int curve = 0; curve < 3; curve++)
        {
            (curve == 0 ? propensity : hazard).Evaluate(subjects, curve == 2 ? 1 : 0, times, ends);
            double high = curve == 0 ? MaxLogit : Math.Log(hazardBound),
                low = curve == 0 ? -MaxLogit : high - LogRange,
                lowCounted = curve == 0 ? low : double.MinValue;
            var flags = bounded.Slice(Math.Min(curve, 1) * subjects.Columns, subjects.Columns);
            for (int piece = 0; piece < pieces; piece++)
            {
                ReadOnlySpan<double> starts = ends.Row(2 * piece),
                    finishes = ends.Row(2 * piece + 1);
                Span<double> levels = curves.Row(piece * SubjectBlock.CurveRows + 2 * curve),
                    slopes = curves.Row(piece * SubjectBlock.CurveRows + 2 * curve + 1);
                double from = times[piece],
                    to = times[piece + 1];
                for (int i = 0; i < levels.Length; i++)
                {
                    double start = starts[i],
                        finish = finishes[i];
                    if (start > high || finish > high || start < low || finish < low)
                    {
                        flags[i] |=
                            i < counted
                            && exits[i] >= from
                            && entries[i] < to
                            && (Math.Max(start, finish) > high || Math.Min(start, finish) < lowCounted);
                        (start, finish) = (Math.Clamp(start, low, high), Math.Clamp(finish, low, high));
                    }

                    (levels[i], slopes[i]) = (start, (finish - start) / (to - from));
                }
            }
        }

        Scratch.Return(ends);
        return new(bounded[..subjects.Columns].Count(true), bounded[subjects.Columns..].Count(true));
    }
}
