using MrlFast.Effects;
using MrlFast.Equations;

namespace MrlFast.Findings;

/// <summary>What the passes over a cohort or a stream saw, beside their sums.</summary>
/// <param name="Backend">Where the passes ran.</param>
/// <param name="Bounded">The subjects whose nuisance values were held to the bounds.</param>
/// <param name="AtRisk">The numbers at risk, summed over all ranks.</param>
/// <param name="UsedResiduals">Whether the variance came from the residuals, and not from the events alone.</param>
internal sealed record PassReport(Backend Backend, BoundedCounts Bounded, NumbersAtRisk AtRisk, bool UsedResiduals)
{
    /// <summary>Whether G and M may have come from a sample.</summary>
    public bool MaySample { get; init; }

    /// <summary>The message of each GPU that any rank gave up.</summary>
    public IReadOnlyList<string> DeviceFailures { get; init; } = [];

    /// <summary>Adds up every rank's numbers at risk, and gathers their failures.</summary>
    public static PassReport OverRanks(TableEquations equations, NumbersAtRisk atRisk, Team team)
    {
        team.Sum(atRisk.Changes);
        string[][] failures = team.Gather<string[]>([.. equations.Backends.Failures]);
        return new(equations.Backends.Used, equations.Bounded, atRisk, equations.NeedsResiduals)
        {
            MaySample = equations.MaySample,
            DeviceFailures = [.. failures.SelectMany(own => own)],
        };
    }
}
