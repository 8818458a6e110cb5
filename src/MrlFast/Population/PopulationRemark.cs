namespace MrlFast.Populations;

/// <summary>A remark about the population. Text/PopulationRemarkText.cs has the words.</summary>
internal abstract record PopulationRemark : Remark;

/// <summary>The cohort gives no risks for a population.</summary>
internal sealed record NoPopulation(PopulationObstacle Obstacle) : PopulationRemark;

/// <summary>A share could hardly have had one of the treatments, so the population leaves them out.</summary>
internal sealed record NarrowedPopulation(double Share, Population Kind) : PopulationRemark;

/// <summary>The whole cohort was asked for, and a share of it could hardly have had one of the treatments.</summary>
internal sealed record PopulationLacksOverlap(double Share) : PopulationRemark;

/// <summary>Some times that were asked for lie outside the curves, which run from the first time to the last.</summary>
internal sealed record UnreachedTimes(double[] Times, double First, double Last) : PopulationRemark;

/// <summary>
/// The named learner gives no hazard for each arm, so the population's risks take the default learner's.
/// </summary>
internal sealed record BorrowedHazards(string Learner) : PopulationRemark;
