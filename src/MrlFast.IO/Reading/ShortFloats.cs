using System.Globalization;

namespace MrlFast.IO.Reading;

/// <summary>
/// Widens a float of 32 or 16 bits to the shortest decimal that gives it back, which is what was typed and what a
/// program prints. A plain conversion would turn the code 0.1 into 0.10000000149011612. Whole numbers stay as they are.
/// </summary>
internal static class ShortFloats
{
    /// <summary>Every decimal of 6 digits survives a float, and every float survives 9 digits.</summary>
    private const int FewestDigits = 6;
    private const int MostDigits = 9;

    /// <summary>From here up, the powers of ten that <see cref="Widen(float)"/> needs are exact doubles.</summary>
    private const double SmallestQuick = 1e-12;

    public static double Widen(float value)
    {
        double size = Math.Abs((double)value);
        if (!double.IsFinite(size) || double.IsInteger(size))
        {
            return value;
        }

        if (size >= SmallestQuick)
        {
            // Printing and parsing would take ten times as long. A whole number over an exact power of ten is rounded
            // once, as a parser rounds it.
            const double LeastWithFewestDigits = 1e5;
            double scale = 1;
            while (size * scale < LeastWithFewestDigits)
            {
                scale *= 10;
            }

            for (int digits = FewestDigits; digits <= MostDigits; digits++, scale *= 10)
            {
                double rounded = Math.Round(value * scale) / scale;
                if ((float)rounded == value)
                {
                    return rounded;
                }
            }
        }

        return Reread(value);
    }

    public static double Widen(Half value) =>
        !Half.IsFinite(value) || Half.IsInteger(value) ? (double)value : Reread(value);

    private static double Reread(IFormattable value) =>
        double.Parse(value.ToString(null, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
