using ILGPU;
using MrlFast.Kernels.Contract;
using MrlFast.Kernels.Gpu.Devices;

namespace MrlFast.Kernels.Gpu.Stages;

/// <summary>
/// The moments lie a row for each power and a column for each subject. Slot s + 1 holds span s: seven rows of the Gram
/// measure and four of the score. Slot 0 holds the point masses at the exit: seven of the variance and four of the
/// count.
/// </summary>
internal static class MomentKernels
{
    public const int RowsPerSpan = TimeGrid.MaxPowers + 4;

    /// <summary>
    /// A thread for each subject. The block is sorted by exit, so a warp's threads stop at about the same span.
    /// </summary>
    [Kernel]
    public static void Integrate(Integration a)
    {
        int i = Grid.GlobalIndex.X;
        if (i >= a.Block.Count)
        {
            return;
        }

        double entry = a.Block.Value(SubjectBlock.Entry, i),
            exit = a.Block.Value(SubjectBlock.Exit, i),
            weight = a.Block.Value(SubjectBlock.Weight, i);
        int first = 0,
            last = 0;
        for (int span = 1; span < a.Spans; span++)
        {
            first += a.Breaks[span] < entry ? 1 : 0;
            last += a.Breaks[span] < exit ? 1 : 0;
        }

        a.Reach[i] = first;
        a.Reach[a.Pitch + i] = last;
        bool tabulated = a.Block.Form == (int)NuisanceForm.Table;

        // With whole-number literals here, ILGPU would reinterpret the comparison's bits instead of converting them.
        double depleting = a.Block.Form == (int)NuisanceForm.DepletingCurves ? 1.0 : 0.0,
            depletion = 0;
        for (int piece = 0; a.PieceStarts[piece] <= last; piece++)
        {
            int row = tabulated ? 0 : piece * SubjectBlock.CurveRows;
            Curve control = Curve.At(a.Block, row + 2, i),
                treated = Curve.At(a.Block, row + 4, i);
            double pieceStart = a.Breaks[a.PieceStarts[piece]];
            int end = IntrinsicMath.Min(a.PieceStarts[piece + 1], last + 1);
            for (int span = IntrinsicMath.Max(a.PieceStarts[piece], a.FirstNode > 0 ? last : first); span < end; span++)
            {
                double left = a.Breaks[span],
                    right = a.Breaks[span + 1],
                    from = DeviceMath.Clamp(entry, left, right),
                    to = DeviceMath.Clamp(exit, from, right);
                Quad low = default,
                    high = default,
                    score = default;
                for (int node = a.FirstNode; node < TimeGrid.Nodes + (tabulated || span == last ? 1 : 0); node++)
                {
                    double time = from + (to - from) * a.Nodes[node],
                        width = (to - from) * a.Nodes[TimeGrid.Nodes + 1 + node],
                        propensity,
                        hazard,
                        variance;
                    if (tabulated)
                    {
                        int place = span * SubjectBlock.TableRows + 3 * node;
                        (propensity, hazard, variance) = (
                            a.Block.Nuisance(place, i),
                            a.Block.Nuisance(place + 1, i),
                            a.Block.Nuisance(place + 2, i)
                        );
                    }
                    else
                    {
                        double elapsed = time - pieceStart,
                            without = control.Hazard(elapsed),
                            under = treated.Hazard(elapsed);
                        double logit =
                            a.Block.Nuisance(row, i)
                            + a.Block.Nuisance(row + 1, i) * elapsed
                            - depletion
                            - depleting * (treated.Cumulative(elapsed, under) - control.Cumulative(elapsed, without));
                        propensity =
                            1
                            / (
                                1
                                + DeviceMath.Exp(
                                    -DeviceMath.Clamp(logit, -SubjectBlock.MaxLogit, SubjectBlock.MaxLogit)
                                )
                            );
                        (hazard, variance) = (
                            propensity * under + (1 - propensity) * without,
                            propensity * without + (1 - propensity) * under
                        );
                    }

                    double residual = a.Block.Value(SubjectBlock.Treatment, i) - propensity,
                        weighted = weight * residual / (a.Share * variance + a.Floor);
                    double x = (time - left) / (right - left),
                        fourth = x * x * x * x,
                        martingale = -hazard * width;
                    var powers = new Quad(1, x, x * x, x * x * x);
                    if (node == TimeGrid.Nodes)
                    {
                        double events = span == last ? a.Block.Value(SubjectBlock.Event, i) : 0;
                        martingale = events - (tabulated && to > from ? hazard : 0);
                        if (span == last)
                        {
                            Store(
                                a,
                                0,
                                i,
                                powers.Times(weighted * weighted * events),
                                powers.Times(weighted * weighted * events * fourth),
                                powers.Times(weight)
                            );
                        }
                    }

                    low = low.Plus(weighted * residual * width, powers);
                    high = high.Plus(weighted * residual * width * fourth, powers);
                    score = score.Plus(weighted * martingale, powers);
                }

                Store(a, span + 1, i, low, high, score);
            }

            double length = a.Breaks[a.PieceStarts[piece + 1]] - pieceStart;
            depletion += tabulated
                ? 0
                : depleting
                    * (
                        treated.Cumulative(length, treated.Hazard(length))
                        - control.Cumulative(length, control.Hazard(length))
                    );
        }
    }

