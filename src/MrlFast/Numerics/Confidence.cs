using MathNet.Numerics.Distributions;

namespace MrlFast.Numerics;

/// <summary>How many standard errors a two-sided interval reaches.</summary>
/// <param name="Level">The share of such intervals that hold the truth.</param>
internal readonly record struct Confidence(double Level)
{
    /// <summary>The 97.5th percentile of the standard normal.</summary>
    private const double Normal975 = 1.959963984540054;

    public static Confidence Usual => new(Limits.UsualLevel);

    /// <summary>z, the normal law's critical value.</summary>
    public double Z => this == Usual ? Normal975 : -Normal.InvCDF(0, 1, Tail);

    private double Tail => (1 - Level) / 2;

    /// <summary>t / z: the factor that makes a normal interval as wide as Student's.</summary>
    public double Widening(double degreesOfFreedom) =>
        !double.IsFinite(degreesOfFreedom) ? 1
        : this == Usual ? StudentT.InvCDF(0, 1, degreesOfFreedom, 0.975) / Normal.InvCDF(0, 1, 0.975)
        : Student(degreesOfFreedom) / Z;

    /// <summary>
    /// What is still wanting in a model's covariance. It holds the <see cref="Widening"/> of the usual level whatever
    /// the fit's, so that no estimate depends on the level.
    /// </summary>
    public double FurtherWidening(double degreesOfFreedom) =>
        this == Usual ? 1 : Widening(degreesOfFreedom) / Usual.Widening(degreesOfFreedom);

    /// <summary>t, by bisection of its logarithm. The library's inverse fails beyond t = 800.</summary>
    private double Student(double degreesOfFreedom)
    {
        // These hold t for every allowed level, down to one degree of freedom.
        var (low, high) = (-10.0, 30.0);
        const int Halvings = 55;
        for (int k = 0; k < Halvings; k++)
        {
            double middle = (low + high) / 2;
            bool isShort = StudentT.CDF(0, 1, degreesOfFreedom, -Math.Exp(middle)) > Tail;
            (low, high) = isShort ? (middle, high) : (low, middle);
        }

        return Math.Exp(high);
    }
}
