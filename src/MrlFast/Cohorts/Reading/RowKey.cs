using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>
/// A cell of the id or the cluster column as one number. A number stands for itself. Text becomes a 61-bit hash
/// that lies beyond any such number, so two of ten million texts share a key about once in 50,000 cohorts.
/// </summary>
internal static class RowKey
{
    /// <summary>2⁵³. From here on a double cannot tell neighbouring whole numbers apart.</summary>
    private const double LargestExact = 9_007_199_254_740_992;

    /// <summary>The bits of 2⁵¹³, the least hashed key.</summary>
    private const ulong FirstHashed = 0x6000_0000_0000_0000;

    /// <summary>The key of a cell that is not missing. NaN for a number that may have lost digits.</summary>
    public static double Of(Cells cells, int row)
    {
        // 007 is not 7, but 7.0 is.
        if (cells.Code(row) is not { } text || (cells.Text(row) is null && text.Contains('.')))
        {
            double number = cells.Numbers[row];
            return Math.Abs(number) < LargestExact ? number + 0.0 : double.NaN;
        }

        // One file may hold as text what another holds as a number.
        double spelt = text.Length > 0 && char.IsAsciiDigit(text[0]) ? CellText.Parse(text) : double.NaN;
        if (spelt < LargestExact && CellText.Format(spelt) == text)
        {
            return spelt;
        }

        ulong hash = RowHash.OfText(LabelText.Canonical(text));
        double size = BitConverter.UInt64BitsToDouble(FirstHashed + (hash >> 4));
        return (hash & 1) == 0 ? size : -size;
    }

    /// <summary>For a message: " (17)" for a key that is a number, and nothing for hashed text.</summary>
    public static string InBrackets(double key) => Math.Abs(key) < LargestExact ? $" ({CellText.Format(key)})" : "";
}
