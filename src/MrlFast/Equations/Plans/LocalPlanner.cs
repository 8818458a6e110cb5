using System.Buffers;
using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>
/// Plans sums as tensors in the B-spline basis. The block of G for two terms depends only on which margins occur in
/// them, and how often. B-splines sum to 1, so a block over fewer margins is a marginal of a tensor over more.
/// </summary>
internal sealed class LocalPlanner(PlanBuilder plan)
{
    /// <summary>The tensor that serves each block.</summary>
    private readonly Dictionary<string, Host> hosts = [];

    /// <summary>
    /// Each axis's <see cref="MarginAxes.ToFunctions"/>, made only if this plan is the one that is read.
    /// </summary>
    private readonly Dictionary<(int Axis, bool Squared), Lazy<Matrix>> maps = [];

    /// <summary>Kernels multiply at most four local vectors.</summary>
    public static bool CanServe(SumRequest request) => request.Basis.Columns.All(column => column.Factors.Length <= 2);

    /// <summary>Adds the requests to the plan, and returns how to read each.</summary>
    public Readout[] Add(IReadOnlyList<SumRequest> requests)
    {
        var blocks = requests.Select(Blocks).ToArray();

        // Blocks with the most margins go first, so that their tensors can serve the others.
        foreach (var block in blocks.SelectMany(list => list).OrderByDescending(block => block.Margins.Length))
        {
            if (!hosts.ContainsKey(Key(block.TimeAxis, block.Margins)))
            {
                AddHost(block);
            }
        }

        Readout ReadoutOf(SumRequest request, int r) => (sums, result) => Read(request, blocks[r], sums, result);
        return [.. requests.Select(ReadoutOf)];
    }

    private static string Key(int timeAxis, IEnumerable<int> margins) => $"{timeAxis}:{string.Join(' ', margins)}";

    /// <summary>Swaps a pooled buffer that is too short for a longer one. Its contents are lost.</summary>
    private static void Reserve(ref double[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            ArrayPool<double>.Shared.Return(buffer);
            buffer = ArrayPool<double>.Shared.Rent(length);
        }
    }

    /// <summary>The positions of each term's columns. A term is the columns that have the same margins.</summary>
    private static int[][] Terms(BasisColumn[] columns)
    {
        (int, int, int) MarginsOf(int c) => (columns[c].First.Margin, columns[c].Second.Margin, columns[c].Time.Margin);
        var terms = Enumerable.Range(0, columns.Length).GroupBy(MarginsOf);
        return [.. terms.Select(term => term.ToArray())];
    }

    /// <summary>
    /// A column's function on a transformed axis, where 0 is the constant and the margin's own follow.
    /// </summary>
    private static int FunctionOn(int margin, BasisColumn column)
    {
        if (column.First.Margin == margin)
        {
            return column.First.Function + 1;
        }

        return column.Second.Margin == margin ? column.Second.Function + 1 : 0;
    }

    /// <summary>A block for each pair of terms. A matrix is symmetric, and needs each pair only once.</summary>
    private List<Block> Blocks(SumRequest request)
    {
        var partners = request.Partners;
        var columns = request.Basis.Columns;
        int[][] rowTerms = Terms(partners);
        int[][] columnTerms = Terms(columns);
        var blocks = new List<Block>();
        for (int i = 0; i < rowTerms.Length; i++)
        {
            int pairs = request.IsMatrix ? i + 1 : columnTerms.Length;
            for (int j = 0; j < pairs; j++)
            {
                // A term's first column stands for all of them.
                var row = partners[rowTerms[i][0]];
                var column = columns[columnTerms[j][0]];
                Factor[] factors = [.. row.Covariates, .. column.Covariates];
                int[] margins = Array.ConvertAll(factors, factor => factor.Margin);
                Array.Sort(margins);
                int timeAxis = plan.TimeAxisFor(request.Measure, row.Time.Margin, column.Time.Margin);
                blocks.Add(new(rowTerms[i], columnTerms[j], margins, timeAxis));
            }
        }

        return blocks;
    }

    /// <summary>Adds a block's tensor, and offers it to the blocks over every subset of its margins.</summary>
    private void AddHost(Block block)
    {
        var parts = Parts(block.Margins);
        foreach (var (margin, squared, axis) in parts)
        {
            maps.TryAdd(
                (axis, squared),
                new(() => MarginAxes.ToFunctions(plan.Margins[margin], plan.Axes[axis], squared))
            );
        }

        var tensor = plan.AddTensor(Array.ConvertAll(parts, part => part.Axis), block.TimeAxis);
        var host = new Host(tensor, parts);

        // Bit k of a subset says whether it has margin k.
        int subsets = 1 << block.Margins.Length;
        for (int subset = 0; subset < subsets; subset++)
        {
            var margins = block.Margins.Where((_, k) => (subset & (1 << k)) != 0);
            hosts.TryAdd(Key(block.TimeAxis, margins), host);
        }
    }

    /// <summary>An axis for each distinct margin, the narrowest first.</summary>
    private Part[] Parts(int[] margins)
    {
        var parts = new List<Part>();
        foreach (var (margin, occurrences) in margins.CountBy(margin => margin))
        {
            bool squared = occurrences > 1;
            parts.Add(new(margin, squared, plan.AxisFor(margin, squared ? AxisKind.Squared : AxisKind.Local)));
        }

        return [.. parts.OrderBy(part => plan.Axes[part.Axis].Width)];
    }

