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
    private readonly Dictionary<(int Axis, bool Squared), Lazy<Matrix>> maps = [];

    /// <summary>Kernels multiply at most four local vectors.</summary>
    public static bool CanServe(SumRequest request) => request.Basis.Columns.All(column => column.Factors.Length <= 2);

    public Readout[] Add(IReadOnlyList<SumRequest> requests)
    {
        var blocks = requests.Select(Blocks).ToArray();
        foreach (var block in blocks.SelectMany(list => list).OrderByDescending(block => block.Margins.Length))
        {
            if (!hosts.ContainsKey(Key(block.TimeAxis, block.Margins)))
            {
                AddHost(block);
            }
        }

        return
        [
            .. requests.Select((request, r) => (Readout)((sums, result) => Read(request, blocks[r], sums, result))),
        ];
    }

    private static string Key(int timeAxis, IEnumerable<int> margins) => $"{timeAxis}:{string.Join(' ', margins)}";

    private static void Reserve(ref double[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            ArrayPool<double>.Shared.Return(buffer);
            buffer = ArrayPool<double>.Shared.Rent(length);
        }
    }

    private static int[][] Terms(BasisColumn[] columns) =>
        [
            .. Enumerable
                .Range(0, columns.Length)
                .GroupBy(c => $"{columns[c].First.Margin} {columns[c].Second.Margin} {columns[c].Time.Margin}")
                .Select(term => term.ToArray()),
        ];

    private List<Block> Blocks(SumRequest request)
    {
        BasisColumn[] partners = request.Partners,
            columns = request.Basis.Columns;
        int[][] rowTerms = Terms(partners),
            columnTerms = Terms(columns);
        var blocks = new List<Block>();
        for (int i = 0; i < rowTerms.Length; i++)
        {
            for (int j = 0; j < (request.IsMatrix ? i + 1 : columnTerms.Length); j++)
            {
                BasisColumn row = partners[rowTerms[i][0]],
                    column = columns[columnTerms[j][0]];
                int[] margins = Array.ConvertAll<Factor, int>([.. row.Covariates, .. column.Covariates], factor =>
                    factor.Margin
                );
                Array.Sort(margins);
                blocks.Add(
                    new(
                        rowTerms[i],
                        columnTerms[j],
                        margins,
                        plan.TimeAxisFor(request.Measure, row.Time.Margin, column.Time.Margin)
                    )
                );
            }
        }

        return blocks;
    }

    private void AddHost(Block block)
    {
        Part[] parts =
        [
            .. block
                .Margins.GroupBy(margin => margin)
                .Select(group => new Part(
                    group.Key,
                    group.Count() > 1,
                    plan.AxisFor(group.Key, group.Count() > 1 ? AxisKind.Squared : AxisKind.Local)
                ))
                .OrderBy(part => plan.Axes[part.Axis].Width),
        ];
        foreach (var part in parts)
        {
            maps.TryAdd(
                (part.Axis, part.Squared),
                new(() => MarginAxes.ToFunctions(plan.Margins[part.Margin], plan.Axes[part.Axis], part.Squared))
            );
        }

        var host = new Host(plan.AddTensor(Array.ConvertAll(parts, part => part.Axis), block.TimeAxis), parts);
        for (int subset = 0; subset < 1 << block.Margins.Length; subset++)
        {
            hosts.TryAdd(Key(block.TimeAxis, block.Margins.Where((_, k) => (subset >> k & 1) != 0)), host);
        }
    }

    private void Read(SumRequest request, List<Block> blocks, Memory<double> sums, Matrix result)
    {
        double[] values = [],
            spare = [];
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
        int length = host.Parts.Aggregate(timeWidth, (count, part) => count * plan.Axes[part.Axis].Size);
        Reserve(ref values, length);
        sums.Slice(host.Tensor.Offset, length).CopyTo(values);
        foreach (var part in host.Parts)
        {
            var map = maps[(part.Axis, part.Squared)].Value;
            int rest = length / map.Rows;
            length = rest * map.Columns;
            Reserve(ref spare, length);
            spare.AsSpan(0, length).Clear();
            VectorKernels.Best.AddProduct(
                new(spare, rest, map.Columns),
                new(values, map.Rows, rest),
                map,
                transposeA: true
            );
            (values, spare) = (spare, values);
        }

        return length / timeWidth;
    }

    private void Copy(SumRequest request, Block block, Host host, double[] values, int timeStep, Matrix result)
    {
        BasisColumn[] partners = request.Partners,
            columns = request.Basis.Columns;
        var time = plan.TimeAxes[block.TimeAxis];
        bool rowFirst = partners[block.Rows[0]].Time.Margin == time.First;
        int[] columnOffsets = Array.ConvertAll(block.Columns, column => Offset(host, columns[column], leading: false));
        int[] functions = Array.ConvertAll(block.Columns, column => columns[column].Time.Function),
            timeOffsets = new int[rowFirst ? time.SecondSize : time.FirstSize];
        foreach (int row in block.Rows)
        {
            int offset = Offset(host, partners[row], leading: true),
                function = partners[row].Time.Function,
                last = result.Rows > 1 ? row : int.MaxValue;
            for (int s = 0; s < timeOffsets.Length; s++)
            {
                timeOffsets[s] = offset + timeStep * (rowFirst ? time.Index(function, s) : time.Index(s, function));
            }

            var target = result.Row(row);
            for (int j = 0; j < columnOffsets.Length; j++)
            {
                int column = block.Columns[j];
                (column > last ? ref result[column, row] : ref target[column]) = values[
                    timeOffsets[functions[j]] + columnOffsets[j]
                ];
            }
        }
    }

    /// <summary>
    /// Where a column's covariate factors point in a transformed tensor. On a squared axis one column of the pair
    /// leads.
    /// </summary>
    private int Offset(Host host, BasisColumn column, bool leading)
    {
        int offset = 0;
        foreach (var part in host.Parts)
        {
            int size = plan.Margins[part.Margin].Size + 1;
            int index =
                column.First.Margin == part.Margin ? column.First.Function + 1
                : column.Second.Margin == part.Margin ? column.Second.Function + 1
                : 0;
            offset = part.Squared ? offset * size * size + (leading ? index * size : index) : offset * size + index;
        }

        return offset;
    }

    private sealed record Block(int[] Rows, int[] Columns, int[] Margins, int TimeAxis);

    private sealed record Part(int Margin, bool Squared, int Axis);

    private sealed record Host(LocalTensor Tensor, Part[] Parts);
}
