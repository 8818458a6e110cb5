namespace MrlFast.Equations.Linearised;

/// <summary>A linearisation on one fold's spans, which are cut at the knots of its functions.</summary>
internal sealed class LinearisationOnGrid(Linearisation linearisation, TimeGrid grid)
{
    public Linearisation Linearisation => linearisation;

    public TimeGrid Grid => grid;

    /// <summary>Per function of the linearisation, its functions of time as cubics.</summary>
    public Matrix[] TimeCubics { get; } =
        Array.ConvertAll(linearisation.Functions, function => function.Cubics(grid.Breaks));
}
