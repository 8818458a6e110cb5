using MrlFast.Cohorts;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// Values of one covariate that one arm lacks, as when a guideline reserves the treatment. A smooth propensity model
/// blurs such a rule, so it is looked for on its own.
/// </summary>
/// <param name="Covariate">Its index.</param>
/// <param name="Holds">Whether a value lies in the region.</param>
/// <param name="Description">The same for a reader.</param>
internal sealed record OneArmedRegion(int Covariate, Func<double, bool> Holds, Exclusion Description)
{
    private const int MostLevelsNamed = 5;

    /// <summary>Values belong to one arm alone if chance would so divide them less often than this.</summary>
    private const double Coincidence = 1e-6;

    /// <summary>
    /// The tail of a continuous covariate needs so many subjects too, which puts the other arm's share under 3%.
    /// Where confounding is merely strong, a few of the most extreme subjects are always in one arm.
    /// </summary>
    private const int FewestInTail = 100;

    /// <summary>
    /// A tail that holds a whole arm counts if both arms have so many. Smaller ones can lie apart by chance.
    /// </summary>
    private const int FewestInArm = 5;

    public static bool AnyHolds(ReadOnlySpan<OneArmedRegion> regions, Matrix subjects, int i)
    {
        foreach (var region in regions)
        {
            if (region.Holds(subjects[SubjectBlock.FirstCovariate + region.Covariate, i]))
            {
                return true;
            }
        }

        return false;
    }

    public static List<OneArmedRegion> In(Subjects sample, Covariate[] covariates)
    {
        var regions = new List<OneArmedRegion>();
        for (int arm = 0; arm < 2; arm++)
        {
            // So many in a row from the other arm are no coincidence.
            double armShare = (double)sample.Treatments.Count(arm) / sample.Count;
            double fewest = Math.Log(Coincidence) / Math.Log(1 - armShare);
            int others = sample.Treatments.Count(1 - arm);
            int wholeArm = Math.Min(others, sample.Count - others) >= FewestInArm ? others : int.MaxValue;
            foreach (var (c, covariate) in covariates.Index())
            {
                var found = covariate.IsCategorical
                    ? Levels(sample, c, covariate.Levels, arm, fewest)
                    : Tails(sample, c, arm, Math.Min(Math.Max(fewest, FewestInTail), wholeArm));
                foreach (var (holds, words) in armShare is > 0 and < 1 ? found : [])
                {
                    regions.Add(
                        new(
                            c,
                            holds,
                            new()
                            {
                                Covariate = covariate.Name,
                                Values = words,
                                AllTreated = arm == 0,
                            }
                        )
                    );
                }
            }
        }

        return regions;
    }

    private static List<Values> Levels(Subjects sample, int c, IReadOnlyList<string> levels, int arm, double fewest)
    {
        var counts = new int[2, levels.Count];
        ReadOnlySpan<double> values = sample.Covariate(c);
        ReadOnlySpan<double> treatments = sample.Treatments;
        for (int i = 0; i < values.Length; i++)
        {
            counts[(int)treatments[i], (int)values[i]]++;
        }

        bool Lacks(int level) => counts[arm, level] == 0 && counts[1 - arm, level] >= fewest;
        string[] names = [.. LevelOrder.Natural(levels).Where(Lacks).Select(level => levels[level])];
        return names.Length == 0 ? [] : [new(value => Lacks((int)value), CellText.List(names, MostLevelsNamed))];
    }

    private static List<Values> Tails(Subjects sample, int c, int arm, double fewest)
    {
        ReadOnlySpan<double> values = sample.Covariate(c);
        ReadOnlySpan<double> treatments = sample.Treatments;
        var range = Extent.Empty;
        for (int i = 0; i < values.Length; i++)
        {
            range = treatments[i] == arm ? range.With(values[i]) : range;
        }

        int below = 0;
        int above = 0;
        foreach (double value in values)
        {
            below += value < range.Low ? 1 : 0;
            above += value > range.High ? 1 : 0;
        }

        var tails = new List<Values>();
        if (below >= fewest)
        {
            tails.Add(new(value => value < range.Low, $"under {Bound(range.Low)}"));
        }

        if (above >= fewest)
        {
            tails.Add(new(value => value > range.High, $"over {Bound(range.High)}"));
        }

        return tails;
    }

    /// <summary>Enough digits for a calendar year.</summary>
    private static string Bound(double value) => CellText.Format(Rounding.Significant(value, 4));

    private sealed record Values(Func<double, bool> Holds, string Words);
}
