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
    [Kernel(InDefaultFit = true)]
    public static void Integrate(Integration a)
    {
        int i = Grid.GlobalIndex.X;
        if (i >= a.Block.Count)
        {
            return;
        }

        double entry = a.Block.Value(SubjectBlock.Entry, i);
        double exit = a.Block.Value(SubjectBlock.Exit, i);
        int first = 0;
        int last = 0;
        for (int span = 1; span < a.Spans; span++)
        {
            first += a.Breaks[span] < entry ? 1 : 0;
            last += a.Breaks[span] < exit ? 1 : 0;
        }

        a.Reach[i] = first;
        a.Reach[a.Pitch + i] = last;
        bool tabulated = a.Block.Form == (int)NuisanceForm.Table;
        int firstNeeded = a.FirstNode > 0 ? last : first;
        double depletion = 0;
        for (int piece = 0; a.PieceStarts[piece] <= last; piece++)
        {
            // A table has no curves, and what is read in their place is not used.
            var curves = PieceCurves.Of(a.Block, tabulated ? 0 : piece, i);
            double start = a.Breaks[a.PieceStarts[piece]];
            int end = IntrinsicMath.Min(a.PieceStarts[piece + 1], last + 1);
            for (int span = IntrinsicMath.Max(a.PieceStarts[piece], firstNeeded); span < end; span++)
            {
                IntegrateSpan(a, i, span, span == last, new(curves, start, depletion));
            }

            if (a.Block.Form == (int)NuisanceForm.DepletingCurves)
            {
                depletion += curves.Depletion(a.Breaks[a.PieceStarts[piece + 1]] - start);
            }
        }
    }

    /// <summary>
    /// A thread for each subject and eight columns. A warp reads neighbouring moments, and the same coefficients.
    /// </summary>
    [Kernel(InDefaultFit = true)]
    public static void Project(Projection a)
    {
        int i = Grid.GlobalIndex.X % a.PaddedCount,
            column = Grid.GlobalIndex.X / a.PaddedCount * 8;
        if (i >= a.Count)
        {
            return;
        }

        Quad<double> low = default,
            high = default;
        int last = a.Reach[a.Pitch + i];
        for (int span = a.AtExit == 1 ? last : a.Reach[i]; span <= last; span++)
        {
            int row = (a.AtExit == 1 ? 0 : span + 1) * RowsPerSpan + a.FirstRow;
            for (int power = 0; power < a.Powers; power++)
            {
                double moment = a.Moments[(row + power) * a.Pitch + i];
                int place = (span * a.Powers + power) * a.Width + column;
                low = low.Plus(moment, new(a.Coefficients, place));
                high = high.Plus(moment, new(a.Coefficients, place + 4));
            }
        }

        low.Store(a.Vectors, i * a.VectorPitch + a.Start + column);
        high.Store(a.Vectors, i * a.VectorPitch + a.Start + column + 4);
    }

    private static void IntegrateSpan(Integration a, int i, int span, bool isLast, Piece piece)
    {
        bool tabulated = a.Block.Form == (int)NuisanceForm.Table;
        bool depletes = a.Block.Form == (int)NuisanceForm.DepletingCurves;
        double treatment = a.Block.Value(SubjectBlock.Treatment, i);
        double weight = a.Block.Value(SubjectBlock.Weight, i);
        double left = a.Breaks[span];
        double right = a.Breaks[span + 1];
        double from = DeviceMath.Clamp(a.Block.Value(SubjectBlock.Entry, i), left, right);
        double to = DeviceMath.Clamp(a.Block.Value(SubjectBlock.Exit, i), from, right);
        var first = a.Fit.Cubic(0, a.Fit.FirstEnd, span, i);
        var second = a.Fit.Cubic(a.Fit.FirstEnd, a.Fit.SecondEnd, span, i);
        var third = a.Fit.Cubic(a.Fit.SecondEnd, a.Fit.ThirdEnd, span, i);

        // The span's end is one more node, of weight 0, if it can hold an event or a table's jump.
        Quad<double> low = default,
            high = default,
            score = default;
        for (int node = a.FirstNode; node < a.NodeCount + (tabulated | isLast ? 1 : 0); node++)
        {
            double time = from + (to - from) * a.Nodes[node];
            double width = (to - from) * a.Nodes[a.NodeCount + 1 + node];
            double x = (time - left) / (right - left);
            var nuisance = tabulated
                ? NuisanceValues.Tabulated(a.Block, span, node, i)
                : piece.Curves.At(time - piece.Start, depletes, piece.Depletion);
            var linearisation = a.Linearisation.At(
                treatment,
                nuisance,
                first.CubicAt(x),
                second.CubicAt(x),
                third.CubicAt(x)
            );

            var powers = new Quad<double>(1, x, x * x, x * x * x);
            double fourth = x * x * x * x;
            double gain = weight * linearisation.Gain;
            double martingale = -linearisation.Hazard * width;
            if (node == a.NodeCount)
            {
                double events = isLast ? a.Block.Value(SubjectBlock.Event, i) : 0;
                martingale = events - (tabulated && to > from ? linearisation.Hazard : 0);
                if (isLast)
                {
                    double variance = gain * gain * events;
                    Store(a, 0, i, powers.Times(variance), powers.Times(variance * fourth), powers.Times(weight));
                }
            }

            double information = gain * (linearisation.Gain * linearisation.Variance) * width;
            low = low.Plus(information, powers);
            high = high.Plus(information * fourth, powers);
            score = score.Plus(gain * martingale, powers);
        }

        Store(a, span + 1, i, low, high, score);
    }

    private static void Store(
        Integration a,
        int slot,
        int subject,
        Quad<double> low,
        Quad<double> high,
        Quad<double> cubic
    )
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
        DeviceFit Fit,
        DeviceLinearisation Linearisation,
        int Pitch,
        int Spans,
        int FirstNode,
        int NodeCount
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

    /// <summary>A piece's curves, with the time and Λ₁ − Λ₀ at its start.</summary>
    private readonly record struct Piece(PieceCurves Curves, double Start, double Depletion);
}
