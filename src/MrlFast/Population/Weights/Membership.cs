using MrlFast.Numerics;
using static MrlFast.Populations.PopulationConstants;

namespace MrlFast.Populations;

/// <summary>Who is in the population, and how much each subject's outcome counts toward its risks.</summary>
internal sealed class Membership
{
    private readonly OneArmedRegion[] excluded = [];

    /// <summary>Per arm, the chance of it under which the other arm is all but certain.</summary>
    private readonly double[] decided;

    /// <summary>Per arm, the least chance of it that a member has.</summary>
    private readonly double[] least = [0, 0];

    /// <summary>Per arm, the factor on its residuals' weights.</summary>
    private readonly double[] scales = [1, 1];

    /// <param name="asked">Null leaves the choice to the overlap.</param>
    /// <param name="sample">Its weights undo any oversampling.</param>
    /// <param name="propensities">The sample's chances of treatment.</param>
    /// <param name="covariates">The cohort's.</param>
    public Membership(Population? asked, Subjects sample, double[] propensities, Covariate[] covariates)
    {
        var found = OneArmedRegion.In(sample, covariates);
        double treatedShare = TreatedShareOutside([.. found], sample);
        double[] bounds = [LeastChance(1 - treatedShare), LeastChance(treatedShare)];
        decided = Array.ConvertAll(bounds, bound => bound / Overlap.DecidedDivisor);

        // The treated need only to have had a chance of going without.
        bool ofTreated = asked == Population.Treated;
        var regions = found.FindAll(region => !ofTreated || region.Description.AllTreated);
        DecidedShare = ShareDecided(sample, propensities, regions, ofTreated);
        IsPoor = regions.Count > 0 || DecidedShare > Overlap.PoorShare;
        Kind = asked ?? (IsPoor ? Population.Overlap : Population.All);
        if (Kind == Population.Overlap || (ofTreated && IsPoor))
        {
            excluded = [.. regions];
            least = [bounds[0], ofTreated ? 0 : bounds[1]];
        }

        scales = Scales(sample, propensities);
    }

    public Population Kind { get; }

    /// <summary>Whether, before any are left out, some could hardly have had one of the treatments.</summary>
    public bool IsPoor { get; }

    /// <summary>Their share.</summary>
    public double DecidedShare { get; }

    /// <summary>The summary's account of the population, without its counts and times.</summary>
    public PopulationSummary Describe() =>
        new()
        {
            Kind = Kind,
            LowestPropensity = least[1],
            HighestPropensity = 1 - least[0],
            Exclusions = Array.ConvertAll(excluded, region => region.Description),
            LacksOverlap = IsPoor && Kind == Population.All,
        };

    /// <summary>Whether a subject is in the population, or a control who stands for one of its treated.</summary>
    public bool Informs(Matrix subjects, int i, double propensity) =>
        propensity >= least[1] && 1 - propensity >= least[0] && !AnyHolds(excluded, subjects, i);

    /// <summary>
    /// For a subject who informs: their part in the population, and the weight of their residual. Those are 1 and
    /// 1 / P(own arm | z). For the treated they are D, and π / P(own arm | z).
    /// </summary>
    public (double Mass, double Inverse) Weights(double treatment, double propensity)
    {
        int arm = (int)treatment;
        double ownChance = Math.Max(arm == 1 ? propensity : 1 - propensity, decided[arm]);
        if (Kind == Population.Treated)
        {
            return (treatment, arm == 1 ? 1 : scales[arm] * propensity / ownChance);
        }

        return (1, scales[arm] / ownChance);
    }

    private static double TreatedShareOutside(OneArmedRegion[] regions, Subjects sample)
    {
        double total = 0;
        double treated = 0;
        for (int i = 0; i < sample.Count; i++)
        {
            double weight = AnyHolds(regions, sample.Values, i) ? 0 : sample.Weights[i];
            total += weight;
            treated += weight * sample.Treatments[i];
        }

        return total > 0 ? treated / total : 0;
    }

    private static double LeastChance(double armShare) =>
        Math.Clamp(Rounding.Significant(armShare / Overlap.RareDivisor, 1), Overlap.RarestChance, Overlap.LeastChance);

    private static bool AnyHolds(ReadOnlySpan<OneArmedRegion> regions, Matrix subjects, int i)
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

    private double ShareDecided(Subjects sample, double[] propensities, List<OneArmedRegion> regions, bool ofTreated)
    {
        OneArmedRegion[] all = [.. regions];
        double total = 0;
        double lacking = 0;
        for (int i = 0; i < sample.Count; i++)
        {
            double weight = sample.Weights[i] * (ofTreated ? sample.Treatments[i] : 1);
            bool isDecided = 1 - propensities[i] < decided[0] || (!ofTreated && propensities[i] < decided[1]);
            total += weight;
            lacking += isDecided || AnyHolds(all, sample.Values, i) ? weight : 0;
        }

        return total > 0 ? lacking / total : 0;
    }

    /// <summary>
    /// What makes each arm's weights sum to the population's mass, as they would on average under the true propensity
    /// (Hájek's rule). A fitted one that is too extreme would else overcorrect.
    /// </summary>
    private double[] Scales(Subjects sample, double[] propensities)
    {
        double totalMass = 0;
        var totalInverses = new double[2];
        for (int i = 0; i < sample.Count; i++)
        {
            double weight = Informs(sample.Values, i, propensities[i]) ? sample.Weights[i] : 0;
            var (mass, inverse) = Weights(sample.Treatments[i], propensities[i]);
            totalMass += weight * mass;
            totalInverses[(int)sample.Treatments[i]] += weight * inverse;
        }

        return Array.ConvertAll(totalInverses, total => total > 0 ? totalMass / total : 1);
    }
}
