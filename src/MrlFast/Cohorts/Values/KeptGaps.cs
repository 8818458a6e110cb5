using MrlFast.Numerics;

namespace MrlFast.Cohorts.Values;

/// <summary>
/// The coding of --missing keep. A category gains a level. A number gets one stand-in value, and a covariate of its
/// own that says where. The fit thus conditions on all that was recorded, and on what was not: the missingness pattern
/// approach of D'Agostino and Rubin (J Am Stat Assoc 2000;95:749).
/// </summary>
internal static class KeptGaps
{
    /// <summary>The stand-in is no finer than this share of the values' range.</summary>
    private const double FillPrecision = 0.1;

    /// <summary>An indicator has these from the first pass on, so 0 always means that the value was recorded.</summary>
    public static string[] IndicatorLevels => ["no", "yes"];

    public static string IndicatorName(string covariate) => $"{covariate} {Covariate.MissingLevel}";

    public static Cells Indicator(Cells cells, int count)
    {
        string[] levels = IndicatorLevels;
        var (numbers, texts) = (new double[count], new string?[count]);
        for (int row = 0; row < count; row++)
        {
            (numbers[row], texts[row]) = (double.NaN, levels[cells.IsMissing(row) ? 1 : 0]);
        }

        return new(numbers, texts);
    }

    /// <summary>The cells with each gap filled by a number, or without one by the level for missing values.</summary>
    public static Cells Filled(Cells cells, int count, double? fill)
    {
        var (numbers, texts) = cells.ToArrays(count);
        for (int row = 0; row < count; row++)
        {
            if (cells.IsMissing(row))
            {
                (numbers[row], texts[row]) = (fill ?? double.NaN, fill is null ? Covariate.MissingLevel : null);
            }
        }

        return cells.With(numbers, texts);
    }

    /// <summary>What each column holds, from a pass over all the rows. Every rank makes the same.</summary>
    public static Census[] Survey(Table table, int[] columns, FitOptions options, CancellationToken cancellation)
    {
        var censuses = Array.ConvertAll(columns, _ => new Census());
        foreach (var block in columns.Length > 0 ? table.Read(columns) : [])
        {
            cancellation.ThrowIfCancellationRequested();
            for (int c = 0; c < columns.Length; c++)
            {
                censuses[c].Add(block.Columns[c], block.Count);
            }

            options.Progress?.Report(new("Counting the missing values", block.Progress));
        }

        return censuses;
    }

    /// <summary>One column's gaps, words and numbers.</summary>
    public sealed class Census
    {
        private long words;
        private long numbers;
        private double sum;
        private Extent extent = Extent.Empty;

        public long Missing { get; private set; }

        /// <summary>Whether it holds numbers alone, and no more than two different ones.</summary>
        public bool IsFlag => words == 0 && !extent.ManyValues;

        public bool IsMostlyWords => words > numbers;

        /// <summary>The mean, rounded so that it depends neither on the rows' order nor on any one subject.</summary>
        public double Fill
        {
            get
            {
                const int Digits = 12;
                double step = Math.Pow(10, Math.Floor(Math.Log10(FillPrecision * (extent.High - extent.Low))));
                double mean = sum / Math.Max(1, numbers);
                return step > 0 ? Rounding.Significant(Math.Round(mean / step) * step, Digits) + 0.0 : mean;
            }
        }

        public void Add(Cells cells, int count)
        {
            var values = cells.Numbers;
            for (int row = 0; row < count; row++)
            {
                string? text = double.IsNaN(values[row]) ? cells.Text(row) : null;
                double value = text is null ? values[row] : CellText.Logical(text);
                if (Math.Abs(value) <= Limits.Magnitude)
                {
                    numbers++;
                    sum += value;
                    extent = extent.With(value);
                }
                else if (double.IsNaN(value))
                {
                    Missing += text is null ? 1 : 0;
                    words += text is null ? 0 : 1;
                }
            }
        }
    }
}
