using System.Runtime.CompilerServices;
using MrlFast.Basis;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Equations.Linearised;

/// <summary>
/// Evaluates a linearisation for a run of subjects, span by span. They are sorted by the span in which they exit, so
/// those who reach a span are the last few. Dispose frees its rows.
/// </summary>
internal sealed class NodeSweep<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly Linearisation linearisation;
    private readonly TimeGrid grid;
    private readonly Matrix subjects;
    private readonly Matrix table;
    private readonly CurveNodes<T>? curveNodes;

    /// <summary>
    /// Per function of the linearisation: a row for each span and power, and a column for each subject.
    /// </summary>
    private readonly Matrix[] cubics;
    private readonly Matrix space;

    /// <summary>Per span and one more: the number of subjects who exit before it.</summary>
    private readonly int[] gone;

    /// <param name="equations">The linearisation and the spans.</param>
    /// <param name="subjects">In the rows of a <see cref="SubjectBlock"/>, and a whole number of cache lines.</param>
    /// <param name="nuisance">Their nuisance functions, unless the linearisation uses none.</param>
    /// <param name="form">Of those.</param>
    public NodeSweep(LinearisationOnGrid equations, Matrix subjects, Matrix nuisance, NuisanceForm form)
    {
        (linearisation, grid, this.subjects) = (equations.Linearisation, equations.Grid, subjects);
        table = nuisance;
        if (linearisation.UsesNuisance && form != NuisanceForm.Table)
        {
            curveNodes = new(nuisance, grid, form == NuisanceForm.DepletingCurves);
        }

        gone = new int[grid.Spans + 1];
        ReadOnlySpan<double> exits = subjects.Row(SubjectBlock.Exit);
        for (int span = 1; span < gone.Length; span++)
        {
            for (gone[span] = gone[span - 1]; gone[span] < exits.Length && exits[gone[span]] <= grid.Breaks[span]; )
            {
                gone[span]++;
            }
        }

        LastSpan = grid.SpanOf(exits[^1]);
        Margins = Array.ConvertAll(linearisation.Functions, function => new MarginRows(function.Basis, subjects));
        cubics = new Matrix[Margins.Length];
        for (int f = 0; f < cubics.Length; f++)
        {
            var timeCubics = equations.TimeCubics[f].RowRange(0, BSplines.Order * (LastSpan + 1));
            cubics[f] = linearisation.Functions[f].RentValues(timeCubics, Margins[f], subjects.Columns);
        }

        space = Scratch.RentAligned(Nodes<T>.FixedRows + cubics.Length, subjects.Columns);
    }

    /// <summary>Per function of the linearisation.</summary>
    public MarginRows[] Margins { get; }

    public int LastSpan { get; }

    /// <summary>The first subject of the first cache line in which any reaches a span.</summary>
    public int FirstIn(int span) => gone[span] / Matrix.Line * Matrix.Line;

    /// <summary>The end of the last cache line in which any exits in a span.</summary>
    public int EndOfExitsIn(int span) => Matrix.RoundUp(gone[span + 1], Matrix.Line);

    /// <summary>The linearisation at one time for each of some subjects. It is valid until the next call.</summary>
    /// <param name="span">The span.</param>
    /// <param name="share">How far the time is through each subject's part of the span.</param>
    /// <param name="first">The first subject.</param>
    /// <param name="count">Their number.</param>
    /// <param name="point">If the nuisance functions are a table, the time's place in it.</param>
    public Nodes<T> At(int span, double share, int first, int count, int point = 0)
    {
        var nodes = new Nodes<T>(space.ColumnRange(0, count));
        WriteTimes(span, share, subjects.ColumnRange(first, count), nodes);
        for (int f = 0; f < cubics.Length; f++)
        {
            WriteCubic(
                cubics[f].Slice(span * BSplines.Order, BSplines.Order, first, count),
                nodes.Positions,
                nodes.Values(f)
            );
        }

        if (curveNodes is not null)
        {
            curveNodes.Write(span, first, nodes);
        }
        else if (linearisation.UsesNuisance)
        {
            ReadTable(table.Slice(span * SubjectBlock.TableRows, SubjectBlock.TableRows, first, count), point, nodes);
        }

        linearisation.Apply(nodes);
        return nodes;
    }

    public void Dispose()
    {
        curveNodes?.Dispose();
        Array.ForEach(Margins, rows => rows.Dispose());
        Array.ForEach(cubics, Scratch.Return);
        Scratch.Return(space);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteCubic(Matrix powers, Span<T> positions, Span<T> values)
    {
        var constants = powers.Row(0).As<T>();
        var linears = powers.Row(1).As<T>();
        var squares = powers.Row(2).As<T>();
        var cubes = powers.Row(3).As<T>();
        for (int v = 0; v < values.Length; v++)
        {
            T x = positions[v];
            values[v] = T.MultiplyAdd(
                T.MultiplyAdd(T.MultiplyAdd(cubes[v], x, squares[v]), x, linears[v]),
                x,
                constants[v]
            );
        }
    }

    /// <summary>Any jump of Λₘ at the span's end is spread evenly over the subject's time in the span.</summary>
    private static void ReadTable(Matrix rows, int point, Nodes<T> nodes)
    {
        int row = Tabulation.RowsPerNode * point;
        rows.Row(row).As<T>().CopyTo(nodes.Propensities);
        rows.Row(row + 2).As<T>().CopyTo(nodes.Variances);
        var smooth = rows.Row(row + 1).As<T>();
        var jumps = rows.Row(Tabulation.RowsPerNode * TimeGrid.Nodes + 1).As<T>();
        var lengths = nodes.Lengths;
        var hazards = nodes.Hazards;
        for (int v = 0; v < hazards.Length; v++)
        {
            hazards[v] = smooth[v] + T.IfLess(T.Of(0), lengths[v], jumps[v] / lengths[v], T.Of(0));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteTimes(int span, double share, Matrix run, Nodes<T> nodes)
    {
        var entries = run.Row(SubjectBlock.Entry).As<T>();
        var exits = run.Row(SubjectBlock.Exit).As<T>();
        var treatments = run.Row(SubjectBlock.Treatment).As<T>();
        var positions = nodes.Positions;
        var lengths = nodes.Lengths;
        var ownTreatments = nodes.Treatments;
        T left = T.Of(grid.Breaks[span]);
        T right = T.Of(grid.Breaks[span + 1]);
        T perLength = T.Of(1 / (grid.Breaks[span + 1] - grid.Breaks[span]));
        for (int v = 0; v < positions.Length; v++)
        {
            T from = Lanes.Clamp(entries[v], left, right);
            T length = Lanes.Clamp(exits[v], from, right) - from;
            positions[v] = T.MultiplyAdd(length, T.Of(share), from - left) * perLength;
            lengths[v] = length;
            ownTreatments[v] = treatments[v];
        }
    }
}
