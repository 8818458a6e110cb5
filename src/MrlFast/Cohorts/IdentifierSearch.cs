using System.Text.RegularExpressions;
using MrlFast.Numerics;

namespace MrlFast.Cohorts;

/// <summary>Finds columns that only label the rows, so that they do not become covariates by default.</summary>
internal static partial class IdentifierSearch
{
    /// <summary>Identifiers are judged on this many rows, however the source cuts its blocks.</summary>
    private const int PreviewRows = 1000;

    /// <summary>With fewer values than this, a measurement may well have no ties.</summary>
    private const int FewestSerialNumbers = 50;

    /// <summary>Serial numbers span less than this many times the number of subjects.</summary>
    private const double WidestSerialRange = 3;

    /// <summary>
    /// Those of <paramref name="columns"/> that have no name, or whose first rows look like an identifier.
    /// </summary>
    /// <param name="table">The source.</param>
    /// <param name="columns">The columns that no option names.</param>
    /// <param name="notices">Gains a line for each column that is found, unless it has neither name nor values.</param>
    public static int[] UnusedColumns(Table table, int[] columns, List<string> notices)
    {
        var previews = ReadPreviews(table, columns);
        var unused = new List<int>();
        for (int c = 0; c < columns.Length; c++)
        {
            string name = table.Columns[columns[c]];
            if (name.Length == 0)
            {
                unused.Add(columns[c]);
                if (previews[c].Filled > 0)
                {
                    notices.Add($"Column {columns[c] + 1} has no name, and is left out.");
                }
            }
            else if (previews[c].IsIdentifier(name))
            {
                unused.Add(columns[c]);
                notices.Add(Notice(name));
            }
        }

        return [.. unused];
    }

    /// <summary>Whole numbers, all different, and packed more closely than chance would allow.</summary>
    /// <param name="sorted">A sample of the column's values, ascending.</param>
    /// <param name="subjects">The size of the whole cohort.</param>
    public static bool IsSerialNumber(double[] sorted, long subjects) =>
        sorted.Length >= FewestSerialNumbers
        && sorted[^1] - sorted[0] < WidestSerialRange * subjects
        && Array.TrueForAll(sorted, double.IsInteger)
        && Quantiles.Distinct(sorted).Length == sorted.Length;

    public static string Notice(string name) =>
        $"Column {CellText.Quote(name)} looks like an identifier, and is left out. Name it in --covariates to use it.";

    private static Preview[] ReadPreviews(Table table, int[] columns)
    {
        var previews = Array.ConvertAll(columns, _ => new Preview());
        int rowsLeft = PreviewRows;
        foreach (var block in table.Read(columns))
        {
            int count = Math.Min(block.Count, rowsLeft);
            for (int c = 0; c < columns.Length; c++)
            {
                previews[c].Add(block.Columns[c], count);
            }

            rowsLeft -= count;
            if (rowsLeft == 0)
            {
                break;
            }
        }

        return previews;
    }

    /// <summary>A usual name for an identifier, or one such as "case_no", "caseId" or "id_case".</summary>
    [GeneratedRegex(
        @"^(?i:p?id|pat(ient)?_?id|subj(ect)?_?id|usubjid|patient|subject"
            + @"|lopnr|mrn|row_?(names?|num(ber)?)?|index|key)$"
            + @"|[_. -](?i:id|no|nr)$|[a-z](Id|ID)$|^(?i:id)[_. -]"
    )]
    private static partial Regex IdentifierName();

    /// <summary>A number that was not read as one, such as "1,5" or "12 kg".</summary>
    [GeneratedRegex(@"^[-+\u2212$€£]?\d+([.,'\s]\d+)+\s*\S{0,6}$|^\d+\s+\S{1,6}$")]
    private static partial Regex Measurement();

    /// <summary>One column's first cells, up to its first fraction, which rules out an identifier.</summary>
    private sealed class Preview
    {
        private readonly HashSet<string> labels = [];
        private int texts;
        private bool hasFraction;

        /// <summary>The number of cells seen that are not missing.</summary>
        public int Filled { get; private set; }

        public void Add(Cells cells, int count)
        {
            for (int row = 0; row < count && !hasFraction; row++)
            {
                if (cells.IsMissing(row))
                {
                    continue;
                }

                Filled++;
                labels.Add(CellText.Label(cells, row));
                if (cells.Text(row) is null)
                {
                    hasFraction = !double.IsInteger(cells.Numbers[row]);
                }
                else
                {
                    texts++;
                }
            }
        }

        /// <summary>All different, and either text, or whole numbers under a name such as "id".</summary>
        public bool IsIdentifier(string name)
        {
            if (hasFraction || Filled < Limits.MinSubjects || labels.Count < Filled)
            {
                return false;
            }

            // Misread numbers must stay in, so that the scan reports them as a fault.
            bool allWords = texts == Filled && !labels.Any(label => Measurement().IsMatch(label));
            return allWords || IdentifierName().IsMatch(name);
        }
    }
}
