using System.Text.RegularExpressions;

namespace MrlFast.Cohorts.Guards;

/// <summary>A value, and how many rows have it.</summary>
internal readonly record struct Pile(double Value, long Rows);

/// <summary>Finds piles of equal values far from the rest of a column, as codes such as 9999 or −9 make.</summary>
internal static partial class Piles
{
    /// <summary>A column may have several codes, such as 997, 998 and 999.</summary>
    public const int MostCodes = 4;

    // A value that is written like a code needs this many rows, and a gap of this share of the others' spread.
    private const int FewestCoded = 3;
    private const double CodedGap = 0.5;

    /// <summary>
    /// And the gap must be this many times the others' usual step, so that −1 beside 0 and 1 is none.
    /// </summary>
    private const double LeastSteps = 3;

    // Any other value needs more of both. A larger pile is the end of a study, or the dose of those who had none.
    private const int FewestPlain = 5;
    private const double PlainGap = 3;
    private const double MostPlainShare = 0.25;
    private const int FewestOtherValues = 5;

    /// <summary>A quick test that spares a column without ties at its ends the whole search.</summary>
    public static bool MayBeIn(ReadOnlySpan<double> sorted)
    {
        bool hasTie = false;
        for (int k = 1; k <= MostCodes && k < sorted.Length; k++)
        {
            hasTie |= sorted[k] == sorted[k - 1] || sorted[^k] == sorted[^(k + 1)];
        }

        return hasTie;
    }

    /// <summary>Ascending values as piles.</summary>
    public static List<Pile> Of(ReadOnlySpan<double> sorted)
    {
        var piles = new List<Pile>();
        for (int first = 0, next = 1; first < sorted.Length; next++)
        {
            if (next == sorted.Length || sorted[next] != sorted[first])
            {
                piles.Add(new(sorted[first], next - first));
                first = next;
            }
        }

        return piles;
    }

    /// <summary>Those at either end that lie far from the rest, ascending.</summary>
    public static Pile[] Far(List<Pile> ascending)
    {
        Pile[] rising = [.. ascending];
        Pile[] falling = [.. ascending];
        Array.Reverse(falling);
        return [.. FarAtStart(rising), .. FarAtStart(falling).OrderBy(pile => pile.Value)];
    }

    private static Pile[] FarAtStart(Pile[] piles)
    {
        for (int count = Math.Min(MostCodes, piles.Length - 2); count > 0; count--)
        {
            Pile[] outer = piles[..count];
            long rows = outer.Sum(pile => pile.Rows);
            bool areCodes = Array.TrueForAll(outer, pile => Code().IsMatch(CellText.Format(pile.Value)));
            if (areCodes ? rows < FewestCoded : Array.Exists(outer, pile => pile.Rows < FewestPlain))
            {
                continue;
            }

            var rest = piles.AsSpan(count);
            var (spread, step, restRows) = Measure(rest);
            double gap = Math.Abs(rest[0].Value - outer[^1].Value);
            bool isFar = areCodes
                ? gap > CodedGap * spread && gap >= LeastSteps * step
                : gap > PlainGap * spread
                    && rest.Length >= FewestOtherValues
                    && rows < MostPlainShare * (rows + restRows);
            if (isFar)
            {
                return outer;
            }
        }

        return [];
    }

    /// <summary>
    /// The distance from the nearest value to the further quartile, which codes at the other end do not stretch; and
    /// the mean step between the different values within it.
    /// </summary>
    private static (double Spread, double Step, long Rows) Measure(ReadOnlySpan<Pile> piles)
    {
        long rows = 0;
        foreach (var pile in piles)
        {
            rows += pile.Rows;
        }

        int far = 1;
        for (long within = piles[0].Rows + piles[1].Rows; 4 * within < 3 * rows; within += piles[far].Rows)
        {
            far++;
        }

        double spread = Math.Abs(piles[far].Value - piles[0].Value);
        return (spread, spread / far, rows);
    }

    /// <summary>Such as 9, 98, 99.9, 9997, 888, −1, −7 or −99.</summary>
    [GeneratedRegex(@"^-?(9+[5-9]?(\.9+)?|88+|77+)$|^-[1-9]$")]
    private static partial Regex Code();
}
