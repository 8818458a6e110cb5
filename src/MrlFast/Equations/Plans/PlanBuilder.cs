using MrlFast.Basis;
using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>Collects the axes and sums of a <see cref="KernelPlan"/>, each once, and lays the sums out.</summary>
internal sealed class PlanBuilder(Margin[] margins, IReadOnlyList<Covariate> covariates)
{
    // The model of Cost. A tensor pays for each entry that a subject touches, and a fixed amount to find them. A
    // product pays for each entry, or for half of them if it is symmetric.
    private const double LocalEntryCost = 3;
    private const double TensorCost = 200;
    private const double DenseEntryCost = 1.2;

    private readonly Dictionary<(int Margin, AxisKind Kind), int> axisIndex = [];
    private readonly List<Axis> axes = [];
    private readonly List<TimeFunctions> timeAxes = [];
    private readonly List<LocalTensor> tensors = [];
    private readonly List<DenseProduct> products = [];

    public Margin[] Margins => margins;

    public IReadOnlyList<Axis> Axes => axes;

    public IReadOnlyList<TimeFunctions> TimeAxes => timeAxes;

    /// <summary>The doubles that one fold's sums take.</summary>
    public long SumCount { get; private set; }

    /// <summary>
    /// Rough multiply-adds per subject, where a local one counts for more because it runs at a lower rate.
    /// </summary>
    public double Cost { get; private set; }

    /// <summary>The time axis of a slot that <see cref="TimeSlot"/> made.</summary>
    public static int TimeAxisOf(Slot slot) => ~slot.Factor;

    /// <summary>The position among <see cref="Axes"/> of a margin's axis, which is added if it is new.</summary>
    public int AxisFor(int margin, AxisKind kind)
    {
        // An indicator is its own square.
        if (kind == AxisKind.Squared && margins[margin].Splines is null)
        {
            kind = AxisKind.Local;
        }

        if (!axisIndex.TryGetValue((margin, kind), out int index))
        {
            index = axes.Count;
            axes.Add(MarginAxes.InBlock(margins[margin], margins[margin].Variable, margin, kind, covariates));
            axisIndex[(margin, kind)] = index;
        }

        return index;
    }

    /// <summary>
    /// The position among <see cref="TimeAxes"/> of two margins' products, which are added if they are new.
    /// </summary>
    public int TimeAxisFor(Measure measure, int first, int second)
    {
        var functions = new TimeFunctions(measure, Math.Max(first, second), Math.Min(first, second), margins);
        if (!timeAxes.Contains(functions))
        {
            timeAxes.Add(functions);
        }

        return timeAxes.IndexOf(functions);
    }

    /// <summary>
    /// Where a subject's integral of two functions of time is found. Time axes are numbered after the covariates' axes,
    /// whose number only <see cref="Build"/> knows. Until then the slot holds the time axis's complement, which is
    /// negative.
    /// </summary>
    public Slot TimeSlot(Measure measure, Factor first, Factor second)
    {
        if (first.Margin < second.Margin)
        {
            (first, second) = (second, first);
        }

        int axis = TimeAxisFor(measure, first.Margin, second.Margin);
        return new(~axis, timeAxes[axis].Index(first.Function, second.Function));
    }

    public LocalTensor AddTensor(int[] tensorAxes, int timeAxis)
    {
        int touched = timeAxes[timeAxis].Axis.Width;
        long size = touched;
        foreach (int axis in tensorAxes)
        {
            touched *= axes[axis].Width;
            size *= axes[axis].Size;
        }

        Cost += LocalEntryCost * touched + TensorCost;
        var tensor = new LocalTensor(tensorAxes, timeAxis, Reserve(size));
        tensors.Add(tensor);
        return tensor;
    }

    /// <summary>
    /// Plans the sum of each left feature times each right one, and returns its offset among the sums.
    /// </summary>
    public int AddProduct(Slot[][] left, Slot[][] right, bool symmetric)
    {
        double entryCost = symmetric ? DenseEntryCost / 2 : DenseEntryCost;
        Cost += entryCost * left.Length * right.Length;
        int offset = Reserve((long)left.Length * right.Length);
        products.Add(new(left, right, symmetric, offset));
        return offset;
    }

    public KernelPlan Build(TimeGrid[] grids, Weighting weighting)
    {
        TimeAxis[] kernelTimeAxes = [.. timeAxes.Select(functions => functions.Axis)];
        DenseProduct[] placed = [.. products.Select(PlaceTimeSlots)];
        return new([.. axes], kernelTimeAxes, grids, [.. tensors], placed, checked((int)SumCount), weighting);
    }

    /// <summary>Gives the time axes in a product their final numbers.</summary>
    private DenseProduct PlaceTimeSlots(DenseProduct product)
    {
        Slot PlaceSlot(Slot slot) => slot.Factor < 0 ? slot with { Factor = axes.Count + TimeAxisOf(slot) } : slot;
        Slot[] PlaceFeature(Slot[] feature) => Array.ConvertAll(feature, PlaceSlot);
        return product with
        {
            Left = Array.ConvertAll(product.Left, PlaceFeature),
            Right = Array.ConvertAll(product.Right, PlaceFeature),
        };
    }

    /// <summary>
    /// The offset of room for more sums, in whole cache lines. A plan whose offsets overflow can still be costed, but
    /// not built.
    /// </summary>
    private int Reserve(long count)
    {
        long offset = SumCount;
        long lines = (count + Matrix.Line - 1) / Matrix.Line;
        SumCount += lines * Matrix.Line;
        return (int)Math.Min(offset, int.MaxValue);
    }
}
