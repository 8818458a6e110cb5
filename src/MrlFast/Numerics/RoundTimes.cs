namespace MrlFast.Numerics;

/// <summary>Times that a reader would choose, such as 1, 2 and 5 years, counted from time zero.</summary>
/// <param name="unit">The data's unit, if it is known.</param>
internal sealed class RoundTimes(TimeUnit? unit)
{
    /// <summary>Few enough that three steps of 0.1 give 0.3.</summary>
    private const int Digits = 12;

    /// <summary>A follow-up of 1,825 days still reaches five years.</summary>
    public const double Tolerance = 0.002;

    /// <summary>The earliest landmark, as a share of the last.</summary>
    private const double EarliestShare = 1.0 / 200;

    private static readonly double[] Leading = [1, 2, 5];

    /// <summary>The landmarks up to <paramref name="end"/>, ascending.</summary>
    /// <param name="end">Above 0.</param>
    /// <param name="withThrees">Whether 3 years, or 3 and 30 of an unknown unit, count too.</param>
    public double[] Landmarks(double end, bool withThrees = false)
    {
        double[] leading = withThrees ? [1, 2, 3, 5] : Leading;
        double earliest = EarliestShare * end;
        double[] candidates = unit is { } known
            ? [.. WithinYear(known), .. Decades(leading, 1, end / known.PerYear()).Select(FromYears)]
            : [.. Decades(leading, earliest, end)];
        var reached = candidates.Where(time => time >= earliest && time <= end * (1 + Tolerance));
        return Quantiles.Distinct(Quantiles.Sorted([.. reached.Select(time => Math.Min(time, end))]));
    }

    /// <summary>
    /// The multiples, up to <paramref name="end"/>, of the shortest round step that gives at most so many.
    /// </summary>
    public double[] Steps(double end, int most)
    {
        double years = end / unit?.PerYear() ?? 0;
        if (years < 2)
        {
            return Multiples(Decades(Leading, end / most, end).First(step => step * most >= end), end);
        }

        double[] steps = [1.0 / 12, 0.25, 0.5, .. Decades(Leading, 1, years)];
        return Array.ConvertAll(Multiples(steps.First(step => step * most >= years), years), FromYears);
    }

    private static double[] Multiples(double step, double end) =>
        [.. Enumerable.Range(1, (int)(end / step)).Select(k => Rounding.Significant(k * step, Digits))];

    /// <summary>
    /// Each leading digit times each power of ten, from the decade of one number to past that of another.
    /// </summary>
    private static IEnumerable<double> Decades(double[] leading, double from, double to)
    {
        for (double power = Math.Floor(Math.Log10(from)); power <= Math.Log10(to) + 1; power++)
        {
            foreach (double digit in leading)
            {
                yield return Rounding.Significant(digit * Math.Pow(10, power), Digits);
            }
        }
    }

    private static double[] WithinYear(TimeUnit unit) =>
        unit switch
        {
            TimeUnit.Days => [1, 2, 7, 14, 30, 90, 180],
            TimeUnit.Weeks => [1, 2, 4, 12, 26],
            TimeUnit.Months => [1, 3, 6],
            _ => [1.0 / 12, 0.25, 0.5],
        };

    /// <summary>Days are whole, so that five years are the customary 1,826.</summary>
    private double FromYears(double years)
    {
        double time = Rounding.Significant(years * unit!.Value.PerYear(), Digits - 2);
        return unit == TimeUnit.Days ? Math.Floor(time) : time;
    }
}
