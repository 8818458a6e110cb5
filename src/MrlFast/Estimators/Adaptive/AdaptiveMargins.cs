using MrlFast.Basis;
using MrlFast.Cohorts;
using MrlFast.Numerics;
using static MrlFast.Estimators.Adaptive.AdaptiveConstants;

namespace MrlFast.Estimators.Adaptive;

/// <summary>The modes of time and of each modifier, and after them those of any indices.</summary>
/// <param name="All">The margins.</param>
/// <param name="VariableCount">How many of them are not indices.</param>
/// <param name="IsFine">Whether they have the larger df.</param>
internal sealed record AdaptiveMargins(SmoothMargin[] All, int VariableCount, bool IsFine)
{
    /// <summary>An index whose values span no more than this is constant.</summary>
    private const double LeastRange = 1e-6;

    /// <summary>The most modes of a continuous variable.</summary>
    public int Df => DfOf(IsFine);

    /// <summary>The coefficients of the intercept and the main effects.</summary>
    public int MainSize => 1 + All.Sum(margin => margin.Margin.Size);

    public static bool AreFineFor(long events) => events >= Sizes.FineFromEvents;

    /// <param name="profile">The cohort.</param>
    /// <param name="variables">Time and the modifiers.</param>
    /// <param name="times">In order. They place the knots in time.</param>
    /// <param name="fine">Whether to take the larger df.</param>
    public static AdaptiveMargins Of(CohortProfile profile, int[] variables, double[] times, bool fine)
    {
        int df = DfOf(fine);

        // Rounded times say nothing of how the effect changes within a step.
        times = profile.Rounded?.AtEnds(times, profile.LastExit) ?? times;
        var margins = Array.ConvertAll(variables, variable =>
            variable == Margin.Time
                ? SmoothMargin.Continuous(variable, times, df, Tails.Linear)
                : OfCovariate(profile, variable, df)
        );
        return new(margins, variables.Length, fine);
    }

    /// <summary>Adds each index that varies over the <paramref name="sample"/>, while the budget has room.</summary>
    public AdaptiveMargins WithIndices(Score[] indices, Subjects sample, int budget)
    {
        var margins = this;
        for (int k = 0; k < indices.Length && margins.MainSize + Df <= budget; k++)
        {
            double[] values = Quantiles.Sorted(indices[k].Evaluate(sample.Values.ColumnRange(0, sample.Count)));
            if (values[^1] - values[0] > LeastRange)
            {
                var margin = SmoothMargin.Continuous(Score.Variable(k), Quantiles.Snapped(values), Df);
                margins = margins with { All = [.. margins.All, margin] };
            }
        }

        return margins;
    }

    public int SizeOf(int margin) => All[margin].Margin.Size;

    public bool IsCategorical(int margin) => All[margin].Margin.Splines is null;

    public bool IsIndex(int margin) => margin >= VariableCount;

    public static int DfOf(bool fine) => fine ? Sizes.FineDf : Sizes.CoarseDf;

    public static SmoothMargin OfCovariate(CohortProfile profile, int variable, int df)
    {
        var covariate = profile.Covariates[variable];
        if (covariate.IsCategorical)
        {
            return SmoothMargin.Categorical(variable, [.. covariate.Shares]);
        }

        // In a large cohort the sample may miss a variable's rare values altogether.
        double[] sorted = profile.Sorted[variable];
        double[] values = sorted[0] < sorted[^1] ? sorted : [covariate.Minimum, .. sorted, covariate.Maximum];
        return SmoothMargin.Continuous(variable, values, df);
    }
}
