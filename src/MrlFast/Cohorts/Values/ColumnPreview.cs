namespace MrlFast.Cohorts.Values;

/// <summary>One column's first values, from which its kind is judged.</summary>
internal sealed class ColumnPreview
{
    /// <summary>So many rows are looked at, however the source cuts its blocks.</summary>
    public const int Rows = 1000;

    /// <summary>A column that is nearly empty there is read on until it has so many values.</summary>
    private const int FewestValues = 20;

    /// <summary>Fewer different numbers of eight digits may be dates by chance.</summary>
    private const int FewestDigitDates = 12;

    /// <summary>The rest may be codes such as 99999999.</summary>
    private const double LeastDigitDateShare = 0.8;

    private readonly List<Value> values = [];
    private readonly HashSet<Value> distinct = [];
    private int numbers;
    private int numbersAsText;

    /// <summary>The cells that are not missing, in order.</summary>
    public IReadOnlyList<Value> Values => values;

    public IReadOnlyCollection<Value> Distinct => distinct;

    /// <summary>Whether a format with types stores its numbers as text.</summary>
    public bool HasNumbersAsText => numbers > 0 && numbersAsText == numbers;

    /// <summary>The words, such as NA, for which cells among the first count as missing.</summary>
    public SortedSet<string> MissingWords { get; } = new(StringComparer.Ordinal);

    /// <summary>The different texts, other than true and false.</summary>
    public int Words { get; private set; }

    /// <summary>Whether most of its different values are dates in text.</summary>
    public bool HasTextDates => MostWordsAre(text => WrittenDate.Parse(text) is not null);

    /// <summary>Whether it holds dates in text, or as numbers such as 20150520.</summary>
    public bool HasDates => HasTextDates || (distinct.Count >= FewestDigitDates && HasDigitDates);

    public bool HasDigitDates =>
        distinct.Count(value => WrittenDate.OfDigits(value.Number) is not null) > LeastDigitDateShare * distinct.Count;

    public bool HasDurations => MostWordsAre(text => Duration.Parse(text) is not null);

    /// <summary>Whether it has a number such as 0389, or two such as 250.0 and 250.00.</summary>
    public bool HasPaddedCodes =>
        distinct.Any(value => value.IsNumber && CellText.HasLeadingZero(value.Code))
        || distinct
            .Where(value => value is { IsNumber: true, Code: not null })
            .CountBy(value => value.Number)
            .Any(twins => twins.Value > 1);

    /// <summary>The unit of its durations, in days. Mixed units are counted in days.</summary>
    public double DaysInUnit =>
        Durations().Select(duration => duration.DaysInUnit).Distinct().ToArray() is [var only] ? only : 1;

    /// <param name="table">The source.</param>
    /// <param name="columns">Those to look at.</param>
    /// <param name="rules">Per column. Their codes for a missing value are no values.</param>
    public static ColumnPreview[] Read(Table table, int[] columns, ColumnRule[] rules)
    {
        var previews = Array.ConvertAll(columns, _ => new ColumnPreview());
        long rows = 0;
        foreach (var block in table.Read(columns))
        {
            bool wantsMore = false;
            for (int c = 0; c < columns.Length; c++)
            {
                previews[c].Add(rules[c].WithoutCodes(block.Columns[c], block.Count), block.Count, rows);
                wantsMore |= previews[c].values.Count < FewestValues && rules[c].Column.Length > 0;
            }

            rows += block.Count;
            if (rows >= Rows && !wantsMore)
            {
                break;
            }
        }

        return previews;
    }

    public IEnumerable<Duration> Durations() =>
        distinct.Select(value => value.IsNumber ? null : Duration.Parse(value.Code!)).OfType<Duration>();

    private bool MostWordsAre(Func<string, bool> holds) =>
        Words > 0 && 2 * distinct.Count(value => !value.IsNumber && holds(value.Code!)) > distinct.Count;

    private void Add(Cells cells, int count, long rowsBefore)
    {
        for (int row = 0; row < count && (rowsBefore + row < Rows || values.Count < FewestValues); row++)
        {
            if (cells.IsMissing(row))
            {
                _ = cells.MissingWord(row) is { } word && MissingWords.Add(word);
                continue;
            }

            var value = new Value(cells.Numbers[row], cells.Code(row));
            numbers += value.IsNumber ? 1 : 0;
            numbersAsText += value.IsNumber && cells.HasTypedText && cells.Spelling(row) is not null ? 1 : 0;
            values.Add(value);
            if (distinct.Add(value) && !value.IsNumber && double.IsNaN(CellText.Logical(value.Code!)))
            {
                Words++;
            }
        }
    }

    /// <summary>A cell's number, or NaN, and its <see cref="Cells.Code"/>.</summary>
    public sealed record Value(double Number, string? Code)
    {
        public bool IsNumber => !double.IsNaN(Number);
    }
}
