using MrlFast.Cohorts;
using MrlFast.Effects;
using MrlFast.Nuisance;
using MrlFast.Numerics;

namespace MrlFast.Populations;

/// <summary>
/// Who could have had either treatment. The warning of poor overlap and the choice of the population both follow it.
/// Its constants were set by hand.
/// </summary>
internal sealed class Overlap
{
    /// <summary>The overlap population keeps chances of either treatment from this on.</summary>
    private const double LeastChance = 0.05;

    /// <summary>For a rare treatment that bound is at most the arm's share of the cohort over this.</summary>
    private const double RareDivisor = 4;

    /// <summary>It stays above this, so that a propensity at its own bound of 0.001 is under it.</summary>
    private const double RarestChance = 0.002;

    /// <summary>A chance under the bound over this all but decides the treatment.</summary>
    private const double DecidedDivisor = 5;

    /// <summary>Overlap is poor if more than this share have such a chance. Noise alone may give a few.</summary>
    private const double PoorShare = 0.01;

    private readonly bool dose;

    public Overlap(CohortProfile profile, WorkingModels models, FitOptions options)
    {
        dose = options.Dose;
        Sample = profile.Sample.Draw(options.NuisanceSample);
        Propensities = models.PropensitiesAtEntry(Sample, profile.Sample.Hash);
        double split = NumbersAtRisk.SplitOf(profile);
        foreach (ref double treatment in Sample.Treatments)
        {
            treatment = treatment > split ? 1 : 0;
        }

        Regions = [.. OneArmedRegion.In(Sample, profile.Covariates)];
        double treated = Share(
            i => Sample.Treatments[i] == 1,
            among: i => !OneArmedRegion.AnyHolds(Regions, Sample.Values, i)
        );
        LeastChances = [LeastChanceOf(1 - treated), LeastChanceOf(treated)];
        DecidedChances = Array.ConvertAll(LeastChances, bound => bound / DecidedDivisor);
    }

    /// <summary>Its weights undo any oversampling, and a dose is split at its mean.</summary>
    public Subjects Sample { get; }

    /// <summary>The sample's chances of treatment.</summary>
    public double[] Propensities { get; }

    public OneArmedRegion[] Regions { get; }

    /// <summary>Per arm, the least chance of it that a member of the overlap population has.</summary>
    public double[] LeastChances { get; }

    /// <summary>Per arm, the chance of it under which the other arm is all but certain.</summary>
    public double[] DecidedChances { get; }

    /// <summary>
    /// How far a population lacks overlap. The treated need only to have had a chance of going without.
    /// </summary>
    /// <returns>
    /// The regions that matter to it, the share of it whose treatment was all but decided, and the verdict.
    /// </returns>
    public (OneArmedRegion[] Regions, double DecidedShare, bool IsPoor) Of(Population population)
    {
        bool ofTreated = population == Population.Treated;
        var regions = Array.FindAll(Regions, region => !ofTreated || region.Description.AllTreated);
        bool IsExtreme(double chance) => 1 - chance < DecidedChances[0] || (!ofTreated && chance < DecidedChances[1]);
        double share = Share(
            i => (!dose && IsExtreme(Propensities[i])) || OneArmedRegion.AnyHolds(regions, Sample.Values, i),
            among: i => !ofTreated || Sample.Treatments[i] == 1
        );
        return (regions, share, regions.Length > 0 || share > PoorShare);
    }

    private static double LeastChanceOf(double armShare) =>
        Math.Clamp(Rounding.Significant(armShare / RareDivisor, 1), RarestChance, LeastChance);

    private double Share(Func<int, bool> holds, Func<int, bool> among)
    {
        int[] rows = [.. Enumerable.Range(0, Sample.Count).Where(among)];
        double total = rows.Sum(i => Sample.Weights[i]);
        return total > 0 ? rows.Where(holds).Sum(i => Sample.Weights[i]) / total : 0;
    }
}
