namespace MrlFast.Cohorts;

/// <summary>The evenly spaced values, offset + k · step, to which times were rounded.</summary>
/// <param name="Step">Above 0.</param>
/// <param name="Offset">From 0 to the step.</param>
/// <param name="Tolerance">How far from a value, in steps, a time may be written and still stand for it.</param>
internal sealed record Lattice(double Step, double Offset, double Tolerance)
{
    /// <summary>Whether the values are the middles of whole steps, such as 0.5 and 1.5.</summary>
    public bool IsOfMidpoints => Math.Abs(Offset / Step - 0.5) <= Tolerance;

    public double ValueAt(double index) => Offset + index * Step;

    /// <summary>The k of the nearest value.</summary>
    public double IndexOf(double time) => Math.Round((time - Offset) / Step);

    public bool Holds(double time) => Math.Abs(time - ValueAt(IndexOf(time))) <= Tolerance * Step;
}
