using MrlFast.Cohorts.Values;
using MrlFast.Numerics;
using static MrlFast.CellText;

namespace MrlFast.Cohorts.Guards;

/// <summary>Warns of numbers that may not mean what they say: codes for "unknown", and dates given as times.</summary>
internal sealed class ValueWarnings(CohortColumns cohort, FitOptions options, CohortTotals totals)
{
    /// <summary>Nobody may leave during this share of the time axis before it is doubted.</summary>
    private const double MostEmptyShare = 0.5;

    /// <summary>The same for times of the size of serial dates, which R counts from as late as 1970.</summary>
    private const double MostEmptyShareOfSerials = 0.25;

    // Counts of days from R's 1980 to Excel's 2064.
    private const double FirstSerial = 3650;
    private const double LastSerial = 60_000;

    /// <summary>Excel's 1980. As an age in days it is 80, which no cohort's youngest entry is likely to be.</summary>
    private const double FirstExcelSerial = 29_221;

    /// <param name="uniform">A random sample.</param>
    /// <param name="sorted">Per candidate, its values there in order. Empty for a category.</param>
    /// <param name="candidates">Null for one that is left out.</param>
    /// <param name="tally">Has the latest exits that the horizon cut.</param>
    public IEnumerable<string> Find(Subjects uniform, double[][] sorted, Covariate?[] candidates, RowTally tally)
    {
        List<string?> warnings =
        [
            EmptyAxis(),
            OfPiles(cohort.Roles.Time, Exits(uniform, tally), uniform.Count, isDate: false),
        ];
        foreach (var (c, role) in cohort.Roles.Covariates.Index())
        {
            if ((candidates[c] is { IsCategorical: false } || role.IsOnlyOrigin) && Piles.MayBeIn(sorted[c]))
            {
                var rule = cohort.Reading.RuleFor(cohort.Table.Columns[role.Column]);
                var piles = Piles.Of(sorted[c]);
                piles.RemoveAll(pile => pile.Value == rule.Fill);
                warnings.Add(OfPiles(role.Column, piles, uniform.Count, rule.Kind == ValueKind.Date));
            }
        }

        return warnings.OfType<string>();
    }

    /// <summary>The recorded exits, as far as the horizon has left them known.</summary>
    private List<Pile> Exits(Subjects uniform, RowTally tally)
    {
        var piles = Piles.Of(Quantiles.Sorted(uniform.Exits));
        if (tally.LatestExits.Count > 0)
        {
            double sampled = Math.Min(1, (double)uniform.Count / totals.Count);
            piles.AddRange(
                tally.LatestExits.Select(pile => pile with { Rows = (long)Math.Ceiling(sampled * pile.Rows) })
            );

            // Those at the horizon lie somewhere before the latest, so they are put beside them.
            int cut = piles.FindIndex(pile => pile.Value == options.Horizon);
            if (cut >= 0)
            {
                long rows = Math.Max(1, piles[cut].Rows - piles.Skip(cut + 1).Sum(pile => pile.Rows));
                bool allKnown = tally.LatestExits.Count <= Piles.MostCodes;
                piles[cut] = new(allKnown ? piles[cut].Value : Math.BitDecrement(piles[cut + 1].Value), rows);
            }
        }

        return piles;
    }

    private string? OfPiles(int column, List<Pile> piles, int rows, bool isDate)
    {
        var far = Piles.Far(piles);
        if (far.Length == 0)
        {
            return null;
        }

        string name = cohort.Table.Columns[column];
        string[] codes = Array.ConvertAll(far, pile => isDate ? DateStyle.Text(pile.Value) : Format(pile.Value));
        double percent = 100.0 * far.Sum(pile => pile.Rows) / rows;
        string share = percent < 1 ? "under 1%" : Invariant($"{percent:F0}%");
        bool isAsWritten = column != cohort.Roles.Time || cohort.TimeKind is null && options.Origin is null;
        string example = isAsWritten ? $" {Printable(string.Join(',', codes.Select(code => $"{name}={code}")))}" : "";
        return $"Column {Quote(name)} has a pile at {string.Join(" and ", codes)} ({share} of the rows), far from its "
            + $"other values. It is taken at face value. If it means unknown, say so with --na{example}.";
    }

    private string? EmptyAxis()
    {
        var (entries, exits) = (totals.Extents[SubjectBlock.Entry], totals.Extents[SubjectBlock.Exit]);
        if (options.Start is not null || options.Origin is not null)
        {
            return null;
        }

        string column = $"Column {Quote(cohort.Table.Columns[cohort.Roles.Time])}";
        bool areSerials = cohort.TimeKind is null && exits is { Low: >= FirstSerial, High: <= LastSerial };
        const string LooksLikeDates = "looks like dates, as the serial numbers of Excel, SAS or Stata";
        if (options.Entry is not null)
        {
            return areSerials && entries.Low >= FirstExcelSerial
                ? $"{column} {LooksLikeDates}, so time is the calendar's. To count it from each subject's own start, "
                    + "name that column in --origin."
                : null;
        }

        double empty = exits.Low / exits.High;
        string nobody = Invariant($"nobody leaves during the first {100 * empty:F0}% of the time axis");
        return areSerials && empty > MostEmptyShareOfSerials
                ? $"{column} {LooksLikeDates}: {nobody}. If so, name the date of time zero with --origin."
            : empty > MostEmptyShare
                ? $"{column} is taken as the length of follow-up, but {nobody}. "
                    + "If it holds dates, name the date of time "
                    + "zero with --origin. If it holds ages, name the age at entry with --entry."
            : null;
    }
}
