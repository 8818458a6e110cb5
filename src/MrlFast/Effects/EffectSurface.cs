using MrlFast.Basis;

namespace MrlFast.Effects;

/// <summary>A surface's functions of time, at one time.</summary>
/// <param name="Time">t.</param>
/// <param name="Values">Each function at t.</param>
/// <param name="Integrals">Each function's integral from the surface's start to t.</param>
internal sealed record TimePoint(double Time, double[] Values, double[] Integrals);

/// <summary>τ(t, z) = βᵀb and its uncertainty. Columns are grouped by their function of time.</summary>
internal sealed class EffectSurface
{
    /// <param name="basis">b, in any order.</param>
    /// <param name="coefficients">β.</param>
    /// <param name="covariance">Of β.</param>
    /// <param name="start">The time from which the effect is cumulated.</param>
    public EffectSurface(EffectBasis basis, double[] coefficients, Matrix covariance, double start)
    {
        var byTimeFunction = Enumerable.Range(0, basis.Size).GroupBy(c => basis.Columns[c].Time);
        int[] order = [.. byTimeFunction.SelectMany(group => group)];

        Basis = basis with { Columns = Array.ConvertAll(order, c => basis.Columns[c]) };
        Coefficients = Array.ConvertAll(order, c => coefficients[c]);
        Covariance = covariance.Select(order, order);
        Start = start;
        Function = new(Basis, Coefficients);
        Split = new(Covariance, Function.TimeGroups);
    }

    public EffectBasis Basis { get; }

    public double[] Coefficients { get; }

    /// <summary>βᵀb alone. Its functions of time are in the order of <see cref="TimeFunctions"/>.</summary>
    public Expansion Function { get; }

    public Matrix Covariance { get; }

    public double Start { get; }

    /// <summary>The function of time that each group's columns share.</summary>
    public Factor[] TimeFunctions => Function.TimeFunctions;

    public SplitCovariance Split { get; }

    /// <summary>Each group's function at <paramref name="time"/>, and its integral from <see cref="Start"/>.</summary>
    public TimePoint At(double time)
    {
        var point = new TimePoint(time, new double[TimeFunctions.Length], new double[TimeFunctions.Length]);

        // A margin gives all its functions at once, so they are kept for the groups that follow.
        Span<double> values = stackalloc double[Limits.Df];
        Span<double> integrals = stackalloc double[Limits.Df];
        int keptMargin = -1;
        for (int group = 0; group < TimeFunctions.Length; group++)
        {
            var factor = TimeFunctions[group];
            if (factor.IsOne)
            {
                point.Values[group] = 1;
                point.Integrals[group] = time - Start;
                continue;
            }

            if (factor.Margin != keptMargin)
            {
                keptMargin = factor.Margin;
                Basis.Margins[keptMargin].Evaluate(time, values);
                Basis.Margins[keptMargin].Integrate(Start, time, integrals);
            }

            point.Values[group] = values[factor.Function];
            point.Integrals[group] = integrals[factor.Function];
        }

        return point;
    }
}
