using System.Numerics;
using System.Runtime.CompilerServices;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Equations.Tilts;

/// <summary>
/// States a <see cref="Tilt"/>'s equations in the kernels' own terms, so that every backend sums them as it stands.
/// Under w = 1/v, a table with D − g for ρ, 1/u for v and λ̃/u for λₘ gives w r² = g² u and w r λₘ = g λ̃. At a span's
/// end v is 1, so that an event counts g.
/// </summary>
/// <param name="tilt">The equations.</param>
/// <param name="model">One fold's nuisance functions.</param>
/// <param name="grid">That fold's spans, which are cut at the knots of the tilt's functions.</param>
internal sealed class TiltedTable(Tilt tilt, NuisanceModel model, TimeGrid grid)
{
    /// <summary>Keeps 1/u finite where the hazard is 0.</summary>
    private const double LeastVariance = 1e-200;

    /// <summary>Per function of the tilt.</summary>
    private readonly Matrix[] timeCubics = Array.ConvertAll(tilt.Functions, function => function.Cubics(grid.Breaks));

    /// <summary>Writes a run of the block's subjects in the form <see cref="NuisanceForm.Table"/>.</summary>
    public BoundedCounts Fill(SubjectBlock block, int first, int count)
    {
        var subjects = block.Values.ColumnRange(first, count);
        var table = block.Nuisance.ColumnRange(first, count);
        var curves = Scratch.Rent((grid.PieceStarts.Length - 1) * SubjectBlock.CurveRows, count);
        BoundedCounts bounded = default;
        if (tilt.UsesNuisance)
        {
            bounded = model is CurveModel curveModel
                ? curveModel.Fill(block, grid, first, curves)
                : Tabulation.Fill(model, block, grid, first, count);
        }

        var cubics = new Matrix[timeCubics.Length];
        for (int f = 0; f < cubics.Length; f++)
        {
            cubics[f] = Scratch.Rent(timeCubics[f].Rows, count);
            cubics[f].Clear();
            VectorKernels.Best.AddProduct(cubics[f], timeCubics[f], tilt.Functions[f].TimeCoefficients(subjects));
        }

        for (int column = 0; column < count; column += Vector<double>.Count)
        {
            WriteVector(subjects, curves, cubics, table, column);
        }

        Array.ForEach(cubics, Scratch.Return);
        Scratch.Return(curves);
        return bounded;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(Matrix matrix, int row, int column) =>
        Vector.LoadUnsafe(ref matrix[row, column]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Cubic(Matrix cubics, int span, int column, Vector<double> x)
    {
        int row = span * BSplines.Order;
        var value = Load(cubics, row + 3, column) * x + Load(cubics, row + 2, column);
        value = value * x + Load(cubics, row + 1, column);
        return value * x + Load(cubics, row, column);
    }

    /// <summary>Any jump of Λₘ at the span's end is spread evenly over the subject's time in the span.</summary>
    private static Vector<double> SpreadJump(Matrix table, int span, int column, Vector<double> length)
    {
        var jump = Load(table, span * SubjectBlock.TableRows + Tabulation.RowsPerNode * TimeGrid.Nodes + 1, column);
        var isAtRisk = Vector.GreaterThan(length, Vector<double>.Zero);
        return Vector.ConditionalSelect(isAtRisk, jump / length, Vector<double>.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Matrix table, int row, int column, in Node node, in Integrand terms, bool atEnd)
    {
        var one = Vector<double>.One;
        var inverse = atEnd ? one : one / Vector.MaxNative(terms.Variance, Vector.Create(LeastVariance));
        (node.Treatment - terms.Gain).StoreUnsafe(ref table[row, column]);
        (atEnd ? Vector<double>.Zero : terms.Hazard * inverse).StoreUnsafe(ref table[row + 1, column]);
        inverse.StoreUnsafe(ref table[row + 2, column]);
    }

    /// <summary>
    /// The kernels take a line of subjects through all the spans that any of them reaches. They are sorted by span.
    /// </summary>
    private int LastSpan(Matrix subjects, int column) =>
        grid.SpanOf(subjects[SubjectBlock.Exit, Matrix.RoundUp(column + 1, Matrix.Line) - 1]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteVector(Matrix subjects, Matrix curves, Matrix[] cubics, Matrix table, int column)
    {
        bool fromCurves = tilt.UsesNuisance && model is CurveModel;
        bool fromTable = tilt.UsesNuisance && !fromCurves;
        var curveNodes = new CurveNodes(curves, column, model.Form == NuisanceForm.DepletingCurves);
        var treatment = Load(subjects, SubjectBlock.Treatment, column);
        Span<Vector<double>> values = stackalloc Vector<double>[cubics.Length];
        int lastSpan = LastSpan(subjects, column);
        for (int span = 0, nextPiece = 0; span <= lastSpan; span++)
        {
            if (fromCurves && span == grid.PieceStarts[nextPiece])
            {
                curveNodes.Enter(nextPiece++, grid.Breaks[span]);
            }

            var left = Vector.Create(grid.Breaks[span]);
            var right = Vector.Create(grid.Breaks[span + 1]);
            var from = Vector.ClampNative(Load(subjects, SubjectBlock.Entry, column), left, right);
            var to = Vector.ClampNative(Load(subjects, SubjectBlock.Exit, column), from, right);
            var spreadJump = fromTable ? SpreadJump(table, span, column, to - from) : default;
            double inverseLength = 1 / (grid.Breaks[span + 1] - grid.Breaks[span]);
            for (int point = 0; point <= TimeGrid.Nodes; point++)
            {
                bool atEnd = point == TimeGrid.Nodes;
                int row = span * SubjectBlock.TableRows + Tabulation.RowsPerNode * point;
                var time = atEnd ? to : from + (to - from) * TimeGrid.NodePositions[point];
                for (int f = 0; f < cubics.Length; f++)
                {
                    values[f] = Cubic(cubics[f], span, column, (time - left) * inverseLength);
                }

                var node = fromCurves ? curveNodes.At(time, treatment) : new(treatment, default, default, default);
                if (fromTable)
                {
                    var hazard = Load(table, row + 1, column) + spreadJump;
                    node = new(treatment, Load(table, row, column), hazard, Load(table, row + 2, column));
                }

                Store(table, row, column, node, tilt.At(node, values), atEnd);
            }
        }
    }
}
