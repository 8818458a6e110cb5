using MrlFast.Numerics;
using static MrlFast.Shrinkage.ShrinkageConstants;

namespace MrlFast.Shrinkage;

/// <summary>
/// How far one chain has lowered the scales of all the terms that let the effect vary in one way. The prior has some of
/// its mass at no fall, and the rest evenly down to where those terms all but vanish.
/// </summary>
/// <param name="terms">Their places.</param>
internal sealed class GroupScale(int[] terms)
{
    /// <summary>In steps of the prior's grid.</summary>
    private int fall;

    public int[] Terms => terms;

    /// <summary>One for each way of varying that some term can lose.</summary>
    public static GroupScale[] Of(AdaptiveTerm[] all)
    {
        int[] Members(Variation way) => [.. Enumerable.Range(0, all.Length).Where(t => all[t].Groups.HasFlag(way))];
        int[][] groups = [Members(Variation.OverTime), Members(Variation.BetweenPatients)];
        return [.. groups.Where(members => members.Length > 0).Select(members => new GroupScale(members))];
    }

    /// <summary>
    /// Draws the fall, where multiplying the present coefficients by f has the log-likelihood
    /// f · slope − f² · curvature / 2. Returns the steps by which the scales rise.
    /// </summary>
    public int Draw(double slope, double curvature, Draws draws)
    {
        Span<double> logPosterior = stackalloc double[Prior.DeepestFall + 1];
        for (int candidate = 0; candidate < logPosterior.Length; candidate++)
        {
            double chance = candidate == 0 ? Prior.NoFallChance : (1 - Prior.NoFallChance) / Prior.DeepestFall;
            double factor = Math.Exp((fall - candidate) * Prior.Spacing);
            logPosterior[candidate] = Math.Log(chance) + factor * slope - factor * factor * curvature / 2;
        }

        int before = fall;
        fall = draws.Choose(logPosterior);
        return before - fall;
    }
}
