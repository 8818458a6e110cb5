using System.Runtime.CompilerServices;
using MrlFast.Basis;
using MrlFast.Numerics;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// One fold's score for a run of subjects. Each subject's g (dN − λ̃ dt) is reduced to four moments in each span, those
/// to an integral for each function of time, and those to the columns' sums.
/// </summary>
internal sealed class ScoreKernel<T>(LinearisationOnGrid equations, ScoreLayout layout)
    where T : unmanaged, ILanes<T>
{
    private static readonly double[] Shares = Quadrature.ForScores.Positions;
    private static readonly double[] Weights = Quadrature.ForScores.Weights;

    private readonly Matrix timeCubics = layout.Shape.Cubics(equations.Grid.Breaks);

    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>, sorted by span.</param>
    /// <param name="curves">Their nuisance functions.</param>
    /// <param name="form">Of those.</param>
    /// <param name="sums">Overwritten, as the layout says.</param>
    public void Write(Matrix subjects, Matrix curves, NuisanceForm form, Span<double> sums)
    {
        sums.Clear();
        using var sweep = new NodeSweep<T>(equations, subjects, curves, form);
        var moments = Scratch.RentAligned(BSplines.Order * (sweep.LastSpan + 1), subjects.Columns);
        moments.Clear();
        for (int span = 0; span <= sweep.LastSpan; span++)
        {
            int first = sweep.FirstIn(span);
            var atRisk = subjects.ColumnRange(first, subjects.Columns - first);
            var own = moments.Slice(span * BSplines.Order, BSplines.Order, first, atRisk.Columns);
            for (int node = 0; node < Shares.Length; node++)
            {
                var nodes = sweep.At(span, Shares[node], first, atRisk.Columns);
                sums[layout.Gram] += Weights[node] * WeighTimeAtRisk(nodes, atRisk, Weights[node]);
                AddMoments(nodes, own);
            }

            int exiting = sweep.EndOfExitsIn(span) - first;
            if (exiting > 0)
            {
                var ends = sweep.At(span, share: 1, first, exiting);
                sums[layout.Variance] += WeighEvents(ends, atRisk, span);
                AddMoments(ends, own);
            }
        }

        var integrals = Scratch.RentAligned(timeCubics.Columns, subjects.Columns);
        integrals.Clear();
        VectorKernels.Best.AddProduct(integrals, timeCubics.RowRange(0, moments.Rows), moments, transposeA: true);
        using var constant = layout.IsFit ? null : new MarginRows(layout.Shape.Basis, subjects);
        var margins = constant ?? sweep.Margins[0];
        margins.AddSums(integrals, layout.Shape.TimeGroups, sums);
        margins.AddSums(subjects.RowRange(SubjectBlock.Weight, 1), layout.CountRows, sums[layout.FirstCount..]);
        Scratch.Return(integrals);
        Scratch.Return(moments);
    }

    /// <summary>Replaces each gain by −ω g λ̃ dt, and returns Σ ω g² u over the times at risk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WeighTimeAtRisk(Nodes<T> nodes, Matrix subjects, double nodeWeight)
    {
        var weights = subjects.Row(SubjectBlock.Weight).As<T>();
        var lengths = nodes.Lengths;
        var gains = nodes.Gains;
        var hazards = nodes.OwnHazards;
        var variances = nodes.OwnVariances;
        T gram = default;
        for (int v = 0; v < gains.Length; v++)
        {
            T mass = weights[v] * lengths[v] * gains[v];
            gram = T.MultiplyAdd(mass * gains[v], variances[v], gram);
            gains[v] = T.Of(-nodeWeight) * mass * hazards[v];
        }

        return T.Sum(gram);
    }

    /// <summary>Adds each gain times the powers of its position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddMoments(Nodes<T> nodes, Matrix moments)
    {
        var masses = nodes.Gains;
        var positions = nodes.Positions;
        var constants = moments.Row(0).As<T>();
        var linears = moments.Row(1).As<T>();
        var squares = moments.Row(2).As<T>();
        var cubes = moments.Row(3).As<T>();
        for (int v = 0; v < masses.Length; v++)
        {
            T x = positions[v];
            T linear = masses[v] * x;
            T square = linear * x;
            constants[v] += masses[v];
            linears[v] += linear;
            squares[v] += square;
            cubes[v] = T.MultiplyAdd(square, x, cubes[v]);
        }
    }

    /// <summary>
    /// Replaces each gain by ω g for an event in the span and by 0 otherwise, and returns the sum of squares.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double WeighEvents(Nodes<T> nodes, Matrix subjects, int span)
    {
        var weights = subjects.Row(SubjectBlock.Weight).As<T>();
        var events = subjects.Row(SubjectBlock.Event).As<T>();
        var exits = subjects.Row(SubjectBlock.Exit).As<T>();
        var gains = nodes.Gains;
        T left = T.Of(span == 0 ? -1 : equations.Grid.Breaks[span]);
        T right = T.Of(equations.Grid.Breaks[span + 1]);
        T variance = default;
        for (int v = 0; v < gains.Length; v++)
        {
            T mass = T.IfLess(left, exits[v], weights[v] * events[v] * gains[v], T.Of(0));
            mass = T.IfLess(right, exits[v], T.Of(0), mass);
            variance = T.MultiplyAdd(mass, mass, variance);
            gains[v] = mass;
        }

        return T.Sum(variance);
    }
}
