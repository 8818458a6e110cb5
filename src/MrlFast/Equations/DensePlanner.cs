using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>
/// Plans sums as matrix products, for any basis. Columns are grouped by their function of time, so that each entry
/// is one covariate feature times another, times one time moment.
/// </summary>
internal sealed class DensePlanner(PlanBuilder plan)
{
    public Readout[] Add(IReadOnlyList<SumRequest> requests)
    {
        var readouts = new Readout[requests.Count];
        foreach (var same in Enumerable.Range(0, requests.Count).GroupBy(r => requests[r].Measure))
        {
            // Candidates that share most of their columns are cheaper as one.
            double union = same.SelectMany(r => requests[r].Basis.Columns).Distinct().Count();
            bool together = union * union <= same.Sum(r => Math.Pow(requests[r].Basis.Size, 2));
            foreach (int[] members in same.Chunk(together ? requests.Count : 1))
            {
                BasisColumn[] columns =
                [
                    .. members
                        .SelectMany(r => requests[r].Basis.Columns)
                        .Distinct()
                        .GroupBy(column => column.Time)
                        .OrderByDescending(group => group.Count())
                        .SelectMany(group => group),
                ];
                var position = requests[members[0]].IsMatrix
                    ? AddMatrix(columns, same.Key)
                    : AddVector(columns, same.Key);
                var index = columns.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
                foreach (int r in members)
                {
                    int[] places = Array.ConvertAll(requests[r].Basis.Columns, column => index[column]);
                    readouts[r] = (sums, result) => Read(requests[r], places, position, sums.Span, result);
                }
            }
        }

        return readouts;
    }

    private static void Read(
        SumRequest request,
        int[] places,
        Func<int, int, int> position,
        ReadOnlySpan<double> sums,
        Matrix result
    )
    {
        for (int i = 0; i < result.Rows; i++)
        {
            for (int j = 0; j < (request.IsMatrix ? i + 1 : places.Length); j++)
            {
                result[i, j] = sums[position(places[i], places[j])];
            }
        }

        result.MirrorLower();
    }

    private Slot[] Feature(BasisColumn column) =>
        Array.ConvertAll(column.Covariates, factor => new Slot(
            plan.AxisFor(factor.Margin, AxisKind.Dense),
            factor.Function
        ));

    private Slot[][] Weighted(BasisColumn[] columns, Measure measure, Factor time) =>
        Array.ConvertAll<BasisColumn, Slot[]>(columns, column =>
            [.. Feature(column), plan.TimeSlot(measure, column.Time, time)]
        );

    private Func<int, int, int> AddVector(BasisColumn[] columns, Measure measure)
    {
        int offset = plan.AddProduct(
            [
                [],
            ],
            Weighted(columns, measure, Factor.One),
            symmetric: false
        );
        return (_, column) => offset + column;
    }

    /// <summary>Each group is multiplied by itself, and by all the smaller groups that follow it.</summary>
    private Func<int, int, int> AddMatrix(BasisColumn[] columns, Measure measure)
    {
        var groups = new (int Start, int End, int Within, int Beyond)[columns.Length];
        for (int start = 0, end; start < columns.Length; start = end)
        {
            var time = columns[start].Time;
            end = Array.FindLastIndex(columns, column => column.Time == time) + 1;
            var features = Array.ConvertAll(columns[start..end], Feature);
            int within = plan.AddProduct(features, Weighted(columns[start..end], measure, time), symmetric: true);
            int beyond =
                end < columns.Length
                    ? plan.AddProduct(features, Weighted(columns[end..], measure, time), symmetric: false)
                    : 0;
            groups.AsSpan(start..end).Fill((start, end, within, beyond));
        }

        return (a, b) =>
        {
            int low = Math.Min(a, b),
                high = Math.Max(a, b);
            var (start, end, within, beyond) = groups[low];
            return high < end
                ? within + (high - start) * (end - start) + low - start
                : beyond + (low - start) * (columns.Length - end) + high - end;
        };
    }
}
