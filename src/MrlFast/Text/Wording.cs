using System.Globalization;

namespace MrlFast.Text;

/// <summary>Numbers as a reader wants them, the same in every locale.</summary>
internal static class Wording
{
    /// <summary>Three significant digits, but all of a whole part, and no exponent for everyday sizes.</summary>
    public static string Number(double value)
    {
        double size = Math.Abs(value);
        return size is (> 0 and < 1e-5) or >= 1e9
            ? value.ToString("0.##e0", CultureInfo.InvariantCulture)
            : (size >= 1000 ? Math.Round(value) : Round(value, 3) + 0.0).ToString(
                size >= 10_000 ? "#,0" : "0.########",
                CultureInfo.InvariantCulture
            );
    }

    public static double Round(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    public static string Interval(Estimate estimate, double scale = 1) =>
        $"{Number(estimate.Value * scale)} ({Number(estimate.Lower * scale)} to {Number(estimate.Upper * scale)})";

    /// <summary>Lines of aligned columns.</summary>
    public static string Columns(string[][] rows, int indent = 0)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        return string.Concat(
            rows.Select(row =>
                new string(' ', indent)
                + CellText
                    .Printable(string.Join("   ", row.Select((cell, column) => cell.PadRight(widths[column]))))
                    .TrimEnd()
                + '\n'
            )
        );
    }

    public static string Percent(double share) =>
        share is > 0 and < 0.005 ? "under 1%" : Invariant($"{100 * share:F0}%");
}
