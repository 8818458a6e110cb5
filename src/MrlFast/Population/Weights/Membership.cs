namespace MrlFast.Populations;

/// <summary>Who is in the population, and how much each subject's outcome counts toward its risks.</summary>
internal sealed class Membership
{
    private readonly OneArmedRegion[] excluded = [];

    /// <summary>Per arm, the least chance of it that a weight uses.</summary>
    private readonly double[] decided;

    /// <summary>Per arm, the least chance of it that a member has.</summary>
    private readonly double[] least = [0, 0];

    /// <summary>Per arm, the factor on its residuals' weights.</summary>
    private readonly double[] scales = [1, 1];

    /// <param name="asked">Null leaves the choice to the overlap.</param>
    /// <param name="overlap">Who could have had either treatment.</param>
    public Membership(Population? asked, Overlap overlap)
    {
        (var regions, DecidedShare, IsPoor) = overlap.Of(asked ?? Population.All);
        decided = overlap.DecidedChances;
        Kind = asked ?? (IsPoor ? Population.Overlap : Population.All);
        if (Kind == Population.Overlap || (Kind == Population.Treated && IsPoor))
        {
            excluded = regions;
            least = [overlap.LeastChances[0], Kind == Population.Treated ? 0 : overlap.LeastChances[1]];
        }

        scales = Scales(overlap.Sample, overlap.Propensities);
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
        propensity >= least[1] && 1 - propensity >= least[0] && !OneArmedRegion.AnyHolds(excluded, subjects, i);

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
