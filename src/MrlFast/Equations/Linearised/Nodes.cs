namespace MrlFast.Equations.Linearised;

/// <summary>What is known of some subjects at one time each, within one span. Each lane is a subject.</summary>
/// <param name="Rows">A row for each quantity.</param>
internal readonly record struct Nodes<T>(Matrix Rows)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The rows before the values of the linearisation's functions.</summary>
    public const int FixedRows = 9;

    /// <summary>The time, as a position in the span from 0 to 1.</summary>
    public Span<T> Positions => Rows.Row(0).As<T>();

    /// <summary>The subject's time at risk in the span.</summary>
    public Span<T> Lengths => Rows.Row(1).As<T>();

    /// <summary>D.</summary>
    public Span<T> Treatments => Rows.Row(2).As<T>();

    /// <summary>ρ.</summary>
    public Span<T> Propensities => Rows.Row(3).As<T>();

    /// <summary>λₘ.</summary>
    public Span<T> Hazards => Rows.Row(4).As<T>();

    /// <summary>v.</summary>
    public Span<T> Variances => Rows.Row(5).As<T>();

    /// <summary>g, which multiplies the martingale.</summary>
    public Span<T> Gains => Rows.Row(6).As<T>();

    /// <summary>λ̃, the subject's own hazard under the current fit.</summary>
    public Span<T> OwnHazards => Rows.Row(7).As<T>();

    /// <summary>u, which stands for the martingale's variance.</summary>
    public Span<T> OwnVariances => Rows.Row(8).As<T>();

    /// <summary>One of the linearisation's functions.</summary>
    public Span<T> Values(int function) => Rows.Row(FixedRows + function).As<T>();
}
