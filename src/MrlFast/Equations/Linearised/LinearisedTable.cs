using System.Runtime.CompilerServices;
using MrlFast.Nuisance;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// States a <see cref="Linearisation"/>'s equations in the kernels' own terms, so that every backend sums them as it
/// stands. Under w = 1/v, a table with D − g for ρ, 1/u for v and λ̃/u for λₘ gives w r² = g² u and w r λₘ = g λ̃. At a
/// span's end v is 1, so that an event counts g.
/// </summary>
/// <param name="equations">The linearisation, on one fold's spans.</param>
/// <param name="model">That fold's nuisance functions.</param>
/// <param name="integrates">If not, the kernels read only the ends of the spans in which subjects exit.</param>
internal sealed class LinearisedTable(LinearisationOnGrid equations, NuisanceModel model, bool integrates)
{
    /// <summary>Keeps 1/u finite where the hazard is 0.</summary>
    private const double LeastVariance = 1e-200;

    /// <summary>Writes a run of the block's subjects in the form <see cref="NuisanceForm.Table"/>.</summary>
    public BoundedCounts Fill(SubjectBlock block, int first, int count)
    {
        var grid = equations.Grid;
        var table = block.Nuisance.ColumnRange(first, count);
        var curves = Scratch.RentAligned((grid.PieceStarts.Length - 1) * SubjectBlock.CurveRows, count);
        BoundedCounts bounded = default;
        if (equations.Linearisation.UsesNuisance)
        {
            bounded = model is CurveModel curveModel
                ? curveModel.Fill(block, grid, first, curves)
                : Tabulation.Fill(model, block, grid, first, count);
        }

        Action<Matrix, Matrix, Matrix> write = VectorKernels.Best.Bits switch
        {
            512 => Write<Lanes512>,
            256 => Write<Lanes256>,
            _ => Write<Lanes128>,
        };
        write(block.Values.ColumnRange(first, count), model is CurveModel ? curves : table, table);
        Scratch.Return(curves);
        return bounded;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Store<T>(Nodes<T> nodes, Matrix rows, bool atEnd)
        where T : unmanaged, ILanes<T>
    {
        var treatments = nodes.Treatments;
        var gains = nodes.Gains;
        var ownHazards = nodes.OwnHazards;
        var ownVariances = nodes.OwnVariances;
        var propensities = rows.Row(0).As<T>();
        var hazards = rows.Row(1).As<T>();
        var variances = rows.Row(2).As<T>();
        for (int v = 0; v < gains.Length; v++)
        {
            T inverse = atEnd ? T.Of(1) : T.Of(1) / T.Max(ownVariances[v], T.Of(LeastVariance));
            propensities[v] = treatments[v] - gains[v];
            hazards[v] = atEnd ? T.Of(0) : ownHazards[v] * inverse;
            variances[v] = inverse;
        }
    }

    /// <summary>The kernels take a line of subjects through all the spans that any of them reaches.</summary>
    private void Write<T>(Matrix subjects, Matrix nuisance, Matrix table)
        where T : unmanaged, ILanes<T>
    {
        using var sweep = new NodeSweep<T>(equations, subjects, nuisance, model.Form);
        for (int span = 0; span <= sweep.LastSpan; span++)
        {
            int first = sweep.FirstIn(span);
            int count = (integrates ? subjects.Columns : sweep.EndOfExitsIn(span)) - first;
            for (int point = integrates ? 0 : TimeGrid.Nodes; point <= TimeGrid.Nodes; point++)
            {
                bool atEnd = point == TimeGrid.Nodes;
                var nodes = sweep.At(span, atEnd ? 1 : TimeGrid.NodePositions[point], first, count, point);
                int row = span * SubjectBlock.TableRows + Tabulation.RowsPerNode * point;
                Store(nodes, table.Slice(row, Tabulation.RowsPerNode, first, count), atEnd);
            }
        }
    }
}
