namespace MrlFast.Kernels.Contract;

/// <summary>
/// All that a backend sums in one pass over a cohort. Each subject is reduced to short vectors, one per axis, and the
/// sums are products of those vectors. Each fold has its own sums.
/// </summary>
/// <param name="Axes">Functions of one covariate each.</param>
/// <param name="TimeAxes">Integrals of functions of time.</param>
/// <param name="Grids">A fold's quadrature.</param>
/// <param name="Tensors">The sums over local axes.</param>
/// <param name="Products">The sums over dense axes.</param>
/// <param name="SumCount">The length of one fold's sums.</param>
/// <param name="Weighting">The weight w in every integral.</param>
internal sealed record KernelPlan(
    Axis[] Axes,
    TimeAxis[] TimeAxes,
    TimeGrid[] Grids,
    LocalTensor[] Tensors,
    DenseProduct[] Products,
    int SumCount,
    Weighting Weighting
)
{
    /// <summary>The equations, if they depend on a current fit. They then set the weight themselves.</summary>
    public KernelLinearisation? Linearisation { get; init; }

    /// <summary>Whether the products that are matrices may be summed in single precision. Vectors never are.</summary>
    public bool AllowsSingle { get; init; }

    public bool Uses(Measure measure) => Array.Exists(TimeAxes, axis => axis.Measure == measure);

    /// <summary>Whether the quadrature nodes matter, or only the end of each subject's follow-up.</summary>
    public bool Integrates => Uses(Measure.Gram) || Uses(Measure.Score);

    /// <summary>The length of a subject's vector. Factors number the axes first, and then the time axes.</summary>
    public int Width(int factor) => factor < Axes.Length ? Axes[factor].Width : TimeAxes[factor - Axes.Length].Width;

    /// <summary>
    /// The tensors, grouped by the cells that they share: one sort of a block serves a family. The costliest come
    /// first.
    /// </summary>
    public LocalTensor[][] Families() =>
        [
            .. Tensors
                .GroupBy(tensor => string.Join(' ', tensor.Axes.Select(a => Axes[a].Cells).Order()))
                .Select(family => family.ToArray())
                .OrderByDescending(family => family.Sum(ProductsPerSubject)),
        ];

    public int ProductsPerSubject(LocalTensor tensor) =>
        tensor.Axes.Aggregate(TimeAxes[tensor.TimeAxis].Width, (count, a) => count * Axes[a].Width);

    /// <summary>The step in the sums for each of a tensor's axes. Its time axis comes last, with step 1.</summary>
    public int[] Strides(LocalTensor tensor)
    {
        var strides = new int[tensor.Axes.Length];
        for (
            int k = strides.Length - 1, stride = TimeAxes[tensor.TimeAxis].Width;
            k >= 0;
            stride *= Axes[tensor.Axes[k--]].Size
        )
        {
            strides[k] = stride;
        }

        return strides;
    }
}

/// <summary>w = 1 / (<paramref name="Share"/> · v + <paramref name="Floor"/>), where v = (1 − ρ) λ₁ + ρ λ₀.</summary>
internal readonly record struct Weighting(double Share, double Floor)
{
    public static Weighting None => new(0, 1);
}

/// <summary>
/// The sum over subjects of the outer product of some axes and one time axis, stored row-major from
/// <paramref name="Offset"/>. Axes come in order of width, and at most four vectors are longer than 1.
/// </summary>
internal sealed record LocalTensor(int[] Axes, int TimeAxis, int Offset);

/// <summary>One entry of a subject's vector for a factor.</summary>
internal readonly record struct Slot(int Factor, int Index);

/// <summary>
/// The sum over subjects of left × right, row-major from <paramref name="Offset"/>. Each feature is a product of at
/// most <see cref="MaxSlots"/> slots. If <paramref name="Symmetric"/>, only the lower triangle is defined.
/// </summary>
internal sealed record DenseProduct(Slot[][] Left, Slot[][] Right, bool Symmetric, int Offset)
{
    public const int MaxSlots = 4;

    /// <summary>Whether it is the plain sum of its right features.</summary>
    public bool IsVector => Left is [[]];
}