    /// <summary>Transforms each tensor once, and copies out all the blocks that it serves.</summary>
    private void Read(SumRequest request, List<Block> blocks, Memory<double> sums, Matrix result)
    {
        double[] values = [];
        double[] spare = [];
        foreach (var served in blocks.GroupBy(block => hosts[Key(block.TimeAxis, block.Margins)]))
        {
            int timeStep = Transform(served.Key, sums.Span, ref values, ref spare);
            foreach (var block in served)
            {
                Copy(request, block, served.Key, values, timeStep, result);
            }
        }

        result.MirrorLower();
        ArrayPool<double>.Shared.Return(values);
        ArrayPool<double>.Shared.Return(spare);
    }

    /// <summary>
    /// Takes a tensor to the margins' functions. Each product changes the basis of the leading axis and moves it to
    /// the end, so the time axis ends up first. Returns its step.
    /// </summary>
    private int Transform(Host host, ReadOnlySpan<double> sums, ref double[] values, ref double[] spare)
    {
        int timeWidth = plan.TimeAxes[host.Tensor.TimeAxis].Axis.Width;
        int length = timeWidth;
        foreach (var part in host.Parts)
        {
            length *= plan.Axes[part.Axis].Size;
        }

        Reserve(ref values, length);
        sums.Slice(host.Tensor.Offset, length).CopyTo(values);
        foreach (var part in host.Parts)
        {
            var map = maps[(part.Axis, part.Squared)].Value;
            int rest = length / map.Rows;
            length = rest * map.Columns;
            Reserve(ref spare, length);
            spare.AsSpan(0, length).Clear();
            var before = new Matrix(values, map.Rows, rest);
            var after = new Matrix(spare, rest, map.Columns);
            VectorKernels.Best.AddProduct(after, before, map, transposeA: true);
            (values, spare) = (spare, values);
        }

        return length / timeWidth;
    }

    /// <summary>
    /// Copies a block from its transformed tensor. An entry's position is the sum of an offset for the row's covariate
    /// factors, one for the column's, and one for their two functions of time.
    /// </summary>
    private void Copy(SumRequest request, Block block, Host host, double[] values, int timeStep, Matrix result)
    {
        var partners = request.Partners;
        var columns = request.Basis.Columns;
        int[] columnOffsets = Array.ConvertAll(block.Columns, column => Offset(host, columns[column], leading: false));
        int[] columnTimes = Array.ConvertAll(block.Columns, column => columns[column].Time.Function);

        var time = plan.TimeAxes[block.TimeAxis];
        bool rowIsFirst = partners[block.Rows[0]].Time.Margin == time.First;
        bool isMatrix = result.Rows > 1;

        // Per function of time that a column can have: the other two offsets, for the row at hand.
        var starts = new int[rowIsFirst ? time.SecondSize : time.FirstSize];
        foreach (int row in block.Rows)
        {
            int rowOffset = Offset(host, partners[row], leading: true);
            int rowTime = partners[row].Time.Function;
            for (int s = 0; s < starts.Length; s++)
            {
                int pair = rowIsFirst ? time.Index(rowTime, s) : time.Index(s, rowTime);
                starts[s] = rowOffset + timeStep * pair;
            }

            var target = result.Row(row);
            for (int j = 0; j < columnOffsets.Length; j++)
            {
                int column = block.Columns[j];
                double value = values[starts[columnTimes[j]] + columnOffsets[j]];
                if (isMatrix && column > row)
                {
                    // Only the lower triangle is filled here.
                    result[column, row] = value;
                }
                else
                {
                    target[column] = value;
                }
            }
        }
    }

    /// <summary>
    /// Where a column's covariate factors point in a transformed tensor. A squared axis holds pairs of functions,
    /// row-major, and <paramref name="leading"/> says whether this column gives the first of the pair.
    /// </summary>
    private int Offset(Host host, BasisColumn column, bool leading)
    {
        int offset = 0;
        foreach (var part in host.Parts)
        {
            int size = plan.Margins[part.Margin].Size + 1;
            int function = FunctionOn(part.Margin, column);
            if (part.Squared)
            {
                offset = offset * size * size + (leading ? function * size : function);
            }
            else
            {
                offset = offset * size + function;
            }
        }

        return offset;
    }

    /// <summary>The part of a result for two terms.</summary>
    /// <param name="Rows">One term's positions among the request's partners.</param>
    /// <param name="Columns">The other's positions in the basis.</param>
    /// <param name="Margins">Both terms' covariate margins, ascending. One that they share occurs twice.</param>
    /// <param name="TimeAxis">The products of their functions of time.</param>
    private sealed record Block(int[] Rows, int[] Columns, int[] Margins, int TimeAxis);

    /// <summary>One covariate axis of a tensor. It is <paramref name="Squared"/> if its margin occurs twice.</summary>
    private sealed record Part(int Margin, bool Squared, int Axis);

    /// <summary>A tensor, and what its covariate axes stand for.</summary>
    private sealed record Host(LocalTensor Tensor, Part[] Parts);
}