    /// <summary>
    /// A thread for each subject and eight columns. A warp reads neighbouring moments, and the same coefficients.
    /// </summary>
    [Kernel]
    public static void Project(Projection a)
    {
        int i = Grid.GlobalIndex.X % a.PaddedCount,
            column = Grid.GlobalIndex.X / a.PaddedCount * 8;
        if (i >= a.Count)
        {
            return;
        }

        Quad low = default,
            high = default;
        int last = a.Reach[a.Pitch + i];
        for (int span = a.AtExit == 1 ? last : a.Reach[i]; span <= last; span++)
        {
            int row = (a.AtExit == 1 ? 0 : span + 1) * RowsPerSpan + a.FirstRow;
            for (int power = 0; power < a.Powers; power++)
            {
                double moment = a.Moments[(row + power) * a.Pitch + i];
                int place = (span * a.Powers + power) * a.Width + column;
                low = low.Plus(moment, Quad.Load(a.Coefficients, place));
                high = high.Plus(moment, Quad.Load(a.Coefficients, place + 4));
            }
        }

        low.Store(a.Vectors, i * a.VectorPitch + a.Start + column);
        high.Store(a.Vectors, i * a.VectorPitch + a.Start + column + 4);
    }

    private static void Store(Integration a, int slot, int subject, Quad low, Quad high, Quad cubic)
    {
        int place = slot * RowsPerSpan * a.Pitch + subject;
        a.Moments[place] = low.A;
        a.Moments[place + a.Pitch] = low.B;
        a.Moments[place + 2 * a.Pitch] = low.C;
        a.Moments[place + 3 * a.Pitch] = low.D;
        a.Moments[place + 4 * a.Pitch] = high.A;
        a.Moments[place + 5 * a.Pitch] = high.B;
        a.Moments[place + 6 * a.Pitch] = high.C;
        a.Moments[place + 7 * a.Pitch] = cubic.A;
        a.Moments[place + 8 * a.Pitch] = cubic.B;
        a.Moments[place + 9 * a.Pitch] = cubic.C;
        a.Moments[place + 10 * a.Pitch] = cubic.D;
    }

    /// <summary>
    /// Nodes holds the positions and then the weights, each with the span's end added. Reach gets each subject's first
    /// span and then their last.
    /// </summary>
    public readonly record struct Integration(
        DeviceBlock Block,
        ArrayView<double> Breaks,
        ArrayView<int> PieceStarts,
        ArrayView<double> Nodes,
        ArrayView<double> Moments,
        ArrayView<int> Reach,
        int Pitch,
        int Spans,
        int FirstNode,
        double Share,
        double Floor
    );

    public readonly record struct Projection(
        ArrayView<double> Moments,
        ArrayView<int> Reach,
        ArrayView<double> Coefficients,
        ArrayView<double> Vectors,
        int Pitch,
        int Count,
        int PaddedCount,
        int VectorPitch,
        int Start,
        int Width,
        int Powers,
        int FirstRow,
        int AtExit
    );

    /// <summary>A log-linear hazard within one piece.</summary>
    private readonly record struct Curve(double Level, double Slope, double Start)
    {
        public static Curve At(DeviceBlock block, int row, int subject) =>
            new(
                block.Nuisance(row, subject),
                block.Nuisance(row + 1, subject),
                DeviceMath.Exp(block.Nuisance(row, subject))
            );

        public double Hazard(double elapsed) => DeviceMath.Exp(Level + Slope * elapsed);

        public double Cumulative(double elapsed, double hazard)
        {
            double x = Slope * elapsed;
            return x * x < 1e-6
                ? Start * elapsed * (1 + x * (0.5 + x * (1.0 / 6 + x * (1.0 / 24))))
                : (hazard - Start) / Slope;
        }
    }
}
