using System.Globalization;

namespace MrlFast.Numerics;

/// <summary>Rounding in decimal digits.</summary>
internal static class Rounding
{
    /// <summary>
    /// The double nearest to the value's leading digits. It goes through text, since scaling by a power of ten would
    /// add rounding errors of its own.
    /// </summary>
    public static double Significant(double value, int digits)
    {
        string text = value.ToString($"G{digits}", CultureInfo.InvariantCulture);
        return double.Parse(text, CultureInfo.InvariantCulture);
    }
}
