namespace MrlFast.Equations.Linearised;

/// <summary>A tilt on one fold's spans, which are cut at the knots of its functions.</summary>
internal sealed class TiltOnGrid(Tilt tilt, TimeGrid grid)
{
    public Tilt Tilt => tilt;

    public TimeGrid Grid => grid;

    /// <summary>Per function of the tilt, its functions of time as cubics.</summary>
    public Matrix[] TimeCubics { get; } = Array.ConvertAll(tilt.Functions, function => function.Cubics(grid.Breaks));
}
