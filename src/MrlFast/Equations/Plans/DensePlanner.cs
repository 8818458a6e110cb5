using MrlFast.Basis;

namespace MrlFast.Equations;

/// <summary>
/// Plans sums as matrix products, for any basis. Columns are grouped by their function of time, so that each entry
/// is one covariate feature times another, times one time moment.
/// </summary>
internal sealed class DensePlanner(PlanBuilder plan)
{
    /// <summary>Where among the sums the entry for two planned columns lies. A vector ignores the row.</summary>
    private delegate int Position(int row, int column);

    /// <summary>Adds the requests to the plan, and returns how to read each.</summary>
    public Readout[] Add(IReadOnlyList<SumRequest> requests)
    {
        var readouts = new Readout[requests.Count];
        foreach (var sameMeasure in Enumerable.Range(0, requests.Count).GroupBy(r => requests[r].Measure))
        {
            int[] members = [.. sameMeasure];
            if (AreCheaperAsOne(Array.ConvertAll(members, r => requests[r].Basis)))
            {
                AddAsOne(requests, members, readouts);
                continue;
            }

            foreach (int member in members)
            {
                AddAsOne(requests, [member], readouts);
            }
        }

        return readouts;
    }

    /// <summary>Plans the sum of each column, in their order, and returns its offset.</summary>
    public int AddVector(BasisColumn[] columns, Measure measure)
    {
        Slot[] constant = [];
        return plan.AddProduct([constant], Integrated(columns, measure, Factor.One), symmetric: false);
    }

    /// <summary>
    /// A matrix costs the square of its size, so bases that share most of their columns are cheaper as one.
    /// </summary>
    private static bool AreCheaperAsOne(EffectBasis[] bases)
    {
        double union = bases.SelectMany(basis => basis.Columns).Distinct().Count();
        double apart = bases.Sum(basis => (double)basis.Size * basis.Size);
        return union * union <= apart;
    }

    /// <summary>
    /// The distinct columns, with those of one function of time together, and the largest group first.
    /// </summary>
    private static BasisColumn[] GroupedByTime(IEnumerable<BasisColumn> columns)
    {
        var groups = columns.Distinct().GroupBy(column => column.Time);
        return [.. groups.OrderByDescending(group => group.Count()).SelectMany(group => group)];
    }

    private static void Read(
        SumRequest request,
        int[] places,
        Position position,
        ReadOnlySpan<double> sums,
        Matrix result
    )
    {
        for (int i = 0; i < result.Rows; i++)
        {
            int columns = request.IsMatrix ? i + 1 : places.Length;
            for (int j = 0; j < columns; j++)
            {
                result[i, j] = sums[position(places[i], places[j])];
            }
        }

        result.MirrorLower();
    }

    /// <summary>
    /// Plans one sum over all the columns of some requests with one measure, and sets their readouts.
    /// </summary>
    private void AddAsOne(IReadOnlyList<SumRequest> requests, int[] members, Readout[] readouts)
    {
        var columns = GroupedByTime(members.SelectMany(r => requests[r].Basis.Columns));
        var first = requests[members[0]];
        var position = first.IsMatrix ? AddMatrix(columns, first.Measure) : AddAsVector(columns, first.Measure);

        var placeOf = columns.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        foreach (int member in members)
        {
            var request = requests[member];
            int[] places = Array.ConvertAll(request.Basis.Columns, column => placeOf[column]);
            readouts[member] = (sums, result) => Read(request, places, position, sums.Span, result);
        }
    }

    /// <summary>The factors of a column that do not depend on time.</summary>
    private Slot[] Feature(BasisColumn column)
    {
        Slot SlotOf(Factor factor) => new(plan.AxisFor(factor.Margin, AxisKind.Dense), factor.Function);
        return Array.ConvertAll(column.Covariates, SlotOf);
    }

    /// <summary>
    /// Each column's feature, times the integral of its function of time with <paramref name="time"/>.
    /// </summary>
    private Slot[][] Integrated(BasisColumn[] columns, Measure measure, Factor time)
    {
        var features = new Slot[columns.Length][];
        for (int c = 0; c < columns.Length; c++)
        {
            features[c] = [.. Feature(columns[c]), plan.TimeSlot(measure, columns[c].Time, time)];
        }

        return features;
    }

    private Position AddAsVector(BasisColumn[] columns, Measure measure)
    {
        int offset = AddVector(columns, measure);
        return (_, column) => offset + column;
    }

    /// <summary>Each group is multiplied by itself, and by all the smaller groups that follow it.</summary>
    private Position AddMatrix(BasisColumn[] columns, Measure measure)
    {
        var groupOf = new Group[columns.Length];
        int start = 0;
        while (start < columns.Length)
        {
            var time = columns[start].Time;
            int end = Array.FindLastIndex(columns, column => column.Time == time) + 1;
            var own = columns[start..end];
            var later = columns[end..];

            var features = Array.ConvertAll(own, Feature);
            int within = plan.AddProduct(features, Integrated(own, measure, time), symmetric: true);
            int beyond = 0;
            if (later.Length > 0)
            {
                beyond = plan.AddProduct(features, Integrated(later, measure, time), symmetric: false);
            }

            groupOf.AsSpan(start..end).Fill(new(start, end, later.Length, within, beyond));
            start = end;
        }

        return (row, column) =>
        {
            int low = Math.Min(row, column);
            return groupOf[low].PositionOf(low, Math.Max(row, column));
        };
    }

    /// <summary>Consecutive columns with one function of time.</summary>
    /// <param name="Start">Its first column.</param>
    /// <param name="End">The column after its last.</param>
    /// <param name="Later">The number of columns that follow it.</param>
    /// <param name="Within">The offset of its product with itself, of which the lower triangle is summed.</param>
    /// <param name="Beyond">The offset of its product with the columns that follow.</param>
    private readonly record struct Group(int Start, int End, int Later, int Within, int Beyond)
    {
        /// <summary>The entry for one of its columns, and another that is no earlier.</summary>
        public int PositionOf(int low, int high)
        {
            if (high < End)
            {
                return Within + (high - Start) * (End - Start) + (low - Start);
            }

            return Beyond + (low - Start) * Later + (high - End);
        }
    }
}
