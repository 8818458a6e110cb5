using MrlFast.Basis;
using MrlFast.Numerics;

namespace MrlFast.Equations;

/// <summary>Collects the axes and sums of a <see cref="KernelPlan"/>, each once, and lays the sums out.</summary>
internal sealed class PlanBuilder(Margin[] margins, IReadOnlyList<Covariate> covariates)
{
    private readonly Dictionary<(int Margin, AxisKind Kind), int> axisIndex = [];
    private readonly List<Axis> axes = [];
    private readonly List<TimeFunctions> timeAxes = [];
    private readonly List<LocalTensor> tensors = [];
    private readonly List<DenseProduct> products = [];

    public Margin[] Margins => margins;

    public IReadOnlyList<Axis> Axes => axes;

    public IReadOnlyList<TimeFunctions> TimeAxes => timeAxes;

    public long SumCount { get; private set; }

    /// <summary>
    /// Rough multiply-adds per subject, where a local one counts for more because it runs at a lower rate.
    /// </summary>
    public double Cost { get; private set; }

    public int AxisFor(int margin, AxisKind kind)
    {
        kind = margins[margin].Splines is null && kind == AxisKind.Squared ? AxisKind.Local : kind;
        if (!axisIndex.TryGetValue((margin, kind), out int index))
        {
            axisIndex[(margin, kind)] = index = axes.Count;
            int variable = margins[margin].Variable;
            axes.Add(
                variable >= 0
                    ? MarginAxes.Create(
                        margins[margin],
                        margin,
                        kind,
                        (covariates[variable].Minimum, covariates[variable].Maximum)
                    )
                    : MarginAxes.Create(margins[margin], margin, kind, (double.MinValue, double.MaxValue)) with
                    {
                        Variable = covariates.Count + Subjects.ExtraRows + Score.Index(variable),
                    }
            );
        }

        return index;
    }

    public int TimeAxisFor(Measure measure, int first, int second)
    {
        var functions = new TimeFunctions(measure, Math.Max(first, second), Math.Min(first, second), margins);
        if (!timeAxes.Contains(functions))
        {
            timeAxes.Add(functions);
        }

        return timeAxes.IndexOf(functions);
    }

    /// <summary>Until <see cref="Build"/> knows how many axes come first, a time axis is a negative factor.</summary>
    public Slot TimeSlot(Measure measure, Factor first, Factor second)
    {
        int axis = TimeAxisFor(measure, first.Margin, second.Margin);
        return new(
            ~axis,
            first.Margin >= second.Margin
                ? timeAxes[axis].Index(first.Function, second.Function)
                : timeAxes[axis].Index(second.Function, first.Function)
        );
    }

    public LocalTensor AddTensor(int[] tensorAxes, int timeAxis)
    {
        int width = timeAxes[timeAxis].Axis.Width;
        Cost += 3.0 * tensorAxes.Aggregate(width, (count, a) => count * axes[a].Width) + 200;
        tensors.Add(
            new(tensorAxes, timeAxis, Reserve(tensorAxes.Aggregate((long)width, (count, a) => count * axes[a].Size)))
        );
        return tensors[^1];
    }

    public int AddProduct(Slot[][] left, Slot[][] right, bool symmetric)
    {
        Cost += (symmetric ? 0.6 : 1.2) * left.Length * right.Length;
        products.Add(new(left, right, symmetric, Reserve((long)left.Length * right.Length)));
        return products[^1].Offset;
    }

    public KernelPlan Build(TimeGrid[] grids, Weighting weighting)
    {
        Slot[][] Placed(Slot[][] features) =>
            Array.ConvertAll(features, feature =>
                Array.ConvertAll(feature, slot =>
                    slot.Factor < 0 ? slot with { Factor = axes.Count + ~slot.Factor } : slot
                )
            );
        return new(
            [.. axes],
            [.. timeAxes.Select(functions => functions.Axis)],
            grids,
            [.. tensors],
            [
                .. products.Select(product =>
                    product with
                    {
                        Left = Placed(product.Left),
                        Right = Placed(product.Right),
                    }
                ),
            ],
            checked((int)SumCount),
            weighting
        );
    }

    private int Reserve(long count)
    {
        long offset = SumCount;
        SumCount += (count + Matrix.Line - 1) / Matrix.Line * Matrix.Line;
        return (int)Math.Min(offset, int.MaxValue);
    }
}
