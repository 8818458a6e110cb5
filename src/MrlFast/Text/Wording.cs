using System.Globalization;
using System.Text;
using MrlFast.Cohorts.Values;
using MrlFast.Numerics;

namespace MrlFast.Text;

/// <summary>Numbers as a reader wants them, the same in every locale.</summary>
internal static class Wording
{
    private const string ColumnGap = "   ";

    /// <summary>Three significant digits, but all of a whole part, and no exponent for everyday sizes.</summary>
    public static string Number(double value)
    {
        double size = Math.Abs(value);
        if (size is (> 0 and < 1e-5) or >= 1e9)
        {
            return value.ToString("0.##e0", CultureInfo.InvariantCulture);
        }

        // Adding zero turns −0 into 0.
        double rounded = size >= 1000 ? Math.Round(value) : Round(value, 3) + 0.0;
        string format = size >= 10_000 ? "#,0" : "0.########";
        return rounded.ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>Rounds to significant digits.</summary>
    public static double Round(double value, int digits) => Rounding.Significant(value, digits);

    /// <summary>A covariate's value, which for a categorical one is the index of a level.</summary>
    public static string CovariateValue(Covariate covariate, double value) =>
        covariate.IsCategorical ? covariate.Levels[(int)value]
        : covariate.Kind == ValueKind.Date ? DateStyle.Text(value)
        : Number(value);

    public static string Interval(Estimate estimate, double scale = 1) =>
        $"{Number(estimate.Value * scale)} ({Number(estimate.Lower * scale)} to {Number(estimate.Upper * scale)})";

    /// <summary>Lines of aligned columns.</summary>
    public static string Columns(string[][] rows, int indent = 0)
    {
        var widths = new int[rows[0].Length];
        for (int column = 0; column < widths.Length; column++)
        {
            widths[column] = rows.Max(row => row[column].Length);
        }

        var text = new StringBuilder();
        foreach (string[] row in rows)
        {
            var cells = row.Select((cell, column) => cell.PadRight(widths[column]));
            string line = CellText.Printable(string.Join(ColumnGap, cells)).TrimEnd();
            text.Append(' ', indent).Append(line).Append('\n');
        }

        return text.ToString();
    }

    public static string Percent(double share) =>
        share is > 0 and < 0.005 ? "under 1%" : Invariant($"{100 * share:F0}%");

    /// <summary>A level in full, such as 97.5%.</summary>
    public static string Level(double level) => Invariant($"{100 * level:0.#########}%");
}
